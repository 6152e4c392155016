class Node {
  const id: int;

  proc deinit() {
    writeln("free ", id);
  }
}

proc makeNodes() {
  const D = {1..2};
  var nodes: [D] owned Node = for i in D do new Node(i);
  return nodes;
}

{
  // The array outlives the variable that held its domain.
  const nodes = makeNodes();
  writeln(nodes.domain, " ", nodes[2].id);
}
writeln("done");
