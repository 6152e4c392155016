// Many tasks add to and take from each parSafe container, and every element is accounted for.
use List, Map, Set, SortedMap, SortedSet, Heap;

const tasks = 16, each = 400, total = tasks * each;

var items = new list(int, parSafe=true);
var table = new map(int, int, parSafe=true);
var members = new set(int, parSafe=true);
var ordered = new sortedMap(int, int, parSafe=true);
var ranked = new sortedSet(int, parSafe=true);
var queue = new heap(int, parSafe=true);
var tally = new map(int, int, parSafe=true);
tally.add(0, 0);

record increment {
  proc this(const ref key: int, ref count: int) {
    count += 1;
    return count;
  }
}

coforall task in 0..<tasks with (ref items, ref table, ref members, ref ordered, ref ranked, ref queue, ref tally) {
  for i in task * each + 1..#each {
    items.pushBack(i);
    table[i] = i;
    members.add(i);
    ordered[i] = i;
    ranked.add(i);
    queue.push(i);
    tally.update(0, new increment());
    if i % 16 == 0 then currentTask.yieldExecution();
  }
}

const sum = total * (total + 1) / 2;
writeln((+ reduce items, + reduce table.values(), + reduce members) == (sum, sum, sum));
writeln((+ reduce ordered.values(), + reduce ranked, + reduce queue) == (sum, sum, sum), " ", tally[0] == total);

var taken: atomic int;
coforall task in 0..<tasks with (ref items, ref table, ref members, ref ordered, ref ranked, ref queue) {
  for 1..each do taken.add(items.popBack() + queue.pop());
  for i in 1..total by 4 align task {
    taken.add(i * (table.remove(i) + members.remove(i) + ordered.remove(i) + ranked.remove(i)));
  }
}
writeln(taken.read() == 6 * sum, " ", items.size + table.size + members.size + ordered.size + ranked.size + queue.size);

var gathered: list(int);
forall i in 1..total with (+ reduce gathered) do gathered.pushBack(i);
writeln(gathered.size == total, " ", + reduce gathered == sum);
