class Node { var id: int; }

const root = new Node(1);

proc rootFor(key: borrowed Node) lifetime return root do return root.borrow();

proc keep(ref slot: borrowed Node?, node: borrowed Node) lifetime slot < node {
  slot = node;
}

proc main() {
  var kept: borrowed Node? = nil;
  {
    const key = new Node(0);
    kept = rootFor(key.borrow());
  }
  writeln(kept!.id);

  const other = new Node(2);
  keep(kept, other.borrow());
  writeln(kept!.id);

  var maybe: owned Node? = nil;
  if maybe != nil then writeln(maybe!.id);
  for id in 1..3 do maybe = new Node(id);
  writeln(maybe!.id);
}
