/* Part of `LinearAlgebra`: making matrices with compressed rows. */

private use _LinearAlgebraTypes, _SparseMatrices, CompressedSparseLayout;

/* An empty domain with compressed rows, whose parent has these sizes or indices. One size or range serves for both
   dimensions. */
proc CSRDomain(rows: integral) do return CSRDomain(rows, rows);
proc CSRDomain(rows: integral, cols: integral) {
  if rows < 0 || cols < 0 then halt("a matrix cannot have the shape ", rows, "x", cols);
  return CSRDomain(0..<rows: int, 0..<cols: int);
}
proc CSRDomain(space: range(?)) do return CSRDomain(space, space);
proc CSRDomain(rowSpace: range(?), colSpace: range(?)) do return CSRDomain({rowSpace, colSpace});

/* The same for a dense domain. For a sparse one, a copy with compressed rows. */
proc CSRDomain(const ref Dom: domain(?)) {
  _checkRank(Dom, 2, "CSRDomain");
  var pattern: sparse subdomain({(...Dom.dims())}) dmapped new csrLayout();
  if Dom.isSparse() then pattern.bulkAdd(for idx in Dom do idx);
  return pattern;
}

/* A matrix over a sparse domain, which it follows as that changes; or an empty one within a dense domain. */
proc CSRMatrix(const ref Dom: domain(?), type eltType = real) {
  _checkRank(Dom, 2, "CSRMatrix");
  if Dom.isSparse() {
    var matrix: [Dom] eltType;
    return matrix;
  } else {
    var pattern = CSRDomain(Dom);
    var matrix: [pattern] eltType;
    return matrix;
  }
}

/* A copy of a sparse matrix, or of the elements of a dense one that are not zero. */
proc CSRMatrix(const ref A: [], type eltType = A.eltType) {
  _checkRank(A, 2, "CSRMatrix");
  if A.isSparse() {
    return _compressedRows(A, eltType);
  } else {
    const zero = 0: A.eltType, count = A.size - A.count(zero);
    var indices: [0..<count] 2*A.idxType, values: [0..<count] eltType, found = 0;
    for (idx, value) in zip(A.domain, A) do
      if value != zero then (indices[found], values[found], found) = (idx, value: eltType, found + 1);
    return _sparseFrom({(...A.dims())}, indices, values);
  }
}

/* A matrix from its values, their columns, and the place in those arrays at which each row starts and the last one
   ends. Rows and columns are numbered from the first index of `indptr`. */
proc CSRMatrix(shape: 2*int, const ref data: [], const ref indices: [], const ref indptr: []) {
  _checkShapes(data.size == indices.size, "CSRMatrix", "data", data, "indices", indices);
  if indptr.size != shape(0) + 1 then
    halt("CSRMatrix() needs ", shape(0) + 1, " elements in indptr for ", shape(0), " rows, not ", indptr.size);
  const base = indptr.dim(0).low: int, parent = {base..#shape(0), base..#shape(1)};
  const starts: [0..shape(0)] int = indptr: int, columns: [0..<data.size] int = indices: int;
  if starts[shape(0)] - starts[0] != data.size || || reduce (starts[1..] < starts[..<shape(0)]) then
    halt("CSRMatrix() needs an indptr that rises by ", data.size, " in all, and never falls");
  var pairs: [0..<data.size] 2*int;
  for i in 0..<shape(0) do
    for k in starts[i] - starts[0]..<starts[i + 1] - starts[0] {
      pairs[k] = (base + i, columns[k]);
      if !parent.contains(pairs[k]) then
        halt("CSRMatrix() was given the column ", columns[k], ", outside ", parent.dim(1));
    }
  return _sparseFrom(parent, pairs, data);
}
