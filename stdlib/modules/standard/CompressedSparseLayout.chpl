// Layouts for sparse matrices that find any row, or any column, at once:
//
//   var S: sparse subdomain(D) dmapped new csrLayout();
//
// Indices are always kept in order, so `sortedIndices` changes nothing.

public use DomainMaps;

/* The default for a layout's `sortedIndices`. */
config param csLayoutSortByDefault = true;

/* Compressed sparse rows: the indices are stored, and iterated over, row by row. */
record csrLayout {
  param sortedIndices: bool = csLayoutSortByDefault;

  proc type _isDomainMap param do return true;
  proc type _compression param do return _sparseLayout.rows;
  proc const __mapType(type Domain) type do return _compressedType(Domain, byRows = true);
}

/* Compressed sparse columns: the indices are stored, and iterated over, column by column. */
record cscLayout {
  param sortedIndices: bool = csLayoutSortByDefault;

  proc type _isDomainMap param do return true;
  proc type _compression param do return _sparseLayout.columns;
  proc const __mapType(type Domain) type do return _compressedType(Domain, byRows = false);
}

proc _compressedType(type Domain, param byRows: bool) type {
  if Domain._kind != _domainKind.sparseSubset || Domain.rank != 2 then
    compilerError("the compressed sparse layouts are only for two-dimensional sparse domains");
  param layout = if byRows then _sparseLayout.rows else _sparseLayout.columns;
  return __withShape(_sparseDomainOver(Domain._Instance.Parent, layout), _shapeOfType(Domain));
}

proc _layoutOf(instance) {
  if instance.layout == _sparseLayout.rows then return new csrLayout();
  else return new cscLayout();
}

private proc hasLayout(const ref dom, param layout: _sparseLayout) param {
  if dom.isSparse() && !dom._isDistributed then return dom._instance.layout == layout;
  else return false;
}

private proc isCompressed(const ref dom) param do
  return hasLayout(dom, _sparseLayout.rows) || hasLayout(dom, _sparseLayout.columns);

/* The range of rows, some of which may be empty. */
proc const domain.rows() where isCompressed(this) do return dim(0);

/* The range of columns, some of which may be empty. */
proc const domain.cols() where isCompressed(this) do return dim(1);

/* The range of rows, some of which may be empty. */
proc const _array.rows() where isCompressed(this.domain) do return dim(0);

/* The range of columns, some of which may be empty. */
proc const _array.cols() where isCompressed(this.domain) do return dim(1);

/* The column and value of each element that a CSR array stores in a row. */
iter const _array.colsAndVals(row: idxType) {
  if !hasLayout(this.domain, _sparseLayout.rows) then compilerError("colsAndVals() needs a CSR array");
  const indexSet = this.domain._instance;
  const (start, end) = indexSet.slotsOfLine(_positionOf(idxType, row));
  foreach slot in start..<end do yield (indexSet.indexAt(slot)(1), _instance.atSlot(slot));
}

/* The row and value of each element that a CSC array stores in a column. */
iter const _array.rowsAndVals(col: idxType) {
  if !hasLayout(this.domain, _sparseLayout.columns) then compilerError("rowsAndVals() needs a CSC array");
  const indexSet = this.domain._instance;
  const (start, end) = indexSet.slotsOfLine(_positionOf(idxType, col));
  foreach slot in start..<end do yield (indexSet.indexAt(slot)(0), _instance.atSlot(slot));
}
