// Random edits leave a list and a linked list with the contents that a plain array would have.
use List, LinkedLists, Random;

proc check(param parSafe: bool, seed: int) {
  var random = new randomStream(int, seed);
  var items = new list(string, parSafe);
  var model: [0..<2000] string;
  var size = 0;

  proc removeFromModel(at: int) {
    size -= 1;
    for i in at..<size do model[i] = model[i + 1];
  }

  for 1..1000 {
    const text = random.next(0, 30): string;
    const at = random.next(0, size);
    select random.next(0, 7) {
      when 0, 1, 2 {
        assert(items.pushBack(text) == size);
        model[size] = text;
        size += 1;
      }
      when 3 {
        assert(items.insert(at, text) && !items.insert(size + 2, text));
        for i in at..<size by -1 do model[i + 1] = model[i];
        model[at] = text;
        size += 1;
      }
      when 4 do if at < size {
        assert(items.getAndRemove(at) == model[at]);
        removeFromModel(at);
      }
      when 5 {
        var first = -1;
        for i in 0..<size by -1 do if model[i] == text then first = i;
        assert(items.find(text) == first && items.remove(text) == (first >= 0): int);
        if first >= 0 then removeFromModel(first);
      }
      when 6 {
        assert(items.replace(at, text) == (at < size));
        model[at] = text;
      }
      otherwise {
        var copy = items;
        items.clear();
        items = copy;
        copy.pushBack(text);
      }
    }
    assert(items.size == size);
    for (item, i) in zip(items, 0..) do assert(item == model[i]);
  }
  return size > 50;
}

proc checkLinked(seed: int) {
  var random = new randomStream(int, seed);
  var linked: LinkedList(int);
  var model: list(int);
  for 1..1000 {
    const x = random.next(0, 20);
    select random.next(0, 4) {
      when 0, 1 { linked.append(x); model.pushBack(x); }
      when 2 { linked.prepend(x); model.insert(0, x); }
      when 3 { linked.remove(x); model.remove(x); }
      otherwise do if !model.isEmpty() then assert(linked.pop_front() == model.getAndRemove(0));
    }
    assert(linked.size == model.size && new list(linked) == model);
    if !model.isEmpty() then assert(linked.first() == model.first && linked.last() == model.last);
  }
  return model.size > 50;
}

writeln(check(false, 1), " ", check(true, 2), " ", checkLinked(3));

var doubled: list(int) = 1..5;
doubled.pushBack(doubled);
writeln(doubled);
