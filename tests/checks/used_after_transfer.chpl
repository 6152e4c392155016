class Node { var id: int; }

proc main() {
  var first = new Node(1);
  var second = first;
  writeln(first.id); // refused
}
