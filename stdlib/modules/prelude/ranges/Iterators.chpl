// How loops walk grids of ordinals, and how they share them among tasks.

/* The role of an overload of an iterator in a `forall` loop. */
enum iterKind { leader, follower, standalone }

/* The tasks that a data-parallel loop uses. 0 stands for `here.maxTaskPar`. */
config const dataParTasksPerLocale = 0;
/* Whether a loop makes its full number of tasks even while others are running. */
config const dataParIgnoreRunningTasks = false;
/* The fewest iterations that are worth a task. */
config const dataParMinGranularity = 1;

/* Below this many elements, the library's own cheap loops stay in one task. */
param _parallelGrain = 32768;

/* How many tasks should share `count` iterations: never more than `count`. */
proc _taskCountFor(count: int): int do
  return _taskCountUnder(count, dataParTasksPerLocale, dataParIgnoreRunningTasks, dataParMinGranularity);

/* The same under other settings, such as a distribution's. */
inline proc _taskCountUnder(count: int, dataParTasksPerLocale: int, dataParIgnoreRunningTasks: bool,
                            dataParMinGranularity: int): int {
  if dataParTasksPerLocale < 0 then _haltRange("dataParTasksPerLocale must be >= 0");
  if dataParMinGranularity <= 0 then _haltRange("dataParMinGranularity must be > 0");
  if count <= 1 then return count;
  if _inSerial() then return 1;
  var tasks = if dataParTasksPerLocale > 0 then dataParTasksPerLocale else here.maxTaskPar: int;
  if !dataParIgnoreRunningTasks then tasks -= __max((here.runningTasks(): int) - 1, 0);
  const worthwhile = if dataParMinGranularity > 1 then __div(count, dataParMinGranularity) else count;
  return __max(1, __min(tasks, worthwhile));
}

inline proc _elementCount(extents): int {
  var count = extents(0);
  for param d in 1..<extents.size do count *= extents(d);
  return count;
}

/* Whether a promotion that has no loop or slow call in it is done before another task could start. */
inline proc __isShortGrid(extents): bool do return _elementCount(extents) < 2048;

inline proc _taskCountForGrid(extents): int {
  var longest = extents(0);
  for param d in 1..<extents.size do longest = __max(longest, extents(d));
  return __min(_taskCountFor(_elementCount(extents)), longest);
}

/* The start and length of one of `tasks` near-equal blocks of `count` iterations. */
inline proc _blockOf(count: int, task: int, tasks: int): (int, int) {
  const share = __div(count, tasks), extra = count - share * tasks;
  // Block `t` starts at the ceiling of `count * t / tasks`, computed so that it cannot overflow.
  const before = __div(extra * task + tasks - 1, tasks), through = __div(extra * (task + 1) + tasks - 1, tasks);
  return (task * share + before, share + through - before);
}

/* One task's part of a grid, which is cut along its first dimension that has enough rows. */
inline proc _chunkOf(extents, task: int, tasks: int) {
  var chunk = for param d in 0..<extents.size do 0..<extents(d);
  var uncut = tasks > 1;
  for param d in 0..<extents.size {
    if uncut && extents(d) >= tasks {
      const (start, length) = _blockOf(extents(d), task, tasks);
      chunk(d) = start..<start + length;
      uncut = false;
    }
  }
  return chunk;
}

/* Whether a leader's `followThis` is a tuple of `rank` ranges. */
proc _isGridChunk(followThis, param rank: int) param {
  if __typeKind(followThis.type) != "tuple" then return false;
  else return followThis.size == rank && isRange(followThis(0));
}

/* Every tuple of ordinals within `extents`, in row-major order. */
iter __ordinals(extents) {
  if extents.size == 1 {
    foreach i in __count(0, extents(0), 1) do yield (i,);
  } else if extents.size == 2 {
    const rows = extents(0), columns = extents(1);
    foreach i in __count(0, rows, 1) do
      foreach j in __count(0, columns, 1) do yield (i, j);
  } else if extents.size == 3 {
    const planes = extents(0), rows = extents(1), columns = extents(2);
    foreach i in __count(0, planes, 1) do
      foreach j in __count(0, rows, 1) do
        foreach k in __count(0, columns, 1) do yield (i, j, k);
  } else {
    const leading = for param d in 0..<extents.size - 1 do extents(d);
    const columns = extents(extents.size - 1);
    foreach outer in __ordinals(leading) do
      foreach k in __count(0, columns, 1) do yield ((...outer), k);
  }
}

/* Every tuple of indices in the product of a tuple of ranges, in row-major order. */
iter _gridIndices(dims) {
  if dims.size == 1 {
    foreach i in dims(0) do yield (i,);
  } else if dims.size == 2 {
    const rows = dims(0), columns = dims(1);
    foreach i in rows do
      foreach j in columns do yield (i, j);
  } else if dims.size == 3 {
    const planes = dims(0), rows = dims(1), columns = dims(2);
    foreach i in planes do
      foreach j in rows do
        foreach k in columns do yield (i, j, k);
  } else {
    const leading = for param d in 0..<dims.size - 1 do dims(d);
    const columns = dims(dims.size - 1);
    foreach outer in _gridIndices(leading) do
      foreach k in columns do yield ((...outer), k);
  }
}

private inline proc _ordinalRange(r: range(?)) {
  if r.idxType == int then return r;
  else return _castRange(int, r.bounds, r.strides, r);
}

/* Every tuple of ordinals in a leader's chunk. */
iter __chunkOrdinals(followThis) {
  const dims = for param d in 0..<followThis.size do _ordinalRange(followThis(d));
  foreach ordinals in _gridIndices(dims) do yield ordinals;
}

inline proc __checkZip(leaderExtents, followerExtents) {
  for param d in 0..<leaderExtents.size {
    if leaderExtents(d) != followerExtents(d) {
      if leaderExtents.size == 1 then __haltZipLength();
      else _haltZipShape(d);
    }
  }
}

/* Halts unless a follower with these extents has all that the leader's chunk asks for. */
inline proc _checkChunk(followThis, extents) {
  for param d in 0..<extents.size do
    if !_chunkFits(followThis(d), extents(d)) then _haltZipShape(d);
}

inline proc _chunkFits(ordinals: range(?), extent: int): bool {
  const wanted = _ordinalRange(ordinals);
  if wanted.__isUnbounded then return true;
  else return wanted._count() == 0 || wanted._alignedHigh() < extent;
}

@noReturn
proc _haltRangeZip() {
  halt("size mismatch in zippered iteration");
}

@noReturn
proc _haltZipShape(dimension: int) {
  halt("size mismatch in zippered iteration (dimension ", dimension, ")");
}

inline proc __checkParallelZip(leaderExtents, followerExtents) {
  for param d in 0..<leaderExtents.size {
    if leaderExtents(d) > followerExtents(d) then _haltZipShape(d);
    if leaderExtents(d) < followerExtents(d) then __haltZipLength();
  }
}

/* Any iterator value as a plain call to a serial iterator, which a loop can suspend. */
iter __inSequence(source) {
  for element in source do yield element;
}
