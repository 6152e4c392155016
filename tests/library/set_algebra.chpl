// Set operators, and inclusion as an order.
use Set, Sort;

proc show(s) {
  var elements = s.toArray();
  sort(elements);
  writeln(elements);
}

const a = new set(int, 1..5), b = new set(int, 4..7);
show(a | b);
show(a & b);
show(a - b);
show(a ^ b);
writeln((a & b) < a, " ", a <= b, " ", a.isDisjoint(b - a), " ", (a | b) == (b | a));
