class Node { var id: int; }

proc make() {
  const node = new Node(1);
  return node.borrow(); // refused
}
writeln(make());
