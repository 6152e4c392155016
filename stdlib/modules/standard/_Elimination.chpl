// The LU and Cholesky factorisations. Halving the matrix leaves nearly all the work to products, which tasks share.

private use _Matrices;

/* Up to this many columns are eliminated one by one. */
private param narrow = 8;

/* Replaces some columns of `a` with their LU factors, permutes `order` as it does the rows, and counts the exchanges.
   A column with no pivot is left as it is. */
proc _factorLU(a: _matrix(?), order: _matrix(int), first = 0, end = min(a.rows, a.columns)): int {
  if end - first > narrow {
    const middle = first + (end - first) / 2, left = middle - first, right = end - middle, below = a.rows - middle;
    const exchanges = _factorLU(a, order, first, middle);
    const top = a.block(first, left, middle, right);
    _applyTriangle(a.block(first, left, first, left).within(_triangle.lower, _diagonal.ones), top, solves = true);
    _multiply(a.block(middle, below, middle, right), a.block(middle, below, first, left), top, -1, 1);
    return exchanges + _factorLU(a, order, middle, end);
  }
  var exchanges = 0;
  for k in first..<end {
    var best = k, largest = _sizeOfParts(a(k, k));
    // A NaN counts as larger, so that it cannot pass for a zero pivot.
    for i in k + 1..<a.rows do
      if !(_sizeOfParts(a(i, k)) <= largest) && !isNan(largest) then (best, largest) = (i, _sizeOfParts(a(i, k)));
    if largest == 0 then continue;
    if best != k {
      for j in 0..<a.columns do a(k, j) <=> a(best, j);
      order(k) <=> order(best);
      exchanges += 1;
    }
    const pivot = a(k, k);
    for i in k + 1..<a.rows {
      const multiplier = a(i, k) / pivot;
      a(i, k) = multiplier;
      for j in k + 1..<end do a(i, j) -= multiplier * a(k, j);
    }
  }
  return exchanges;
}

/* Replaces the lower triangle of `a` with its Cholesky factor. False if `a` is not positive definite. */
proc _factorCholesky(a: _matrix(?)): bool {
  if a.rows > narrow {
    const half = a.rows / 2, rest = a.rows - half;
    const corner = a.block(0, half, 0, half), below = a.block(half, rest, 0, half);
    const last = a.block(half, rest, half, rest);
    if !_factorCholesky(corner) then return false;
    _applyTriangle(corner.within(_triangle.lower).conjugated(), below.transposed(), solves = true);
    _multiply(last.within(_triangle.lower), below, below.adjoint(), -1, 1);
    return _factorCholesky(last);
  }
  for i in 0..<a.rows do
    for j in 0..i {
      var remainder = a(i, j);
      for k in 0..<j do remainder -= a(i, k) * conj(a(j, k));
      if j < i then a(i, j) = remainder / a(j, j);
      else if remainder: _partType(a.eltType) > 0 then a(i, i) = sqrt(remainder: _partType(a.eltType));
      else return false;
    }
  return true;
}
