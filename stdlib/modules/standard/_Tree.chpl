// The search tree behind sorted sets and maps.
//
// It is weight-balanced: no subtree weighs more than three times its sibling, where weight is size plus
// one. The sizes also find an entry by its rank. Entries never move, so references to them stay valid.

private use Sort only _precedes, chpl_compare;

class _treeNode {
  type keyType;
  type valType;
  var key: keyType;
  var value: valType;
  var size = 1;
  var parent: unmanaged _treeNode(keyType, valType)?;
  // The lesser child, then the greater.
  var children: 2*(unmanaged _treeNode(keyType, valType)?);

  proc init(type keyType, type valType, in key: keyType, in value: valType) {
    this.keyType = keyType;
    this.valType = valType;
    this.key = key;
    this.value = value;
  }
}

private inline proc sizeOf(node): int do return if node == nil then 0 else node!.size;
private inline proc weightOf(node): int do return sizeOf(node) + 1;

private inline proc recount(node) {
  node!.size = sizeOf(node!.children(0)) + sizeOf(node!.children(1)) + 1;
}

private inline proc attach(parent, side: int, child) {
  parent!.children(side) = child;
  if child != nil then child!.parent = parent;
}

private proc leastUnder(in node) {
  while node != nil && node!.children(0) != nil do node = node!.children(0);
  return node;
}

private proc following(in node) {
  if node!.children(1) != nil then return leastUnder(node!.children(1));
  while node!.parent != nil && node!.parent!.children(1) == node do node = node!.parent;
  return node!.parent;
}

private proc deleteUnder(node): void {
  if node == nil then return;
  deleteUnder(node!.children(0));
  deleteUnder(node!.children(1));
  delete node;
}

private proc copyUnder(node): node.type {
  if node == nil then return nil;
  const source: borrowed = node!;
  const ref key = source.key;
  const ref value = source.value;
  const copy: node.type = new unmanaged _treeNode(source.keyType, source.valType, key, value);
  copy!.size = source.size;
  for side in 0..1 do attach(copy, side, copyUnder(source.children(side)));
  return copy;
}

// The tree takes no locks, and is given its comparator with each search.
record _tree {
  type keyType;
  type valType;
  var root: unmanaged _treeNode(keyType, valType)?;

  proc init(type keyType, type valType) {
    this.keyType = keyType;
    this.valType = valType;
  }

  proc init=(const ref other: _tree(?)) {
    this.keyType = other.keyType;
    this.valType = other.valType;
    this.root = copyUnder(other.root);
  }

  proc ref deinit() do deleteUnder(root);

  proc ref clear() {
    deleteUnder(root);
    root = nil;
  }

  inline proc const size: int do return sizeOf(root);

  // The key's node, or else nil and the parent and side at which `insert` should put it.
  proc const locate(const ref key, const ref comparator) {
    var node = root;
    var parent: root.type;
    var side = 0;
    while node != nil {
      const order = chpl_compare(key, node!.key, comparator);
      if order == 0 then break;
      parent = node;
      side = (order > 0): int;
      node = node!.children(side);
    }
    return (node, parent, side);
  }

  inline proc const find(const ref key, const ref comparator) do return this.locate(key, comparator)(0);

  // The nearest node above the key, or below it, or with `orEqual` the key's own.
  proc const neighbour(const ref key, const ref comparator, param above: bool, param orEqual: bool) {
    var node = root;
    var best: root.type;
    while node != nil {
      const liesAbove = if above == orEqual then !_precedes(node!.key, key, comparator)
                        else _precedes(key, node!.key, comparator);
      if liesAbove == above then best = node;
      node = node!.children((!liesAbove): int);
    }
    return best;
  }

  // The node with `rank` nodes before it, or nil.
  proc const atRank(in rank: int) {
    var node = root;
    while node != nil {
      const before = sizeOf(node!.children(0));
      if rank == before then break;
      const side = (rank > before): int;
      if side == 1 then rank -= before + 1;
      node = node!.children(side);
    }
    return node;
  }

  iter const nodes() {
    var node = leastUnder(root);
    while node != nil {
      // Found first, so that the loop's body may remove the node.
      const next = following(node);
      yield node!;
      node = next;
    }
  }

  // The nodes at the ranks that a leader chose.
  iter const nodesAt(followThis) {
    const ranks = followThis(0);
    if ranks.size == 0 then return;
    if (ranks.high: int) >= this.size then __haltZipLength();
    var node = this.atRank(ranks.low: int);
    for 1..ranks.size {
      yield node!;
      node = following(node);
    }
  }

  proc ref insert(parent: root.type, side: int, in key: keyType, in value: valType) {
    const node: root.type = new unmanaged _treeNode(keyType, valType, key, value);
    if parent == nil then root = node;
    else attach(parent, side, node);
    this.rebalanceFrom(parent);
    return node;
  }

  // Takes a node out of the tree. The caller then owns it.
  proc ref unlink(node: root.type) {
    const lesser = node!.children(0);
    const greater = node!.children(1);
    var lowestChanged = node!.parent;
    if lesser == nil || greater == nil {
      this.substitute(node, if lesser == nil then greater else lesser);
    } else {
      const heir = leastUnder(greater);
      lowestChanged = if heir == greater then heir else heir!.parent;
      if heir != greater {
        this.substitute(heir, heir!.children(1));
        attach(heir, 1, greater);
      }
      attach(heir, 0, lesser);
      this.substitute(node, heir);
    }
    this.rebalanceFrom(lowestChanged);
  }

  proc ref remove(const ref key, const ref comparator): bool {
    const node = this.find(key, comparator);
    if node == nil then return false;
    this.unlink(node);
    delete node;
    return true;
  }

  // Removes a node and returns its value.
  proc ref extract(node: root.type): valType {
    this.unlink(node);
    var value = __take(node!.value);
    __deinit(node!.key);
    _free(_bytePointer(node));
    return value;
  }

  proc ref substitute(old: root.type, replacement: root.type) {
    const parent = old!.parent;
    if parent == nil then root = replacement;
    else parent!.children((parent!.children(1) == old): int) = replacement;
    if replacement != nil then replacement!.parent = parent;
  }

  // Lifts the child on `side` into the node's place.
  proc ref rotate(node: root.type, side: int) {
    const child = node!.children(side);
    this.substitute(node, child);
    attach(node, side, child!.children(1 - side));
    attach(child, 1 - side, node);
    recount(node);
    recount(child);
  }

  proc ref rebalanceFrom(in node: root.type) {
    while node != nil {
      const parent = node!.parent;
      recount(node);
      const side = (weightOf(node!.children(1)) > weightOf(node!.children(0))): int;
      const heavy = node!.children(side);
      if weightOf(heavy) > 3 * weightOf(node!.children(1 - side)) {
        if weightOf(heavy!.children(1 - side)) >= 2 * weightOf(heavy!.children(side)) then
          this.rotate(heavy, 1 - side);
        this.rotate(node, side);
      }
      node = parent;
    }
  }
}

operator =(ref lhs: _tree(?), const ref rhs: lhs.type) {
  const copy = copyUnder(rhs.root);
  deleteUnder(lhs.root);
  lhs.root = copy;
}
