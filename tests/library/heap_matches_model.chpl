// Whatever is pushed and popped, a heap's top is the greatest element that it holds.
use Heap, List, Random;

proc check(in queue, seed: int, sign: int) {
  var random = new randomStream(int, seed);
  var model: list(int);
  for 1..1500 {
    if model.isEmpty() || random.next(0, 4) < 3 {
      const x = random.next(-50, 50);
      queue.push(x);
      model.pushBack(x);
    } else {
      const best = sign * (max reduce (for x in model do sign * x));
      assert(queue.top() == best && queue.pop() == best);
      model.remove(best);
    }
    assert(queue.size == model.size);
  }
  const copy = queue;
  for x in queue.consume() do assert(model.remove(x) == 1);
  return model.isEmpty() && queue.isEmpty() && !copy.isEmpty();
}

writeln(check(new heap(int), 1, 1), " ", check(new heap(int, comparator=new reverseComparator()), 2, -1));

var words = createHeap(["fig", "yew", "oak"]);
words.push(["ash", "pine"]);
writeln(words.consume());
