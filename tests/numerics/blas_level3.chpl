// Every routine of level 3, element type and option, against plain loops.
use BlasModels;

config const rounds = 2;

proc testGemm(type T, sizes: range, opA: Op, opB: Op, order: Order) {
  const m = pick(sizes), n = pick(sizes), k = pick(sizes), alpha = factor(T), beta = factor(T);
  const a = if opA == Op.N then new operand(T, m, k) else new operand(T, k, m);
  const b = if opB == Op.N then new operand(T, k, n) else new operand(T, n, k);
  var c = new operand(T, m, n);
  const wanted = alpha * product(after(read(a, order), opA), after(read(b, order), opB)) + beta * read(c, order);
  if beta == 0 then c.store[c.window] = nan: T;
  gemm(a.store[a.window], b.store[b.window], c.store[c.window], alpha, beta, opA, opB, order);
  expectMatrix(c, order, wanted, "gemm", opA, opB);
}

proc testSymm(type T, param isHermitian, sizes: range, uplo: Uplo, side: Side, order: Order) {
  const m = pick(sizes), n = pick(sizes), size = if side == Side.Left then m else n, alpha = factor(T), beta = factor(T);
  var a = new operand(T, size, size), b = new operand(T, m, n), c = new operand(T, m, n);
  const A = makeSymmetric(a, uplo, order, isHermitian), B = read(b, order);
  const wanted = alpha * (if side == Side.Left then product(A, B) else product(B, A)) + beta * read(c, order);
  if isHermitian then hemm(a.store[a.window], b.store[b.window], c.store[c.window], alpha, beta, uplo, side, order);
  else symm(a.store[a.window], b.store[b.window], c.store[c.window], alpha, beta, uplo, side, order);
  expectMatrix(c, order, wanted, "symm", isHermitian, uplo, side);
}

proc testUpdate(type T, param isHermitian, isDouble: bool, sizes: range, uplo: Uplo, trans: Op, order: Order) {
  if isComplexType(T) && trans == (if isHermitian then Op.T else Op.H) then return;
  const n = pick(sizes), k = pick(sizes), shape = if trans == Op.N then (n, k) else (k, n);
  const alpha = if isHermitian && !isDouble then factor(real): T else factor(T);
  const beta = if isHermitian then factor(real): T else factor(T);
  var a = new operand(T, (...shape)), b = new operand(T, (...shape)), c = new operand(T, n, n);
  const A = after(read(a, order), trans), B = if isDouble then after(read(b, order), trans) else A;
  var wanted = alpha * product(A, flipped(B, isHermitian)) + beta * makeSymmetric(c, uplo, order, isHermitian);
  if isDouble then wanted += (if isHermitian then conj(alpha) else alpha) * product(B, flipped(A, isHermitian));
  hideOutside(wanted, uplo);
  ref first = a.store[a.window], second = b.store[b.window], result = c.store[c.window];
  if isHermitian {
    if isDouble then her2k(first, second, result, alpha, beta.re, uplo, trans, order);
    else herk(first, result, alpha.re, beta.re, uplo, trans, order);
  } else {
    if isDouble then syr2k(first, second, result, alpha, beta, uplo, trans, order);
    else syrk(first, result, alpha, beta, uplo, trans, order);
  }
  expectMatrix(c, order, wanted, "rank update", isHermitian, isDouble, uplo, trans);
}

proc testTriangle(type T, sizes: range, uplo: Uplo, trans: Op, side: Side, diag: Diag, order: Order) throws {
  const m = pick(sizes), n = pick(sizes), size = if side == Side.Left then m else n, alpha = factor(T), beta = factor(T);
  var a = new operand(T, size, size), b = new operand(T, m, n);
  const A = after(makeTriangular(a, uplo, diag, order), trans), B = read(b, order);
  trmm(a.store[a.window], b.store[b.window], alpha, uplo, trans, side, diag, order);
  expectMatrix(b, order, alpha * (if side == Side.Left then product(A, B) else product(B, A)), "trmm", uplo, trans, side, diag);
  trsm(a.store[a.window], b.store[b.window], beta, uplo, trans, side, diag, order);
  expectMatrix(b, order, alpha * beta * B, "trsm", uplo, trans, side, diag);
}

proc testAll(type T, sizes: range, oneIn: int) throws {
  proc isChosen() do return pick(1..oneIn) == 1;
  for order in Order {
    for opA in Op do for opB in Op do if isChosen() then testGemm(T, sizes, opA, opB, order);
    for uplo in Uplo {
      for side in Side do if isChosen() {
        testSymm(T, false, sizes, uplo, side, order);
        if isComplexType(T) then testSymm(T, true, sizes, uplo, side, order);
      }
      for trans in Op do for isDouble in (false, true) do if isChosen() {
        testUpdate(T, false, isDouble, sizes, uplo, trans, order);
        if isComplexType(T) then testUpdate(T, true, isDouble, sizes, uplo, trans, order);
      }
      for trans in Op do for side in Side do for diag in Diag do
        if isChosen() then testTriangle(T, sizes, uplo, trans, side, diag, order);
    }
  }
}

proc test(type T) throws {
  for 1..rounds {
    testAll(T, 0..3, oneIn = 1);
    testAll(T, 2..20, oneIn = 1);
    // These are large enough for tasks to share.
    testAll(T, 82..90, oneIn = 24);
  }
  report(T: string);
}

test(real(32));
test(real(64));
test(complex(64));
test(complex(128));
