// Every routine of level 2, element type and option, against plain loops.
use BlasModels;

config const rounds = 2;

proc increment() do return (1, 1, 1, 2, -1, -3)(pick(0..5));

proc testGeneral(type T, sizes: range, op: Op, order: Order) {
  const m = pick(sizes), n = pick(sizes), incx = increment(), incy = increment(), alpha = factor(T), beta = factor(T);
  var a = if op == Op.N then new operand(T, m, n) else new operand(T, n, m);
  var x = vectorFor(T, n, incx), y = vectorFor(T, m, incy);
  const before = y.values();
  const wanted = alpha * product(after(read(a, order), op), column(x, incx)) + beta * column(y, incy);
  gemv(a.store[a.window], x.store[x.window], y.store[y.window], alpha, beta, op, order, incx, incy);
  expectVector(y, before, incy, wanted, "gemv", op, order);
}

proc testOuter(type T, sizes: range, conjugates: bool, order: Order) {
  const m = pick(sizes), n = pick(sizes), incx = increment(), incy = increment(), alpha = factor(T);
  var a = new operand(T, m, n), x = vectorFor(T, m, incx), y = vectorFor(T, n, incy);
  const wanted = read(a, order) + alpha * product(column(x, incx), flipped(column(y, incy), conjugates));
  ref A = a.store[a.window], X = x.store[x.window], Y = y.store[y.window];
  if !isComplexType(T) then ger(A, X, Y, alpha, order, incx, incy);
  else if conjugates then gerc(A, X, Y, alpha, order, incx, incy);
  else geru(A, X, Y, alpha, order, incx, incy);
  expectMatrix(a, order, wanted, "ger", conjugates);
}

proc testSymmetric(type T, sizes: range, uplo: Uplo, order: Order) throws {
  param isHermitian = isComplexType(T);
  const n = pick(sizes), incx = increment(), incy = increment(), alpha = factor(T), beta = factor(T), weight = factor(real);
  var a = new operand(T, n, n), x = vectorFor(T, n, incx), y = vectorFor(T, n, incy);
  ref A = a.store[a.window], X = x.store[x.window], Y = y.store[y.window];
  var model = makeSymmetric(a, uplo, order, isHermitian);
  const before = y.values(), u = column(x, incx), v = alpha * product(model, u) + beta * column(y, incy);
  if isHermitian then hemv(A, X, Y, alpha, beta, order, uplo, incx, incy);
  else symv(A, X, Y, alpha, beta, order, uplo, incx, incy);
  expectVector(y, before, incy, v, "symv", uplo, order);

  hideOutside(model, uplo);
  model += weight * product(u, flipped(u, isHermitian));
  if isHermitian then her(A, X, weight, order, uplo, incx);
  else syr(A, X, weight, order, uplo, incx);
  expectMatrix(a, order, model, "syr", uplo);

  model += alpha * product(u, flipped(v, isHermitian)) + conj(alpha) * product(v, flipped(u, isHermitian));
  if isHermitian then her2(A, X, Y, alpha, order, uplo, incx, incy);
  else syr2(A, X, Y, alpha, order, uplo, incx, incy);
  expectMatrix(a, order, model, "syr2", uplo);
}

proc testTriangle(type T, sizes: range, trans: Op, uplo: Uplo, diag: Diag, order: Order) throws {
  const n = pick(sizes), incx = increment();
  var a = new operand(T, n, n), x = vectorFor(T, n, incx);
  const A = after(makeTriangular(a, uplo, diag, order), trans), before = x.values(), u = column(x, incx);
  trmv(a.store[a.window], x.store[x.window], trans, order, uplo, diag, incx);
  expectVector(x, before, incx, product(A, u), "trmv", trans, uplo, diag, order);
  trsv(a.store[a.window], x.store[x.window], trans, order, uplo, diag, incx);
  expectVector(x, before, incx, u, "trsv", trans, uplo, diag, order);
}

proc test(type T) throws {
  for 1..rounds do for sizes in (0..3, 2..40) do for order in Order {
    for op in Op do testGeneral(T, sizes, op, order);
    for conjugates in (false, true) do testOuter(T, sizes, conjugates, order);
    for uplo in Uplo {
      testSymmetric(T, sizes, uplo, order);
      for trans in Op do for diag in Diag do testTriangle(T, sizes, trans, uplo, diag, order);
    }
  }
  report(T: string);
}

test(real(32));
test(real(64));
test(complex(64));
test(complex(128));

// These are large enough for tasks to share.
testGeneral(real, 515..520, Op.T, Order.Row);
testSymmetric(real, 515..520, Uplo.Lower, Order.Row);
report("large");
