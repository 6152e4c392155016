/* Iterators for `forall` loops whose iterations take uneven time. Tasks claim chunks as they go.

   Each takes a bounded range or a rectangular domain, which is divided along dimension `parDim`. A
   `numTasks` of zero means as many as a plain `forall` may use. In a `for` loop, or behind another leader
   in a `zip`, they yield what the range or domain does. */

/* How `adaptive` steals: from the front of one block until it is empty (`Whole`), from each block in turn
   (`RoundRobin`), or from the back of one block until it is empty (`WholeTail`). */
enum Method { Whole = 0, RoundRobin = 1, WholeTail = 2 }

/* The way that `adaptive` steals. */
config param methodStealing = Method.Whole;

private proc extentOf(c, parDim: int): int {
  if isRange(c) {
    return c.size;
  } else {
    if parDim < 0 || parDim >= c.rank then halt("parDim must be a dimension of the domain");
    return if c.size == 0 then 0 else c.dim(parDim).size;
  }
}

private proc taskCount(numTasks: int, mostUseful: int): int {
  if numTasks < 0 then halt("numTasks must not be negative");
  const wanted = if numTasks > 0 then numTasks else _taskCountFor(mostUseful);
  return __min(wanted, mostUseful);
}

// What a leader yields for the positions `first..<end` of dimension `parDim`.
private proc chunkOf(c, parDim: int, first: int, end: int) {
  if isRange(c) {
    return (first..<end,);
  } else {
    var chunk: c.rank*range;
    for param d in 0..<c.rank do chunk(d) = if d == parDim then first..<end else 0..<c.dim(d).size;
    return chunk;
  }
}

// Claims one of `parts` equal parts of the positions from `next` to `end`, which is empty if none is left.
private proc claimPart(ref next, end: int, parts: int): (int, int) {
  var first = next.read();
  while first < end {
    const last = first + __max(1, (end - first) / parts);
    if next.compareExchange(first, last) then return (first, last);
  }
  return (end, end);
}

// Positions that tasks claim from either end. A claim settles its size first, so the ends never cross.
private record stealable {
  var size: int;
  var claimed, head, tail: atomic int;

  proc ref cover(first: int, end: int) {
    size = end - first;
    head.write(first);
    tail.write(end);
  }

  proc ref claimHalf(fromTail: bool): (int, int) {
    const (before, after) = claimPart(claimed, size, 2);
    const count = after - before;
    const first = if fromTail then tail.fetchSub(count) - count else head.fetchAdd(count);
    return (first, first + count);
  }
}

private inline proc blockStart(extent: int, tasks: int, task: int): int {
  return task * (extent / tasks) + __min(task, extent % tasks);
}

/* Tasks claim `chunkSize` positions at a time. */
iter dynamic(c, chunkSize: integral = 1, numTasks: int = 0, parDim: int = 0) {
  for i in c do yield i;
}

iter dynamic(param tag: iterKind, c, chunkSize: integral = 1, numTasks: int = 0, parDim: int = 0)
where tag == iterKind.leader {
  if chunkSize < 1 then halt("chunkSize must be positive");
  const extent = extentOf(c, parDim);
  const size = __min(chunkSize: int, __max(extent, 1));
  var next: atomic int;
  coforall 0..<taskCount(numTasks, (extent + size - 1) / size) with (ref next) {
    var first = next.fetchAdd(size);
    while first < extent {
      yield chunkOf(c, parDim, first, __min(first + size, extent));
      first = next.fetchAdd(size);
    }
  }
}

iter dynamic(param tag: iterKind, c, chunkSize: integral = 1, numTasks: int = 0, parDim: int = 0, followThis)
where tag == iterKind.follower {
  for i in c.these(tag, followThis) do yield i;
}

/* Each task claims its share of what is left, so chunks shrink as the loop goes on. */
iter guided(c, numTasks: int = 0, parDim: int = 0) {
  for i in c do yield i;
}

iter guided(param tag: iterKind, c, numTasks: int = 0, parDim: int = 0)
where tag == iterKind.leader {
  const extent = extentOf(c, parDim);
  const tasks = taskCount(numTasks, extent);
  var next: atomic int;
  coforall 0..<tasks with (ref next) {
    while true {
      const (first, end) = claimPart(next, extent, tasks);
      if first == end then break;
      yield chunkOf(c, parDim, first, end);
    }
  }
}

iter guided(param tag: iterKind, c, numTasks: int = 0, parDim: int = 0, followThis)
where tag == iterKind.follower {
  for i in c.these(tag, followThis) do yield i;
}

/* Each task works through its own block by halves, and then steals from the others' blocks. */
iter adaptive(c, numTasks: int = 0, parDim: int = 0) {
  for i in c do yield i;
}

iter adaptive(param tag: iterKind, c, numTasks: int = 0, parDim: int = 0)
where tag == iterKind.leader {
  const extent = extentOf(c, parDim);
  const tasks = taskCount(numTasks, extent);
  var blocks: [0..<tasks] stealable;
  for task in 0..<tasks do blocks[task].cover(blockStart(extent, tasks, task), blockStart(extent, tasks, task + 1));
  coforall task in 0..<tasks with (ref blocks) {
    var owner = task;
    var emptyInARow = 0;
    while emptyInARow < tasks {
      const (first, end) = blocks[owner].claimHalf(fromTail=methodStealing == Method.WholeTail && owner != task);
      emptyInARow = if first == end then emptyInARow + 1 else 0;
      if first < end then yield chunkOf(c, parDim, first, end);
      if first == end || (methodStealing == Method.RoundRobin && owner != task) then owner = (owner + 1) % tasks;
    }
  }
}

iter adaptive(param tag: iterKind, c, numTasks: int = 0, parDim: int = 0, followThis)
where tag == iterKind.follower {
  for i in c.these(tag, followThis) do yield i;
}
