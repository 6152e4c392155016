// Dynamic iterators and range chunks cover each index once, whatever the sizes.
use DynamicIters, RangeChunk;

for size in [0, 1, 7, 100] do for tasks in [0, 1, 3, 200] do for stride in [1, -3] {
  const indices = 5..#(size * abs(stride)) by stride;
  var visits: [indices] atomic int;
  forall i in dynamic(indices, chunkSize=4, numTasks=tasks) do visits[i].add(1);
  forall i in guided(indices, tasks) do visits[i].add(1);
  forall (i, j) in zip(adaptive(indices, tasks), indices) do visits[i].add((i == j): int);

  for policy in RemElems {
    var position = 0;
    for part in chunks(indices, tasks + 1, policy) do for i in part {
      assert(i == indices.orderToIndex(position));
      position += 1;
    }
    assert(position == size);
  }
  for count in visits do assert(count.read() == 3);
}

var grid: [1..4, 0..8 by 2] int;
forall (i, j) in dynamic(grid.domain, 2, parDim=1) do grid[i, j] += i;
writeln(+ reduce grid);

for policy in RemElems do writeln(policy, " ", chunks(1..10, 4, policy), " | ", chunksOrder(1..10, 4, policy));
