class Node { var id: int; }

proc main() {
  var kept: borrowed Node? = nil;
  {
    const node = new Node(1);
    kept = node.borrow(); // refused
  }
  writeln(kept);
}
