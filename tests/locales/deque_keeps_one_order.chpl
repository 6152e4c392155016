// Seeded operations from any locale agree with a list, and tasks that race lose nothing.
use DistributedDeque, List, Random;

var random = new randomStream(int, 3);
var deque = new DistDeque(int, cap = 12), model: list(int);
for step in 1..300 {
  const choice = random.next(0, 4), hasRoom = model.size < 12, hasAny = model.size > 0;
  var wasAdded: bool, taken: (bool, int);
  on Locales[random.next(0, numLocales - 1)] do select choice {
    when 0, 1 do wasAdded = deque.pushBack(step);
    when 2 do wasAdded = deque.pushFront(step);
    when 3 do taken = deque.popBack();
    when 4 do taken = deque.popFront();
  }
  assert(if choice < 3 then wasAdded == hasRoom else taken(0) == hasAny);
  if wasAdded then model.insert(if choice == 2 then 0 else model.size, step);
  if taken(0) then assert(taken(1) == model.getAndRemove(if choice == 3 then model.size - 1 else 0));
  if step % 20 == 0 then assert(model.toArray().equals(for x in deque.these(Ordering.FIFO) do x));
}
deque.clear();

var queue = new DistDeque(int);
coforall loc in Locales do on loc do
  for i in 1..50 do queue.enqueue(1000 * here.id + i);
var latest: [LocaleSpace] int;
for x in queue {
  assert(x % 1000 == latest[x / 1000] + 1);
  latest[x / 1000] += 1;
}
writeln(latest, "; ", queue.size, " ", deque.size);

for word in 1..4 do deque.push(word);
writeln(deque, " ", for x in deque.these(Ordering.LIFO) do x);
forall (x, place) in zip(deque, 1..4) do assert(x == place);
