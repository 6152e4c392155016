/* Part of `BLAS`: the options of its routines. */

private use _Matrices;

/* With `Col`, an array's elements, taken in their usual order, fill a matrix of its shape column by column. */
enum Order { Row = 101, Col }

/* Whether to use a matrix as it is, its transpose, or its conjugate transpose. */
enum Op { N = 111, T, H }

/* The triangle that holds a matrix. The other is neither read nor written. */
enum Uplo { Upper = 121, Lower }

/* With `Unit`, a triangle's diagonal is not read, and counts as ones. */
enum Diag { NonUnit = 131, Unit }

/* The side on which the symmetric or triangular matrix multiplies. */
enum Side { Left = 141, Right }

/* Whether the routines accept elements of type `t`. */
proc isBLASType(type t) param: bool do return _elementCode(t) >= 0;
