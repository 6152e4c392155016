extern proc free(x: [] real);
var D: domain(int), A: [D] real;
free(A);
