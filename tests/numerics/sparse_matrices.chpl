// Sparse operations agree with dense ones, in each layout and for any index base.
use LinearAlgebra, LinearAlgebra.Sparse, Samples;

proc scattered(m: int, n: int) {
  var A: [pick(-3..3)..#m, pick(-3..3)..#n] int;
  for x in A do if pick(0..3) == 0 then x = pick(-9..9);
  return A;
}

proc inLayout(const ref A, param layout: string) {
  if layout == "rows" then return CSRMatrix(A);
  var coordinates: sparse subdomain(A.domain), columns: sparse subdomain(A.domain) dmapped new cscLayout();
  ref pattern = if layout == "columns" then columns else coordinates;
  for idx in A.domain do if A[idx] != 0 then pattern += idx;
  var S: [pattern] int;
  for idx in pattern do S[idx] = A[idx];
  return S;
}

proc expectSame(const ref got, const ref wanted, what: string) {
  if got.isSparse() then expectSame(Matrix(got), wanted, what);
  else expect(got.dims() == wanted.dims() && got.equals(wanted), what);
}

proc test(param layout: string, sizes: range) {
  const m = pick(sizes), k = pick(sizes), n = pick(sizes);
  const A = scattered(m, k), B = scattered(k, n), C = scattered(m, k), D = scattered(m, m);
  const a = inLayout(A, layout), b = inLayout(B, layout), c = inLayout(C, layout), d = inLayout(D, layout);
  const x = Vector([i in 1..k] i), AB = dot(A, B);
  expect(areClose(AB, product(A, B), 0), "dense product");
  expectSame(a.dot(b), AB, "sparse by sparse");
  expectSame(a.dot(B), AB, "sparse by dense");
  expectSame(A.dot(b), AB, "dense by sparse");
  expectSame(dot(a, x), dot(A, x), "sparse by vector");
  expectSame(dot(x, b), dot(x, B), "vector by sparse");
  expectSame(dot(3, a), dot(A, 3), "scaling");
  expectSame(a.T, flipped(A), "transpose");
  expectSame(a.plus(c), A.plus(C), "plus");
  expectSame(a.minus(c), A.minus(C), "minus");
  expectSame(a.times(c), A.times(C), "times");
  expectSame(triu(a, 1), triu(A, 1), "triu");
  for power in 0..3 do expectSame(matPow(d, power), matPow(D, power), "matPow");
  expect(isSymmetric(d.plus(d.T)) && isSymmetric(d) == isSymmetric(D) && isDiag(d) == isDiag(D), "structure");
  expect(trace(d) == trace(D) && norm(a, normType.norm1) == norm(A, normType.norm1), "sums");
  expect(abs(norm(a) - norm(A)) < 1e-9, "norm");
}

for 1..6 do for sizes in (0..2, 3..12) {
  test("rows", sizes);
  test("columns", sizes);
  test("coordinates", sizes);
}
test("rows", 130..140);
report("sparse");

var pattern = CSRDomain(4), laplacian = CSRMatrix(pattern), guess = Vector(4);
setDiag(laplacian, 0, 4);
setDiag(laplacian, 1, -1);
setDiag(laplacian, -1, -1);
writeln(pattern.size, " ", transpose(pattern) == pattern, " ", isEye(eye(pattern)));
writeln(jacobi(laplacian, guess, [2.0, 4.0, 6.0, 13.0], tol = 1e-9) < 100, " ", guess);
writeln(Matrix(CSRMatrix((2, 3), [5, 6, 7], [2, 0, 1], [0, 1, 3])));
