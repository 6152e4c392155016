// What the options of BLAS mean, on complex matrices that start at 0.
module BlasModels {
  public use BLAS, Samples;

  // The matrix that an array holds.
  proc read(const ref x: operand(?), order: Order) {
    var A = x.values();
    if order == Order.Col then
      for (value, k) in zip(reshape(x.values(), {0..<A.size}), 0..) do A[k % A.dim(0).size, k / A.dim(0).size] = value;
    return A;
  }

  proc store(ref x: operand(?), const ref A, order: Order) {
    if order == Order.Row then x.assign(A);
    else x.assign(reshape(flipped(A), A.domain));
  }

  proc after(const ref A, op: Op) do return if op == Op.N then A else flipped(A, conjugates = op == Op.H);
  proc isInside(i: int, j: int, uplo: Uplo) do return if uplo == Uplo.Upper then i <= j else i >= j;

  // Puts NaNs where nothing may look, and gives the symmetric or Hermitian matrix that is meant.
  proc makeSymmetric(ref x: operand(?), uplo: Uplo, order: Order, isHermitian: bool) {
    var A = read(x, order), stored = A;
    for (i, j) in A.domain {
      if !isInside(i, j, uplo) then (A[i, j], stored[i, j]) = (if isHermitian then conj(A[j, i]) else A[j, i], nan);
      if isHermitian && i == j then A[i, j].im = 0;
    }
    store(x, stored, order);
    return A;
  }

  // The same for a triangle, which is well conditioned.
  proc makeTriangular(ref x: operand(?), uplo: Uplo, diag: Diag, order: Order) {
    var A = read(x, order), stored = A;
    for (i, j) in A.domain {
      if !isInside(i, j, uplo) then (A[i, j], stored[i, j]) = (0, nan);
      else if i != j then (A[i, j], stored[i, j]) = (A[i, j] / A.dim(0).size, A[i, j] / A.dim(0).size);
      else if diag == Diag.Unit then (A[i, j], stored[i, j]) = (1, nan);
      else (A[i, j], stored[i, j]) = (A[i, j] + 3, A[i, j] + 3);
    }
    store(x, stored, order);
    return A;
  }

  proc hideOutside(ref A, uplo: Uplo) {
    for (i, j) in A.domain do if !isInside(i, j, uplo) then A[i, j] = nan;
  }

  proc expectMatrix(const ref x: operand(?), order: Order, const ref wanted, what...) {
    expect(x.isIntact() && areClose(read(x, order), wanted, toleranceOf(x.T)), what, order, x.window);
  }

  // The positions that an increment visits.
  proc positions(length: int, increment: int) do return 0..#length * abs(increment) by abs(increment) by sgn(increment);

  // Room for a vector with an increment.
  proc vectorFor(type T, length: int, increment: int) do
    return new operand(T, if length == 0 then 0 else 1 + (length - 1) * abs(increment));

  proc column(const ref x: operand(?), increment: int) {
    const all = x.values(), length = (all.size + abs(increment) - 1) / abs(increment);
    var v: [0..<length, 0..0] complex;
    for (i, position) in zip(0..<length, positions(length, increment)) do v[i, 0] = all[position];
    return v;
  }

  // The elements between those of the vector must still be as they were `before`.
  proc expectVector(const ref x: operand(?), in before, increment: int, const ref wanted, what...) {
    for (i, position) in zip(wanted.dim(0), positions(wanted.size, increment)) do before[position] = wanted[i, 0];
    expect(x.isIntact() && areClose(x.values(), before, toleranceOf(x.T)), what, increment, x.window);
  }

  // Factors include 0 and 1, which take other paths.
  proc factor(type T): T {
    const choice = pick(0..7);
    return if choice < 2 then choice: T else sample(T);
  }
}
