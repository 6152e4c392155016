class Node { var value: int; var next: unmanaged Node?; }
record sample { var small: int(8); var half: real(32); var wide: 40*uint(16); }

const limit = 7;
var counter = 0;
var head: unmanaged Node?;
for target in Locales do on target do head = new unmanaged Node(here.id, head);

on Locales[1] {
  var mine: sample;
  var values: [1..5] int;
  writeln((counter.locale.id, limit.locale.id, mine.locale.id, values[3].locale.id, values.locale.id));
  on Locales[2] {
    mine.small = -3;
    mine.half = 0.5;
    mine.wide[39] = 65535;
    var copy = mine;
    copy.small -= 1;
    mine = copy;
    values = [1, 2, 3, 4, 5] * limit;
    on values[2] do counter += here.id;
  }
  writeln((mine.small, mine.half, mine.wide[39], counter), " ", values);

  while head != nil {
    const node = head!;
    write(node.value, "@", node.locale.id, if node.next == nil then "\n" else " ");
    head = node.next;
    delete node;
  }
}

var large: [1..3_000_000] int = 1..3_000_000;
on Locales[2] {
  var copy = large;
  writeln(copy[1].locale.id, " ", + reduce copy);
}
