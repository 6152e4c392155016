// Each container holds objects of every management and nilability, alone and in tuples, and frees each once.
use List, Map, Set, SortedMap, SortedSet, Heap, LinkedLists, Sort;

var live = 0;

class Item {
  var rank: int;
  proc postinit() do live += 1;
  proc deinit() do live -= 1;
}

proc rankOf(const ref x): int do return if isTuple(x) then rankOf(x(0)) else x!.rank;

record byRank: keyComparator {
  proc key(const ref x) do return rankOf(x);
}

var lent: list(owned Item);

proc make(type T, rank: int): T {
  if isTupleType(T) {
    return (make(T(0), rank), make(T(1), rank));
  } else if isOwnedClassType(T) || isSharedClassType(T) {
    return new T(rank);
  } else {
    lent.pushBack(new Item(rank));
    return lent.last.borrow(): T;
  }
}

proc exercise(type T) {
  var items: list(T);
  var linked: LinkedList(T);
  var table: map(int, T);
  var guarded: map(int, T, parSafe=true);
  var members: set(T);
  var ordered = new sortedMap(int, T);
  var ranked = new sortedSet(T, comparator=new byRank());
  var queue = new heap(T, comparator=new byRank());
  for rank in [3, 1, 4, 5, 9, 2, 6, 8, 7] {
    items.insert(0, make(T, rank));
    linked.append(make(T, rank));
    table.addOrReplace(rank % 4, make(T, rank));
    guarded.addOrReplace(rank % 4, make(T, rank));
    members.add(make(T, rank));
    ordered.addOrReplace(rank % 4, make(T, rank));
    ranked.add(make(T, rank % 4));
    queue.push(make(T, rank));
  }
  sort(items, new byRank());
  items.replace(0, make(T, 0));
  table.remove(0);
  ordered.remove(0);
  writeln(T: string, ": ", rankOf(items.popBack()), " ", rankOf(linked.pop_front()), " ",
          rankOf(table.getAndRemove(3)), " ", rankOf(guarded.getAndRemove(3)), " ", rankOf(guarded[1]), " ",
          members.size, " ", rankOf(ordered.getAndRemove(3)), " ", ranked.size, " ", rankOf(queue.pop()));
}

proc check(type T) {
  exercise(T);
  lent.clear();
  assert(live == 0, T: string);
}

check(owned Item);
check(owned Item?);
check(shared Item);
check(shared Item?);
check(borrowed Item);
check(borrowed Item?);
check(unmanaged Item);
check(unmanaged Item?);
check((shared Item, shared Item?));
check((owned Item, owned Item?));
