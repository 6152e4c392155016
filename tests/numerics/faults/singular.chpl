use LinearAlgebra;
writeln(solve(Matrix([1.0, 2.0], [2.0, 4.0]), [1.0, 1.0]));
