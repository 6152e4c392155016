// The sparse kernels of LinearAlgebra.

private use _LinearAlgebraTypes, CompressedSparseLayout;

/* A matrix with compressed rows, which adds up the values of repeated indices. */
proc _sparseFrom(const ref parent: domain(?), const ref indices: [], const ref values: []) {
  var pattern: sparse subdomain(parent) dmapped new csrLayout();
  pattern.bulkAdd(indices);
  var matrix: [pattern] values.eltType;
  if pattern.size == indices.size {
    const slots = pattern._instance, elements = matrix._instance.elements();
    // Indices that came in order need no search.
    forall (idx, value, k) in zip(indices, values, 0..) do
      elements[if slots.indexAt(k) == idx then k else slots.slotOf(idx)] = value;
  } else if isNumericType(values.eltType) {
    for (idx, value) in zip(indices, values) do matrix[idx] += value;
  }
  return matrix;
}

/* A local copy with compressed rows and a domain of its own. */
proc _compressedRows(const ref A, type T = A.eltType, param transposes = false) {
  var indices: [0..<A.size] 2*A.idxType, values: [0..<A.size] T;
  param major = if transposes then 1 else 0;
  const rows = A.dim(major);
  // Counting each row's elements puts them in order, unless most of the rows would be empty.
  const counts = rows.size <= 4 * A.size;
  var next: [0..if counts then rows.size else 0] int;
  if counts then for idx in A.domain do next[_ordinalIn(rows, idx(major)) + 1] += 1;
  for row in 1..<next.size do next[row] += next[row - 1];
  for (idx, value) in zip(A.domain, A) {
    ref k = next[if counts then _ordinalIn(rows, idx(major)) else 0];
    (indices[k], values[k]) = ((idx(major), idx(1 - major)), value: T);
    k += 1;
  }
  var matrix = _sparseFrom({rows, A.dim(1 - major)}, indices, values);
  matrix.IRV = A.IRV: T;
  return matrix;
}

proc _sparseTranspose(const ref A) do return _compressedRows(A, transposes = true);

/* The index in `to` that has the place that `i` has in `from`. */
private inline proc counterpart(i, from: range(?), to: range(?)) {
  if to.strides == strideKind.one then return to.low + _ordinalIn(from, i): to.idxType;
  else return to.orderToIndex(_ordinalIn(from, i));
}

/* Both matrices' elements, at each index of `A`'s shape where either stores one, and whether `B` does. */
proc _sparsePairs(const ref A, const ref B) {
  _checkRank(A, 2, "an operation on two sparse arrays");
  checkZeros(A);
  checkZeros(B);
  const (rows, columns) = A.dims(), (otherRows, otherColumns) = B.dims();
  var indices: [0..<A.size + B.size] 2*A.idxType;
  for (idx, k) in zip(A.domain, 0..) do indices[k] = idx;
  for ((i, j), k) in zip(B.domain, A.size..) do
    indices[k] = (counterpart(i, otherRows, rows), counterpart(j, otherColumns, columns));
  var pattern: sparse subdomain({rows, columns}) dmapped new csrLayout();
  pattern.bulkAdd(indices);
  var pairs: [pattern] (A.eltType, B.eltType, bool);
  for (value, k) in zip(A, 0..) do pairs[indices[k]](0) = value;
  for (value, k) in zip(B, A.size..) {
    ref pair = pairs[indices[k]];
    (pair(1), pair(2)) = (value, true);
  }
  return pairs;
}

private proc checkZeros(const ref A) {
  if A.isSparse() then
    if A.IRV != 0: A.eltType then halt("a sparse matrix needs an IRV of zero here, not ", A.IRV);
}

/* Whether the slots of one row lie together. */
private proc hasRows(const ref A) param {
  if !A.isSparse() || !__isSubtype(A._Instance, unmanaged _SlotArray(?)) then return false;
  else return A.domain._instance.layout != _sparseLayout.columns;
}

/* Yields the column and the value of each element that a row stores. */
private iter storedIn(const ref A, row) {
  const pattern = A.domain._instance, elements = A._instance.elements();
  const (start, end) = pattern.slotsOfLine(_positionOf(A.idxType, row));
  for slot in start..<end do yield (pattern.indexAt(slot)(1), elements[slot]);
}

/* The product where one or both of the factors are sparse. It is sparse if both are sparse matrices. */
proc _sparseProduct(const ref A, const ref B) {
  checkZeros(A);
  checkZeros(B);
  if A.isSparse() && A.rank == 1 then return _sparseProduct(_denseCopy(A), B);
  else if B.isSparse() && B.rank == 1 then return _sparseProduct(A, _denseCopy(B));
  else if A.isSparse() && !hasRows(A) then return _sparseProduct(_compressedRows(A), B);
  else if B.isSparse() && !hasRows(B) then return _sparseProduct(A, _compressedRows(B));
  else if A.isSparse() && B.isSparse() then return sparseBySparse(A, B);
  else if A.isSparse() then return sparseByDense(A, B);
  else if B.isSparse() then return denseBySparse(A, B);
  else {
    import LinearAlgebraProducts.dot;
    return dot(A, B);
  }
}

private proc sparseByDense(const ref A, const ref B) {
  type T = _productType(A.eltType, B.eltType);
  var product: [_productIndices(A, B)] T;
  const elements = new _localElements(B), b = _matrixOf(elements), c = _matrixOf(product);
  const (rows, columns) = A.dims();
  forall i in _positions(c.rows, 16 * c.columns * (1 + A.size / max(c.rows, 1))) {
    const row = counterpart(i, 0..<c.rows, rows);
    if B.rank == 1 {
      var sum: T;
      for (k, value) in storedIn(A, row) do sum += value * b(_ordinalIn(columns, k));
      c(i) = sum;
    } else {
      for (k, value) in storedIn(A, row) do
        for j in 0..<c.columns do c(i, j) += value * b(_ordinalIn(columns, k), j);
    }
  }
  return product;
}

private proc denseBySparse(const ref A, const ref B) {
  var product: [_productIndices(A, B)] _productType(A.eltType, B.eltType);
  const elements = new _localElements(A), (rows, columns) = B.dims();
  const a = if A.rank == 1 then _matrixOf(elements).transposed() else _matrixOf(elements);
  const c = if A.rank == 1 then _matrixOf(product).transposed() else _matrixOf(product);
  forall i in _positions(c.rows, 16 * B.size) do
    for (row, k) in zip(rows, 0..) do
      for (j, value) in storedIn(B, row) do c(i, _ordinalIn(columns, j)) += a(i, k) * value;
  return product;
}

private proc sortFront(ref numbers: [] int, count: int) {
  import Sort.sort;
  // Most rows are too short to be worth a slice.
  if count > 32 then sort(numbers[0..<count]);
  else for i in 1..<count do
    for j in 1..i by -1 do
      if numbers[j] < numbers[j - 1] then numbers[j] <=> numbers[j - 1];
      else break;
}

/* Gustavson's method: one pass counts each row's elements, and a second finds them. */
private proc sparseBySparse(const ref A, const ref B) {
  type T = _productType(A.eltType, B.eltType);
  const parent = _productIndices(A, B), (rows, columns) = parent.dims();
  const height = _height(A), width = _width(B), inner = A.dim(1), otherRows = B.dim(0);
  const tasks = _tasksForWork(64 * A.size, height);

  /* Yields the ordinal of the column, and the value, of each term in a row of the product. */
  iter terms(i: int) {
    for (k, left) in storedIn(A, counterpart(i, 0..<height, rows)) do
      for (j, right) in storedIn(B, counterpart(k, inner, otherRows)) do yield (_ordinalIn(columns, j), left * right);
  }

  var starts: [0..height] int;
  coforall task in 0..<tasks with (ref starts) {
    var lastRow: [0..<width] int = -1;
    const (first, count) = _blockOf(height, task, tasks);
    for i in first..#count do
      for (j, _) in terms(i) do
        if lastRow[j] != i then (lastRow[j], starts[i + 1]) = (i, starts[i + 1] + 1);
  }
  for i in 1..height do starts[i] += starts[i - 1];

  var indices: [0..<starts[height]] 2*parent.idxType, values: [indices.domain] T;
  coforall task in 0..<tasks with (ref indices, ref values) {
    var lastRow: [0..<width] int = -1, sums: [0..<width] T, found: [0..<width] int;
    const (first, count) = _blockOf(height, task, tasks);
    for i in first..#count {
      var size = 0;
      for (j, term) in terms(i) {
        if lastRow[j] == i then sums[j] += term;
        else (lastRow[j], sums[j], found[size], size) = (i, term, j, size + 1);
      }
      sortFront(found, size);
      for k in 0..<size {
        indices[starts[i] + k] = (counterpart(i, 0..<height, rows), counterpart(found[k], 0..<width, columns));
        values[starts[i] + k] = sums[found[k]];
      }
    }
  }
  return _sparseFrom(parent, indices, values);
}
