class Node { var id: int; }

proc main() {
  var node: owned Node? = new Node(1);
  node = nil;
  writeln(node!.id); // refused
}
