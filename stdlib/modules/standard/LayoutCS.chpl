// The older spelling of CompressedSparseLayout.

public use CompressedSparseLayout;

/* The default for `CS`'s `sortedIndices`. */
config param LayoutCSDefaultToSorted = true;

/* Compressed sparse rows, or columns. */
@deprecated("'CS' is deprecated; use 'CompressedSparseLayout.csrLayout' or 'cscLayout' instead")
class CS {
  param compressRows: bool = true;
  param sortedIndices: bool = LayoutCSDefaultToSorted;

  proc type _isDomainMap param do return true;
  proc type _compression param do return if this.compressRows then _sparseLayout.rows else _sparseLayout.columns;
  proc __mapType(type Domain) type do return _compressedType(Domain, compressRows);
}
