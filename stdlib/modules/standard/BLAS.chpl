/* The Basic Linear Algebra Subprograms, for 32-bit and 64-bit real and complex numbers. No library need be installed.

   The arrays may have any indices, and may be slices. Shapes that do not fit halt the program before anything
   changes. */

public use BLASOptions;
public use BLASVectors;
public use BLASMatrixVector;
public use BLASMatrices;
public use CTypes only c_int;
public use _NumericOptions only BlasImpl, blasImpl, blasHeader, isBLAS_MKL;
