// Random edits leave hashed and sorted maps with the entries of an array indexed by key.
use Map, SortedMap, Sort, Random;

proc check(in table, seed: int, param isSortedMap: bool) {
  param keys = 200;
  var random = new randomStream(int, seed);
  var present: [0..<keys] bool;
  var values: [0..<keys] string;

  for step in 1..4000 {
    const key = random.next(0, keys - 1);
    const text = "v" + step: string;
    select random.next(0, 5) {
      when 0 {
        assert(table.add(key, text) != present[key]);
        if !present[key] then values[key] = text;
        present[key] = true;
      }
      when 1 {
        table.addOrReplace(key, text);
        (present[key], values[key]) = (true, text);
      }
      when 2 {
        table[key] += "+";
        (present[key], values[key]) = (true, values[key] + "+");
      }
      when 3 {
        assert(table.remove(key) == present[key]);
        (present[key], values[key]) = (false, "");
      }
      when 4 do if present[key] {
        assert(table.getAndRemove(key) == values[key]);
        (present[key], values[key]) = (false, "");
      }
      otherwise do assert(table.contains(key) == present[key]);
    }
    if step % 100 == 0 {
      const copy = table;
      assert(copy == table && copy.size == + reduce present);
      for (k, v) in zip(copy.keys(), copy.values()) do assert(present[k] && values[k] == v && copy[k] == v);
      if isSortedMap then assert(isSorted(copy.keysToArray(), table.comparator));
    }
  }
  return table.size > 0;
}

writeln(check(new map(int, string), 1, false));
writeln(check(new map(int, string, parSafe=true), 2, false));
writeln(check(new sortedMap(int, string), 3, true));
writeln(check(new sortedMap(int, string, true, new reverseComparator()), 4, true));
