/* Vectors and matrices, which are arrays of rank 1 and 2. No library need be installed.

   A result takes its indices from the arguments where they match, and otherwise starts at 0. Shapes that do not fit
   halt the program. The solvers and decompositions treat integers as `real`s. */

public use LinearAlgebraBuilding;
public use LinearAlgebraProducts;
public use LinearAlgebraStructure;
public use LinearAlgebraSolvers;
public use LinearAlgebraSpectra;
public use LinearAlgebraFunctions;

private use _NumericOptions;

/* Sparse matrices. The products, `transpose`, `eye`, `setDiag`, `jacobi` and the tests of structure accept any sparse
   layout; those that make a matrix give it compressed rows. */
module Sparse {
  public use LinearAlgebraSparse;
  public use LinearAlgebraProducts;
  public use LinearAlgebraStructure;
  public use LinearAlgebraBuilding only eye;
  public use LinearAlgebraSolvers only jacobi;
  public use LayoutCS;
}
