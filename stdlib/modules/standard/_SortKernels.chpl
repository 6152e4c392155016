// The algorithms behind `Sort`. Each takes a raw buffer, its length, and an `order` with the method
// `less(a, b)` and, for radix sorting, `bits(x): uint`. Elements are only ever moved, bit for bit.

// Runs up to this long are finished by insertion.
private param smallRun = 20;

// Less work than this is not worth a task.
private param taskGrain = 16384;

private proc tasksFor(n: int): int {
  if n < 2 * taskGrain || _inSerial() then return 1;
  return __min(here.maxTaskPar, n / taskGrain);
}

// Where the `task`th of `tasks` nearly equal chunks starts.
private inline proc chunkStart(n: int, tasks: int, task: int): int {
  return task * (n / tasks) + __min(task, n % tasks);
}

private inline proc move(target, i: int, source, j: int) {
  __moveInit(target[i], __take(source[j]));
}

private inline proc exchange(data, i: int, j: int) {
  var held = __take(data[i]);
  move(data, i, data, j);
  __moveInit(data[j], held);
}

private proc reverse(data, n: int): void {
  for i in 0..<(n / 2) do exchange(data, i, n - 1 - i);
}

private inline proc bitLength(x: uint): int do return 64 - (__leadingZeros(x): int);

// Insertion sorts.

// Sinks `data[i]` through the sorted elements that lie multiples of `gap` before it.
private inline proc sink(data, i: int, gap: int, const ref order) {
  if order.less(data[i], data[i - gap]) {
    var held = __take(data[i]);
    var hole = i;
    do {
      move(data, hole, data, hole - gap);
      hole -= gap;
    } while hole >= gap && order.less(held, data[hole - gap]);
    __moveInit(data[hole], held);
  }
}

proc insertEach(data, n: int, const ref order): void {
  for i in 1..<n do sink(data, i, 1, order);
}

// The first `sorted` elements are in order already.
proc insertEachByBisection(data, n: int, const ref order, sorted: int = 1): void {
  for i in sorted..<n {
    var low = 0;
    var high = i;
    while low < high {
      const middle = (low + high) >> 1;
      if order.less(data[i], data[middle]) then high = middle;
      else low = middle + 1;
    }
    var held = __take(data[i]);
    _moveElements(__offset(data, low + 1), __offset(data, low), i - low);
    __moveInit(data[low], held);
  }
}

proc insertEachByGaps(data, n: int, const ref order): void {
  var gap = 1;
  while gap < n / 3 do gap = 3 * gap + 1;
  while gap > 0 {
    for i in gap..<n do sink(data, i, gap, order);
    gap /= 3;
  }
}

// Quadratic sorts, for the programs that ask for them by name.

proc exchangeNeighbours(data, n: int, const ref order): void {
  var unsorted = n;
  while unsorted > 1 {
    var lastExchange = 0;
    for i in 1..<unsorted {
      if order.less(data[i], data[i - 1]) {
        exchange(data, i, i - 1);
        lastExchange = i;
      }
    }
    unsorted = lastExchange;
  }
}

proc selectEach(data, n: int, const ref order): void {
  for i in 0..<(n - 1) {
    var least = i;
    for j in (i + 1)..<n {
      if order.less(data[j], data[least]) then least = j;
    }
    if least != i then exchange(data, i, least);
  }
}

// Radix sort: stable, most significant digit first, and skipping the bits that all keys share.

// A pass over more than the cache holds slows down with more than this many output streams.
private param streamingDigitBits = 11;
private param cachedDigitBits = 13;
private param cachedElements = 65536;

proc radixSort(data, n: int, const ref order): void {
  if n <= smallRun {
    insertEach(data, n, order);
    return;
  }
  const scratch = _allocate(data.eltType, n);
  radixSortInPlace(data, scratch, n, order);
  _free(scratch);
}

// The bits in which some key differs from `reference`.
private proc differingBits(data, n: int, reference: uint, const ref order): uint {
  var differing: uint;
  for i in 0..<n do differing |= order.bits(data[i]) ^ reference;
  return differing;
}

private inline proc digitOf(bits: uint, shift: int, buckets: int): int {
  return ((bits >> (shift & 63)): int) & (buckets - 1);
}

private proc countDigits(data, n: int, counts: __ptr(int), shift: int, buckets: int, const ref order): void {
  for i in 0..<n do counts[digitOf(order.bits(data[i]), shift, buckets)] += 1;
}

// Moves each element to its bucket's next position, which leaves `positions` at the buckets' ends.
private proc scatter(source, target, n: int, positions: __ptr(int), shift: int, buckets: int, const ref order): void {
  for i in 0..<n {
    const digit = digitOf(order.bits(source[i]), shift, buckets);
    const position = positions[digit];
    positions[digit] = position + 1;
    move(target, position, source, i);
  }
}

// Sorts `source` into `target` on one task, and leaves `source` as raw storage.
private proc radixSortInto(source, target, n: int, const ref order): void {
  const varying = if n <= smallRun then 0 else bitLength(differingBits(source, n, order.bits(source[0]), order));
  if varying == 0 {
    _moveElements(target, source, n);
    if n <= smallRun then insertEach(target, n, order);
    return;
  }
  const widest = if n > cachedElements then streamingDigitBits else cachedDigitBits;
  const width = __min(varying, __min(widest, bitLength(n: uint)));
  const shift = varying - width;
  const buckets = 1 << width;

  const positions = _allocateZeroed(int, buckets);
  countDigits(source, n, positions, shift, buckets, order);
  var total = 0;
  var largest = 0;
  for bucket in 0..<buckets {
    const count = positions[bucket];
    positions[bucket] = total;
    total += count;
    largest = __max(largest, count);
  }
  scatter(source, target, n, positions, shift, buckets, order);

  if shift > 0 {
    if largest > smallRun then sortLargeBuckets(target, source, positions, buckets, order);
    // One pass finishes all the small buckets, since no element has far to go.
    insertEach(target, n, order);
  }
  _free(positions);
}

private proc sortLargeBuckets(data, scratch, ends: __ptr(int), buckets: int, const ref order): void {
  var start = 0;
  for bucket in 0..<buckets {
    const count = ends[bucket] - start;
    if count > smallRun {
      radixSortInto(__offset(data, start), __offset(scratch, start), count, order);
      _moveElements(__offset(data, start), __offset(scratch, start), count);
    }
    start += count;
  }
}

private proc varyingBitsInParallel(data, n: int, tasks: int, const ref order): int {
  const reference = order.bits(data[0]);
  var differing: atomic uint;
  coforall task in 0..<tasks with (ref differing) {
    const start = chunkStart(n, tasks, task);
    differing.or(differingBits(__offset(data, start), chunkStart(n, tasks, task + 1) - start, reference, order));
  }
  return bitLength(differing.read());
}

// Distributes `data` into `scratch`, and writes where each bucket starts, and then `n`, to `starts`.
private proc scatterInParallel(data, scratch, n: int, tasks: int, starts: __ptr(int), shift: int,
                               const ref order): void {
  const buckets = 1 << streamingDigitBits;
  const positions = _allocateZeroed(int, tasks * buckets);
  coforall task in 0..<tasks {
    const start = chunkStart(n, tasks, task);
    countDigits(__offset(data, start), chunkStart(n, tasks, task + 1) - start,
                __offset(positions, task * buckets), shift, buckets, order);
  }
  var total = 0;
  for bucket in 0..<buckets {
    starts[bucket] = total;
    for task in 0..<tasks {
      const count = positions[task * buckets + bucket];
      positions[task * buckets + bucket] = total;
      total += count;
    }
  }
  starts[buckets] = n;
  coforall task in 0..<tasks {
    const start = chunkStart(n, tasks, task);
    scatter(__offset(data, start), scratch, chunkStart(n, tasks, task + 1) - start,
            __offset(positions, task * buckets), shift, buckets, order);
  }
  _free(positions);
}

private proc radixSortInPlace(data, scratch, n: int, const ref order): void {
  const tasks = tasksFor(n);
  if tasks == 1 {
    radixSortInto(data, scratch, n, order);
    _moveElements(data, scratch, n);
    return;
  }
  const varying = varyingBitsInParallel(data, n, tasks, order);
  if varying == 0 then return;
  const buckets = 1 << streamingDigitBits;
  const starts = _allocate(int, buckets + 1);
  scatterInParallel(data, scratch, n, tasks, starts, __max(0, varying - streamingDigitBits), order);

  // Tasks take whole buckets in turn. One too large for a fair share gets all the tasks afterwards.
  const fairShare = __max(n / (4 * tasks), 2 * taskGrain);
  var nextBucket: atomic int;
  coforall task in 0..<tasks with (ref nextBucket) {
    var bucket = nextBucket.fetchAdd(1);
    while bucket < buckets {
      const start = starts[bucket];
      const count = starts[bucket + 1] - start;
      if count > fairShare then _moveElements(__offset(data, start), __offset(scratch, start), count);
      else radixSortInto(__offset(scratch, start), __offset(data, start), count, order);
      bucket = nextBucket.fetchAdd(1);
    }
  }
  for bucket in 0..<buckets {
    const start = starts[bucket];
    const count = starts[bucket + 1] - start;
    if count > fairShare then radixSortInPlace(__offset(data, start), __offset(scratch, start), count, order);
  }
  _free(starts);
}

// Quicksort that defeats patterns: sorted and reversed input and equal keys take linear time, and bad
// pivots fall back on heapsort.

proc quickSort(data, n: int, const ref order): void {
  if orderIfMonotonic(data, n, order) then return;
  sortPartitions(data, n, false, 2 * bitLength(n: uint), tasksFor(n), order);
}

// Finishes, and returns true, if the input ascends or strictly descends.
private proc orderIfMonotonic(data, n: int, const ref order): bool {
  const descends = order.less(data[1], data[0]);
  for i in 2..<n {
    if order.less(data[i], data[i - 1]) != descends then return false;
  }
  if descends then reverse(data, n);
  return true;
}

private inline proc medianOfThree(data, a: int, b: int, c: int, const ref order): int {
  const belowB = order.less(data[a], data[b]);
  if belowB != order.less(data[a], data[c]) then return a;
  return if belowB == order.less(data[b], data[c]) then b else c;
}

// A median of medians, from a sample that grows as about the square root of `n`.
private proc choosePivot(data, start: int, n: int, const ref order): int {
  const eighth = n >> 3;
  const middle = start + 4 * eighth;
  const last = start + 7 * eighth;
  if eighth < 8 then return medianOfThree(data, start, middle, last, order);
  return medianOfThree(data, choosePivot(data, start, eighth, order), choosePivot(data, middle, eighth, order),
                       choosePivot(data, last, eighth, order), order);
}

// Moves to the front the elements below the pivot, or with `orEqual` those not above it, and counts them.
private proc partition(data, n: int, pivotPlace, param orEqual: bool, const ref order): int {
  // A private image of the pivot can stay in registers across the stores.
  var pivot = __take(pivotPlace[0]);
  var boundary = 0;
  if __sizeOf(data.eltType) <= 48 {
    // Exchanging every element costs less than a branch that cannot be predicted.
    for i in 0..<n {
      const inFront = if orEqual then !order.less(pivot, data[i]) else order.less(data[i], pivot);
      exchange(data, i, boundary);
      boundary += inFront: int;
    }
  } else {
    for i in 0..<n {
      const inFront = if orEqual then !order.less(pivot, data[i]) else order.less(data[i], pivot);
      if inFront {
        exchange(data, i, boundary);
        boundary += 1;
      }
    }
  }
  __forget(pivot);
  return boundary;
}

// Partitions two parts at once, then exchanges the back of the first with the front of the second.
private proc partitionInParallel(data, n: int, pivotPlace, tasks: int, const ref order): int {
  if tasks < 2 || n < 2 * taskGrain then return partition(data, n, pivotPlace, false, order);
  const split = chunkStart(n, tasks, tasks / 2);
  var firstFront = 0;
  var secondFront = 0;
  cobegin with (ref firstFront, ref secondFront) {
    firstFront = partitionInParallel(data, split, pivotPlace, tasks / 2, order);
    secondFront = partitionInParallel(__offset(data, split), n - split, pivotPlace, tasks - tasks / 2, order);
  }
  const misplaced = __min(split - firstFront, secondFront);
  const low = firstFront;
  const high = split + secondFront - misplaced;
  coforall task in 0..<tasks {
    for i in chunkStart(misplaced, tasks, task)..<chunkStart(misplaced, tasks, task + 1) do
      exchange(data, low + i, high + i);
  }
  return firstFront + secondFront;
}

// With `followsPivot`, `data[-1]` is an earlier pivot that no element is below. `tasks` is this run's
// share of the workers.
private proc sortPartitions(in data, in n: int, in followsPivot: bool, in depthLeft: int, tasks: int,
                            const ref order): void {
  while n > smallRun {
    if depthLeft == 0 {
      heapSort(data, n, order);
      return;
    }
    depthLeft -= 1;
    exchange(data, 0, choosePivot(data, 0, n, order));

    // A pivot equal to the earlier one is the least key, so all of its copies can be set aside.
    if followsPivot && !order.less(data[-1], data[0]) {
      const equal = 1 + partition(__offset(data, 1), n - 1, data, true, order);
      data = __offset(data, equal);
      n -= equal;
      continue;
    }

    const below = partitionInParallel(__offset(data, 1), n - 1, data, tasks, order);
    exchange(data, 0, below);
    if n > taskGrain {
      sortBothSides(data, n, below, followsPivot, depthLeft, (tasks + 1) / 2, order);
      return;
    }
    sortPartitions(data, below, followsPivot, depthLeft, 1, order);
    data = __offset(data, below + 1);
    n -= below + 1;
    followsPivot = true;
  }
  insertEach(data, n, order);
}

private proc sortBothSides(data, n: int, pivot: int, followsPivot: bool, depthLeft: int, tasks: int,
                           const ref order): void {
  cobegin {
    sortPartitions(data, pivot, followsPivot, depthLeft, tasks, order);
    sortPartitions(__offset(data, pivot + 1), n - pivot - 1, true, depthLeft, tasks, order);
  }
}

private proc siftDown(data, in parent: int, n: int, const ref order): void {
  while 2 * parent + 1 < n {
    var child = 2 * parent + 1;
    if child + 1 < n && order.less(data[child], data[child + 1]) then child += 1;
    if !order.less(data[parent], data[child]) then return;
    exchange(data, parent, child);
    parent = child;
  }
}

proc heapSort(data, n: int, const ref order): void {
  for parent in __count(n / 2 - 1, n / 2, -1) do siftDown(data, parent, n, order);
  for last in __count(n - 1, n - 1, -1) {
    exchange(data, 0, last);
    siftDown(data, 0, last, order);
  }
}

// Merge sort: stable.

proc mergeSort(data, n: int, const ref order): void {
  const scratch = _allocate(data.eltType, n);
  sortAndMerge(data, scratch, n, order);
  _free(scratch);
}

private proc sortAndMerge(data, scratch, n: int, const ref order): void {
  if n <= smallRun {
    insertEach(data, n, order);
    return;
  }
  const half = n / 2;
  if n > taskGrain {
    cobegin {
      sortAndMerge(data, scratch, half, order);
      sortAndMerge(__offset(data, half), __offset(scratch, half), n - half, order);
    }
  } else {
    sortAndMerge(data, scratch, half, order);
    sortAndMerge(__offset(data, half), __offset(scratch, half), n - half, order);
  }
  if order.less(data[half], data[half - 1]) then merge(data, scratch, half, n, order);
}

// The first half moves aside, so the output never overtakes what is left of the second.
private proc merge(data, scratch, half: int, n: int, const ref order): void {
  _moveElements(scratch, data, half);
  var left = 0;
  var right = half;
  while left < half && right < n {
    const output = left + right - half;
    if order.less(data[right], scratch[left]) {
      move(data, output, data, right);
      right += 1;
    } else {
      move(data, output, scratch, left);
      left += 1;
    }
  }
  _moveElements(__offset(data, left + right - half), __offset(scratch, left), half - left);
}

// Timsort: a stable merge of the runs that the input already has.

proc mergeRuns(data, n: int, shortestRun: int, const ref order): void {
  const scratch = _allocate(data.eltType, n);
  // Each pending run is over twice as long as the next, so a word's worth of them is enough.
  var starts: 65*int;
  var pending = 0;
  var end = 0;
  while end < n {
    starts(pending) = end;
    pending += 1;
    end += prepareRun(__offset(data, end), n - end, shortestRun, order);
    while pending > 1 {
      const start = starts(pending - 2);
      const middle = starts(pending - 1);
      if end < n && middle - start > 2 * (end - middle) then break;
      if order.less(data[middle], data[middle - 1]) then
        merge(__offset(data, start), scratch, middle - start, end - start, order);
      pending -= 1;
    }
  }
  _free(scratch);
}

// Makes the leading run ascend, extends it to `shortestRun` elements, and returns its length.
private proc prepareRun(data, n: int, shortestRun: int, const ref order): int {
  if n < 2 then return n;
  const descends = order.less(data[1], data[0]);
  var length = 2;
  while length < n && order.less(data[length], data[length - 1]) == descends do length += 1;
  if descends then reverse(data, length);
  const extended = __max(length, __min(n, shortestRun));
  insertEachByBisection(data, extended, order, length);
  return extended;
}
