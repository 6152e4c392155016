/* Searches of one-dimensional arrays, under any comparator that `Sort` accepts.

   Each returns whether the value was found, and its index. For a missing value, a binary search gives
   the index at which it belongs, and a linear search the one after the last. */

private use Sort only chpl_compare;
public use Sort only defaultComparator, reverseComparator;

// The indices `lo..hi` of an array, from the lowest up.
private proc ascending(const ref Data, lo, hi) {
  if !Data.domain.isRectangular() || Data.rank != 1 then
    compilerError("searching is only supported for 1D rectangular arrays");
  const indices = Data.domain.dim(0)[lo..hi];
  return indices by (if indices.stride > 0 then 1 else -1);
}

// The index at a position, which may be one past the last.
private inline proc indexAt(indices, position: int) {
  return ((indices.low: int) + position * (indices.stride: int)): indices.idxType;
}

/* Searches the indices `lo..hi`: by bisection if the array is `sorted`, and one by one otherwise. */
proc search(const ref Data: [], const val, comparator: ? = new defaultComparator(),
            lo = Data.domain.dim(0).low, hi = Data.domain.dim(0).high, sorted = false) {
  if sorted then return binarySearch(Data, val, comparator, lo, hi);
  return linearSearch(Data, val, comparator, lo, hi);
}

/* Finds the lowest index in `lo..hi` that holds `val`. */
proc linearSearch(const ref Data: [], const val, comparator: ? = new defaultComparator(),
                  lo = Data.domain.dim(0).low, hi = Data.domain.dim(0).high) {
  const indices = ascending(Data, lo, hi);
  for i in indices {
    if chpl_compare(Data[i], val, comparator) == 0 then return (true, i);
  }
  return (false, indexAt(indices, indices.size));
}

/* Finds an index in `lo..hi` that holds `val`, in an array that the comparator has sorted. */
proc binarySearch(const ref Data: [], const val, comparator: ? = new defaultComparator(),
                  lo = Data.domain.dim(0).low, hi = Data.domain.dim(0).high) {
  const indices = ascending(Data, lo, hi);
  var first = 0;
  var last = indices.size - 1;
  while first <= last {
    const middle = first + (last - first) / 2;
    const order = chpl_compare(val, Data[indexAt(indices, middle)], comparator);
    if order == 0 then return (true, indexAt(indices, middle));
    if order > 0 then first = middle + 1;
    else last = middle - 1;
  }
  return (false, indexAt(indices, first));
}

// Older spellings.

@deprecated("comparators are now types; pass an instance, such as 'new reverseComparator()'")
proc search(const ref Data: [], const val, type comparator,
            lo = Data.domain.dim(0).low, hi = Data.domain.dim(0).high, sorted = false) {
  return search(Data, val, new comparator(), lo, hi, sorted);
}

@deprecated("comparators are now types; pass an instance, such as 'new reverseComparator()'")
proc binarySearch(const ref Data: [], const val, type comparator,
                  lo = Data.domain.dim(0).low, hi = Data.domain.dim(0).high) {
  return binarySearch(Data, val, new comparator(), lo, hi);
}
