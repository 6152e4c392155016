class Node { var id: int; }

proc keep(ref slot: borrowed Node?, node: borrowed Node) {
  slot = node; // refused
}

const node = new Node(1);
var slot: borrowed Node? = nil;
keep(slot, node.borrow());
