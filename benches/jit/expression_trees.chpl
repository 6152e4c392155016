// Allocation and virtual calls: builds, evaluates and frees expression trees.
config const depth = 16, rounds = 40;

class Node {
  proc value(): int do return 0;
}

class Leaf: Node {
  const number: int;
  override proc value() do return number;
}

class Sum: Node {
  var left, right: owned Node;
  override proc value(): int do return left.value() + right.value();
}

class Larger: Node {
  var left, right: owned Node;
  override proc value(): int do return max(left.value(), right.value());
}

proc tree(depth: int, position: int): owned Node {
  if depth == 0 then return new Leaf(position % 97);
  if depth % 2 == 0 then return new Sum(tree(depth - 1, 2 * position), tree(depth - 1, 2 * position + 1));
  return new Larger(tree(depth - 1, 2 * position), tree(depth - 1, 2 * position + 1));
}

var total = 0;
for round in 1..rounds do total += tree(depth, round).value();
writeln(total);
