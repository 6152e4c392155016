// The cost of a task: a recursion that spawns two at every level.
config const depth = 20;

proc leaves(depth: int): int {
  if depth == 0 then return 1;
  var left, right: int;
  cobegin with (ref left, ref right) {
    left = leaves(depth - 1);
    right = leaves(depth - 1);
  }
  return left + right;
}

writeln(leaves(depth));
