// An output may overlap an input, and blocks of one matrix may be operands together.
use BLAS;

var A = reshape([1.0, 2.0, 3.0, 4.0], {1..2, 1..2});
gemm(A, A, A, 1.0, 1.0);
writeln(A);

var M = reshape([i in 1..12] i: real, {0..2, 0..3});
gemm(M[0..1, 0..1], M[0..1, 0..1], M[0..1, 2..3], 1.0, 0.0);
writeln(M);
gemv(M[.., 0..2], M[2, 0..2], M[.., 1], 1.0, 0.0);
writeln(M);

var x = [1.0, 2.0, 3.0, 4.0];
copy(x[0..2], x[1..3]);
writeln(x);

// A call in a parallel loop keeps to its task.
var blocks: [0..<8, 0..<70, 0..<70] real = 1, squares: [blocks.domain] real;
forall k in 0..<8 with (ref squares) do gemm(blocks[k, .., ..], blocks[k, .., ..], squares[k, .., ..], k, 0);
writeln([k in 0..<8] squares[k, 69, 69]);
