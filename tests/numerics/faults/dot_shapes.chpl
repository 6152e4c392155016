use LinearAlgebra;
writeln(dot(Matrix(2, 3), Vector(2)));
