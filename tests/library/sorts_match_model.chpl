// Every named sort orders random input as counting does, never copies an element, and is stable where it says so.
use Sort, Search, Random;

var copies: atomic int;

record entry {
  var key, id: int;

  proc init(key: int = 0, id: int = 0) {
    this.key = key;
    this.id = id;
  }

  proc init=(other: entry) {
    this.init(other.key, other.id);
    copies.add(1);
  }
}

operator =(ref a: entry, b: entry) {
  (a.key, a.id) = (b.key, b.id);
  copies.add(1);
}

record byKey: keyComparator {
  proc key(x: entry) do return x.key;
}

record byComparison: relativeComparator {
  proc compare(x: entry, y: entry) do return x.key - y.key;
}

record byDigits: keyPartComparator {
  proc keyPart(x: entry, i: int) {
    if i > 1 then return (keyPartStatus.pre, 0);
    return (keyPartStatus.returned, if i == 0 then x.key / 10 else x.key % 10);
  }
}

const names = ["sort", "quick", "heap", "shell", "selection", "msbRadix",
               "stable", "insertion", "binaryInsertion", "merge", "tim", "bubble", "twoArrayRadix"];
const firstStable = 6;

proc run(name: string, ref data, comparator) {
  select name {
    when "sort" do sort(data, comparator);
    when "quick" do QuickSort.quickSort(data, comparator);
    when "heap" do HeapSort.heapSort(data, comparator);
    when "shell" do ShellSort.shellSort(data, comparator);
    when "selection" do SelectionSort.selectionSort(data, comparator);
    when "msbRadix" do MSBRadixSort.msbRadixSort(data, comparator);
    when "stable" do sort(data, comparator, stable=true);
    when "insertion" do InsertionSort.insertionSort(data, comparator);
    when "binaryInsertion" do BinaryInsertionSort.binaryInsertionSort(data, comparator);
    when "merge" do MergeSort.mergeSort(data, comparator);
    when "tim" do TimSort.timSort(data, comparator);
    when "bubble" do BubbleSort.bubbleSort(data, comparator);
    when "twoArrayRadix" do TwoArrayRadixSort.twoArrayRadixSort(data, comparator);
  }
}

var random = new randomStream(int, 11);

proc check(which: int, n: int, stride: int, comparator) {
  var data: [0..<n * stride by stride] entry;
  var keys: [0..<n] int;
  const hasRuns = random.next(0, 1) == 1;
  for (element, i) in zip(data, 0..) {
    keys[i] = if hasRuns then abs(i % 120 - 60) else random.next(0, 60);
    (element.key, element.id) = (keys[i], i);
  }
  copies.write(0);
  run(names[which], data, comparator);
  assert(copies.read() == 0 && isSorted(data, comparator), names[which]);

  var position = 0;
  var seen: [0..<n] bool;
  for key in 0..60 {
    const start = position;
    for i in 0..<n do if keys[i] == key {
      const ref element = data[position * stride];
      assert(element.key == key && keys[element.id] == key && !seen[element.id], names[which]);
      if which >= firstStable then assert(element.id == i, names[which]);
      seen[element.id] = true;
      position += 1;
    }
    const (found, at) = binarySearch(data, new entry(key), comparator);
    assert(found == (position > start) && (if found then data[at].key == key else at == start * stride));
    assert(!found || linearSearch(data, new entry(key), comparator) == (true, start * stride));
  }
}

for which in names.domain {
  for n in [0, 1, 2, 21, 300] {
    check(which, n, 1, new byKey());
    check(which, n, 3, new byComparison());
    check(which, n, 1, new byDigits());
  }
}

// Large enough to be shared among tasks.
for which in [0, 1, firstStable] {
  check(which, 35000, 1, new byKey());
  check(which, 35000, 1, new byComparison());
}
writeln("sorted");
