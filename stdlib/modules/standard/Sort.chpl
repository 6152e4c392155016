/* Sorting of arrays, lists and iterators.

   Numeric keys get a parallel radix sort, and other orders a parallel quicksort or, if it must be
   stable, a merge sort. Elements are moved and never copied. */

private use _SortKernels;
private use List;

/* A comparator with `key(element)`, whose results are ordered by default. */
interface keyComparator {}

/* A comparator with `compare(a, b)`, which is negative if `a` comes first, and positive if `b` does. */
interface relativeComparator {}

/* A comparator with `keyPart(element, i)`, which returns a `keyPartStatus` and the key's `i`th integer. */
interface keyPartComparator {}

/* A key with no part `i` sorts before longer keys (`pre`) or after them (`post`). */
enum keyPartStatus { pre = -1, returned = 0, post = 1 }

/* Orders by `<`. */
record defaultComparator {
  /* Negative, zero or positive, as `x` is below, level with or above `y`. */
  inline proc const compare(const ref x, const ref y): int {
    return if x < y then -1 else if y < x then 1 else 0;
  }

  /* Part `i` of a number, a tuple of numbers, a string or bytes. */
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

/* The opposite order to another comparator's. */
record reverseComparator {
  /* The comparator that is reversed. */
  var comparator;

  /* Reverses the default order. */
  proc init() {
    this.comparator = new defaultComparator();
  }

  /* Reverses the order of `comparator`. */
  proc init(comparator) {
    this.comparator = comparator;
  }

  /* Compares with the arguments exchanged. */
  inline proc const compare(const ref x, const ref y) do return chpl_compare(y, x, comparator);
}

/* Negative, zero or positive, as `a` comes before, with or after `b` under any kind of comparator. */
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

// Whether `a` comes strictly before `b`.
inline proc _precedes(const ref a, const ref b, const ref comparator): bool {
  if comparator.type == defaultComparator then return a < b;
  else if isReverse(comparator.type) then return _precedes(b, a, comparator.comparator);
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

  inline proc const less(const ref a, const ref b): bool do return _precedes(a, b, __deref(comparator));
  inline proc const bits(const ref x): uint do return numericKey(x, __deref(comparator));
}

enum _algorithm { fastest, stable, insertion, binaryInsertion, shell, quick, heap, merge, tim, bubble, selection }

private proc checkComparator(data, const ref comparator) {
  param name = comparator.type: string;
  param context = " when used with " + data.eltType: string + " elements";
  if comparator.type == defaultComparator {
    if !__resolves(data[0] < data[0]) then
      compilerError("elements of type ", data.eltType: string, " have no '<'; pass a comparator to sort them");
  } else if isReverse(comparator.type) {
    checkComparator(data, comparator.comparator);
  } else if __resolves(comparator.key(data[0])) {
    if __resolves(comparator.compare(data[0], data[0])) then
      compilerError(name, " contains both a key method and a compare method");
    if __resolves(comparator.keyPart(data[0], 0)) then
      compilerError(name, " contains both a key method and a keyPart method");
    if !__resolves(comparator.key(data[0]) < comparator.key(data[0])) then
      compilerError("The key method in ", name, " must return an object that supports the '<' function", context);
  } else if __resolves(comparator.compare(data[0], data[0])) {
    if !isNumericType(comparator.compare(data[0], data[0]).type) then
      compilerError("The compare method in ", name, " must return a numeric type", context);
  } else if __resolves(comparator.keyPart(data[0], 0)) {
    if !isTupleType(comparator.keyPart(data[0], 0).type) then
      compilerError("The keyPart method in ", name, " must return a tuple", context);
  }
}

private proc sortBuffer(data, n: int, const ref comparator, param method: _algorithm) {
  checkComparator(data, comparator);
  if n < 2 then return;
  const order = new ordering(__addressOf(comparator));
  if method == _algorithm.insertion then insertEach(data, n, order);
  else if method == _algorithm.binaryInsertion then insertEachByBisection(data, n, order);
  else if method == _algorithm.shell then insertEachByGaps(data, n, order);
  else if method == _algorithm.quick then quickSort(data, n, order);
  else if method == _algorithm.heap then heapSort(data, n, order);
  else if method == _algorithm.merge then mergeSort(data, n, order);
  else if method == _algorithm.tim then mergeRuns(data, n, 32, order);
  else if method == _algorithm.bubble then exchangeNeighbours(data, n, order);
  else if method == _algorithm.selection then selectEach(data, n, order);
  else if hasNumericKey(data[0], comparator) then radixSort(data, n, order);
  else if method == _algorithm.stable then mergeSort(data, n, order);
  else quickSort(data, n, order);
}

// The `k`th lowest index: an array is sorted from its lowest index up, whatever its stride.
private inline proc lowest(indices, n: int, k: int) {
  return indices.orderToIndex(if indices.stride > 0 then k else n - 1 - k);
}

private proc checkSortable(const ref x) {
  if !x.domain.isRectangular() || x.rank != 1 then
    compilerError("sort() is currently only supported for 1D rectangular arrays");
}

private proc sortIndices(ref x, indices, const ref comparator, param method: _algorithm) {
  const n = indices.size;
  if n < 2 then return;
  if x._isDistributed && __isPOD(x.eltType) {
    var gathered: [indices] x.eltType = x[{indices}];
    sortIndices(gathered, indices, comparator, method);
    x[{indices}] = gathered;
    return;
  }
  const first = __addressOf(x[lowest(indices, n, 0)]);
  const update = _updating(first, __needsDeinit(x.eltType));
  if !x._isDistributed && __offset(first, n - 1) == __addressOf(x[lowest(indices, n, n - 1)]) {
    sortBuffer(first, n, comparator, method);
  } else {
    const buffer = _allocate(first.eltType, n);
    for k in 0..<n do __moveInit(buffer[k], __take(x[lowest(indices, n, k)]));
    sortBuffer(buffer, n, comparator, method);
    for k in 0..<n do __moveInit(x[lowest(indices, n, k)], __take(buffer[k]));
    _free(buffer);
  }
}

private proc methodFor(param stable: bool) param do return if stable then _algorithm.stable else _algorithm.fastest;

/* Sorts an array. A `stable` sort keeps equal elements in their order. */
proc sort(ref x: [], comparator: ? = new defaultComparator(), param stable: bool = false) {
  checkSortable(x);
  sortIndices(x, x.domain.dim(0), comparator, methodFor(stable));
}

/* Sorts the elements whose indices are in `region`. */
proc sort(ref x: [], comparator, region: range(?), param stable: bool = false) {
  checkSortable(x);
  if __check("bounds") && !x.domain.dim(0).contains(region) then
    halt("region ", region, " is out of bounds for an array over ", x.domain);
  sortIndices(x, region, comparator, methodFor(stable));
}

/* Sorts a list. */
proc sort(ref x: list(?), comparator: ? = new defaultComparator(), param stable: bool = false) {
  x._enter();
  const n = x._size;
  const buffer = _allocate(x.eltType, n), update = x._rearranging();
  for k in 0..<n do __moveInit(buffer[k], __take(x._slot(k)));
  sortBuffer(buffer, n, comparator, methodFor(stable));
  for k in 0..<n do __moveInit(x._slot(k), __take(buffer[k]));
  _free(buffer);
  x._leave();
}

/* Whether an array is in order. */
proc isSorted(x: [], comparator: ? = new defaultComparator()): bool {
  checkSortable(x);
  const indices = x.domain.dim(0);
  const n = indices.size;
  for k in 1..<n {
    if _precedes(x[lowest(indices, n, k)], x[lowest(indices, n, k - 1)], comparator) then return false;
  }
  return true;
}

/* Whether a list is in order. */
proc isSorted(x: list(?), comparator: ? = new defaultComparator()): bool {
  for k in 1..<x.size {
    if _precedes(x[k], x[k - 1], comparator) then return false;
  }
  return true;
}

/* Yields copies of the elements of anything iterable, in order. */
iter sorted(x, comparator: ? = new defaultComparator()) {
  var elements = new list(x);
  sort(elements, comparator);
  for element in elements do yield element;
}

// What the submodules call.
proc _sortWith(param method: _algorithm, ref x, const ref comparator, indices: range(?) = ..) {
  checkSortable(x);
  sortIndices(x, x.domain.dim(0)[indices], comparator, method);
}

/* Insertion sort. */
module InsertionSort {
  import super.{defaultComparator, _algorithm, _sortWith};

  /* Stable, and quickest on short or nearly sorted arrays. Sorts the indices `lo..hi`. */
  proc insertionSort(ref Data: [], comparator: ? = new defaultComparator(),
                     lo = Data.domain.dim(0).low, hi = Data.domain.dim(0).high) {
    _sortWith(_algorithm.insertion, Data, comparator, lo..hi);
  }
}

/* Binary insertion sort. */
module BinaryInsertionSort {
  import super.{defaultComparator, _algorithm, _sortWith};

  /* Stable. Finds each element's place by bisection, so it compares less. */
  proc binaryInsertionSort(ref Data: [], comparator: ? = new defaultComparator()) {
    _sortWith(_algorithm.binaryInsertion, Data, comparator);
  }
}

/* Shell sort. */
module ShellSort {
  import super.{defaultComparator, _algorithm, _sortWith};

  /* Insertion over shrinking gaps. Sorts the indices `start..end`. */
  proc shellSort(ref Data: [], comparator: ? = new defaultComparator(),
                 start = Data.domain.dim(0).low, end = Data.domain.dim(0).high) {
    _sortWith(_algorithm.shell, Data, comparator, start..end);
  }
}

/* Quicksort. */
module QuickSort {
  import super.{defaultComparator, _algorithm, _sortWith};

  /* Parallel and in place. It takes O(n log n) time on any input. */
  proc quickSort(ref Data: [], comparator: ? = new defaultComparator()) {
    _sortWith(_algorithm.quick, Data, comparator);
  }
}

/* Heapsort. */
module HeapSort {
  import super.{defaultComparator, _algorithm, _sortWith};

  /* In place, in O(n log n) time. */
  proc heapSort(ref Data: [], comparator: ? = new defaultComparator()) {
    _sortWith(_algorithm.heap, Data, comparator);
  }
}

/* Merge sort. */
module MergeSort {
  import super.{defaultComparator, _algorithm, _sortWith};

  /* Stable and parallel. */
  proc mergeSort(ref Data: [], comparator: ? = new defaultComparator()) {
    _sortWith(_algorithm.merge, Data, comparator);
  }
}

/* Timsort. */
module TimSort {
  import super.{defaultComparator, _algorithm, _sortWith};

  /* Stable. Merges the ordered runs that the array already has. */
  proc timSort(ref Data: [], comparator: ? = new defaultComparator()) {
    _sortWith(_algorithm.tim, Data, comparator);
  }
}

/* Bubble sort. */
module BubbleSort {
  import super.{defaultComparator, _algorithm, _sortWith};

  /* Stable. Exchanges neighbours until none is out of order. */
  proc bubbleSort(ref Data: [], comparator: ? = new defaultComparator()) {
    _sortWith(_algorithm.bubble, Data, comparator);
  }
}

/* Selection sort. */
module SelectionSort {
  import super.{defaultComparator, _algorithm, _sortWith};

  /* Makes at most one exchange for each element. */
  proc selectionSort(ref Data: [], comparator: ? = new defaultComparator()) {
    _sortWith(_algorithm.selection, Data, comparator);
  }
}

/* Radix sort. */
module MSBRadixSort {
  import super.{defaultComparator, _algorithm, _sortWith};

  /* Sorts by the leading digits of numeric keys, and by comparison otherwise. */
  proc msbRadixSort(ref Data: [], comparator: ? = new defaultComparator()) {
    _sortWith(_algorithm.fastest, Data, comparator);
  }
}

/* Radix sort through a second array. */
module TwoArrayRadixSort {
  import super.{defaultComparator, _algorithm, _sortWith};

  /* Stable. Sorts by the digits of numeric keys, and by comparison otherwise. */
  proc twoArrayRadixSort(ref Data: [], comparator: ? = new defaultComparator()) {
    _sortWith(_algorithm.stable, Data, comparator);
  }
}

// Older spellings.

@deprecated("'DefaultComparator' is deprecated; use 'defaultComparator'")
type DefaultComparator = defaultComparator;

@deprecated("'ReverseComparator' is deprecated; use 'reverseComparator'")
type ReverseComparator = reverseComparator(?);

@deprecated("the formal 'Data' of 'sort' is now called 'x'")
@lastResort
proc sort(ref Data: [], comparator: ? = new defaultComparator()) do sort(x=Data, comparator);

@deprecated("comparators are now types; pass an instance, such as 'new reverseComparator()'")
proc sort(ref x, type comparator) do sort(x, new comparator());

@deprecated("comparators are now types; pass an instance, such as 'new reverseComparator()'")
proc isSorted(x, type comparator): bool do return isSorted(x, new comparator());

@deprecated("comparators are now types; pass an instance, such as 'new reverseComparator()'")
iter sorted(x, type comparator) {
  for element in sorted(x, new comparator()) do yield element;
}

@deprecated("comparators are now types; call this on 'new defaultComparator()'")
proc type defaultComparator.compare(const ref x, const ref y) do return (new defaultComparator()).compare(x, y);

@deprecated("comparators are now types; call this on 'new defaultComparator()'")
proc type defaultComparator.keyPart(const ref x, i: int) {
  const (status, part) = (new defaultComparator()).keyPart(x, i);
  return (status: int, part);
}
