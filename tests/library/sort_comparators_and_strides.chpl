// The three kinds of comparator, stability, and elements that are not adjacent or cannot be copied.
use Sort;

record byLength: keyComparator {
  proc key(word: string) do return word.size;
}

record byLastByte: keyPartComparator {
  proc keyPart(word: string, i: int) {
    if i >= word.numBytes then return (keyPartStatus.pre, 0);
    return (keyPartStatus.returned, word.byte(word.numBytes - 1 - i): int);
  }
}

var words = ["pear", "fig", "plum", "date", "yam"];
sort(words, new byLength(), stable=true);
writeln(words);
sort(words, new byLastByte());
writeln(words);
sort(words, new reverseComparator());
writeln(words);

var numbers = [9.5, 1.0, -3.0, 2.0, 0.5, 3.0];
sort(numbers[0..5 by 2]);
writeln(numbers);

class Box { const value: int; }
record byValue: keyComparator {
  proc key(box) do return box.value;
}
var boxes = [new Box(3), new Box(1), new Box(2)];
sort(boxes, new byValue());
writeln(boxes[0].value, boxes[1].value, boxes[2].value);
