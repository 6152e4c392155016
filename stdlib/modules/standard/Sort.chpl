// Sorting of arrays, lists and iterators.
//
// Numeric keys get a parallel radix sort, and other orders a parallel quicksort or, if it must be
// stable, a merge sort. Elements are moved and never copied.

private use _SortKernels;
private use List;

// Has `key(element)`, whose results are ordered by default.
interface keyComparator {}

// Has `compare(a, b)`, which is negative if `a` comes first, and positive if `b` does.
interface relativeComparator {}

// Has `keyPart(element, i)`, which returns a `keyPartStatus` and the key's `i`th integer.
interface keyPartComparator {}

// A key with no part `i` sorts before longer keys (`pre`) or after them (`post`).
enum keyPartStatus { pre = -1, returned = 0, post = 1 }

// Orders by `<`.
record defaultComparator {
  inline proc const compare(const ref x, const ref y): int {
    return if x < y then -1 else if y < x then 1 else 0;
  }

  proc const keyPart(const ref x, i: int) {
    if isStringType(x.type) || isBytesType(x.type) {
      if i >= x.numBytes then return (keyPartStatus.pre, 0: uint(8));
      return (keyPartStatus.returned, x.byte(i));
    } else if isTupleType(x.type) {
      if i >= x.size then return (keyPartStatus.pre, 0: uint);
      return (keyPartStatus.returned, orderedBits(x(i)));
    } else {
      return (if i == 0 then keyPartStatus.returned else keyPartStatus.pre, orderedBits(x));
    }
  }
}

// The opposite order to another comparator's.
record reverseComparator {
  var comparator;

  proc init() {
    this.comparator = new defaultComparator();
  }

  proc init(comparator) {
    this.comparator = comparator;
  }

  inline proc const compare(const ref x, const ref y) do return chpl_compare(y, x, comparator);
}

// Negative, zero or positive, as `a` comes before, with or after `b` under any kind of comparator.
inline proc chpl_compare(const ref a, const ref b, const ref comparator) {
  if __resolves(comparator.key(a)) then
    return (new defaultComparator()).compare(comparator.key(a), comparator.key(b));
  else if __resolves(comparator.compare(a, b)) then
    return comparator.compare(a, b);
  else if __resolves(comparator.keyPart(a, 0)) then
    return compareParts(a, b, comparator);
  else
    compilerError("The comparator ", comparator.type: string, " requires a 'key(a)', 'compare(a, b)' or ",
                  "'keyPart(a, i)' method for elements of type ", a.type: string);
}

private proc compareParts(const ref a, const ref b, const ref comparator): int {
  var i = 0;
  while true {
    const (statusA, partA) = comparator.keyPart(a, i);
    const (statusB, partB) = comparator.keyPart(b, i);
    if (statusA: int) != 0 || (statusB: int) != 0 then return (statusA: int) - (statusB: int);
    if partA != partB then return if partA < partB then -1 else 1;
    i += 1;
  }
  return 0;
}

private proc isReverse(type T) param do return __isSubtype(T, reverseComparator(?));

private inline proc precedes(const ref a, const ref b, const ref comparator): bool {
  if comparator.type == defaultComparator then return a < b;
  else if isReverse(comparator.type) then return precedes(b, a, comparator.comparator);
  else if __resolves(comparator.key(a)) then return comparator.key(a) < comparator.key(b);
  else return chpl_compare(a, b, comparator) < 0;
}

private proc hasOrderedBits(type T) param do return isIntegralType(T) || isRealType(T) || T == bool;

// Maps a number to bits that compare as it does.
private inline proc orderedBits(x): uint {
  param signBit = 0x8000000000000000;
  if isIntType(x.type) {
    return ((x: int): uint) ^ signBit;
  } else if isRealType(x.type) {
    const bits = __reinterpret((x: real) + 0.0, int);
    return (bits: uint) ^ (((bits >> 63): uint) | signBit);
  } else {
    return x: uint;
  }
}

private proc hasNumericKey(const ref x, const ref comparator) param {
  if comparator.type == defaultComparator then return hasOrderedBits(x.type);
  else if isReverse(comparator.type) then return hasNumericKey(x, comparator.comparator);
  else if __resolves(comparator.key(x)) then return hasOrderedBits(comparator.key(x).type);
  else return false;
}

private inline proc numericKey(const ref x, const ref comparator): uint {
  if comparator.type == defaultComparator then return orderedBits(x);
  else if isReverse(comparator.type) then return ~numericKey(x, comparator.comparator);
  else return orderedBits(comparator.key(x));
}

// A comparator in the form that the kernels take. It is pointed to, as it may be large or own something.
private record ordering {
  var comparator;

  inline proc const less(const ref a, const ref b): bool do return precedes(a, b, __deref(comparator));
  inline proc const bits(const ref x): uint do return numericKey(x, __deref(comparator));
}

private enum algorithm { fastest, stable, insertion, binaryInsertion, shell }

private proc sortBuffer(data, n: int, const ref comparator, param method: algorithm) {
  if n < 2 then return;
  const order = new ordering(__addressOf(comparator));
  if method == algorithm.insertion then insertEach(data, n, order);
  else if method == algorithm.binaryInsertion then insertEachByBisection(data, n, order);
  else if method == algorithm.shell then insertEachByGaps(data, n, order);
  else if hasNumericKey(data[0], comparator) then radixSort(data, n, order);
  else if method == algorithm.stable then mergeSort(data, n, order);
  else quickSort(data, n, order);
}

// The `k`th lowest index: an array is sorted from its lowest index up, whatever its stride.
private inline proc lowest(indices, n: int, k: int) {
  return indices.orderToIndex(if indices.stride > 0 then k else n - 1 - k);
}

private proc checkSortable(const ref x) {
  if !x.domain.isRectangular() || x.rank != 1 then
    compilerError("sorting is currently only supported for 1D rectangular arrays");
}

private proc sortIndices(ref x, indices, const ref comparator, param method: algorithm) {
  const n = indices.size;
  if n < 2 then return;
  const first = __addressOf(x[lowest(indices, n, 0)]);
  if __offset(first, n - 1) == __addressOf(x[lowest(indices, n, n - 1)]) {
    sortBuffer(first, n, comparator, method);
  } else {
    const buffer = _allocate(first.eltType, n);
    for k in 0..<n do __moveInit(buffer[k], __take(x[lowest(indices, n, k)]));
    sortBuffer(buffer, n, comparator, method);
    for k in 0..<n do __moveInit(x[lowest(indices, n, k)], __take(buffer[k]));
    _free(buffer);
  }
}

private proc methodFor(param stable: bool) param do return if stable then algorithm.stable else algorithm.fastest;

// Sorts an array. A `stable` sort keeps equal elements in their order.
proc sort(ref x: [], comparator: ? = new defaultComparator(), param stable: bool = false) {
  checkSortable(x);
  sortIndices(x, x.domain.dim(0), comparator, methodFor(stable));
}

// Sorts the elements whose indices are in `region`.
proc sort(ref x: [], comparator, region: range(?), param stable: bool = false) {
  checkSortable(x);
  if __check("bounds") && !x.domain.dim(0).contains(region) then
    halt("region ", region, " is out of bounds for an array over ", x.domain);
  sortIndices(x, region, comparator, methodFor(stable));
}

proc sort(ref x: list(?), comparator: ? = new defaultComparator(), param stable: bool = false) {
  x._enter();
  const n = x._size;
  const buffer = _allocate(x.eltType, n);
  for k in 0..<n do __moveInit(buffer[k], __take(x._slot(k)));
  sortBuffer(buffer, n, comparator, methodFor(stable));
  for k in 0..<n do __moveInit(x._slot(k), __take(buffer[k]));
  _free(buffer);
  x._leave();
}

proc isSorted(x: [], comparator: ? = new defaultComparator()): bool {
  checkSortable(x);
  const indices = x.domain.dim(0);
  const n = indices.size;
  for k in 1..<n {
    if precedes(x[lowest(indices, n, k)], x[lowest(indices, n, k - 1)], comparator) then return false;
  }
  return true;
}

proc isSorted(x: list(?), comparator: ? = new defaultComparator()): bool {
  for k in 1..<x.size {
    if precedes(x[k], x[k - 1], comparator) then return false;
  }
  return true;
}

// Yields copies of the elements of anything iterable, in order.
iter sorted(x, comparator: ? = new defaultComparator()) {
  var elements = new list(x);
  sort(elements, comparator);
  for element in elements do yield element;
}

// What the submodules call.
proc _sortByInsertion(ref x, const ref comparator, param bisects: bool, start, end) {
  checkSortable(x);
  sortIndices(x, x.domain.dim(0)[start..end], comparator,
              if bisects then algorithm.binaryInsertion else algorithm.insertion);
}

proc _sortByGaps(ref x, const ref comparator, start, end) {
  checkSortable(x);
  sortIndices(x, x.domain.dim(0)[start..end], comparator, algorithm.shell);
}

module InsertionSort {
  import super.{defaultComparator, _sortByInsertion};

  proc insertionSort(ref Data: [], comparator: ? = new defaultComparator(),
                     lo = Data.domain.dim(0).low, hi = Data.domain.dim(0).high) {
    _sortByInsertion(Data, comparator, false, lo, hi);
  }
}

module BinaryInsertionSort {
  import super.{defaultComparator, _sortByInsertion};

  proc binaryInsertionSort(ref Data: [], comparator: ? = new defaultComparator()) {
    _sortByInsertion(Data, comparator, true, Data.domain.dim(0).low, Data.domain.dim(0).high);
  }
}

module ShellSort {
  import super.{defaultComparator, _sortByGaps};

  proc shellSort(ref Data: [], comparator: ? = new defaultComparator(),
                 start = Data.domain.dim(0).low, end = Data.domain.dim(0).high) {
    _sortByGaps(Data, comparator, start, end);
  }
}

// Older spellings.

@deprecated("'DefaultComparator' is deprecated; use 'defaultComparator'")
type DefaultComparator = defaultComparator;

@deprecated("'ReverseComparator' is deprecated; use 'reverseComparator'")
type ReverseComparator = reverseComparator(?);

@deprecated("comparators are now types; pass an instance, such as 'new reverseComparator()'")
proc sort(ref x, type comparator) do sort(x, new comparator());

@deprecated("comparators are now types; pass an instance, such as 'new reverseComparator()'")
proc isSorted(x, type comparator): bool do return isSorted(x, new comparator());

@deprecated("comparators are now types; pass an instance, such as 'new reverseComparator()'")
iter sorted(x, type comparator) {
  for element in sorted(x, new comparator()) do yield element;
}
