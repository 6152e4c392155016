// Leaving a loop early releases what its iterator holds, and forall works through the base class.
use Collection, DistributedBag, List;

class Guarded: CollectionImpl(?) {
  var items: list(eltType);
  var isHeld: bool;

  proc init(type eltType) do super.init(eltType);

  override proc add(elt: eltType): bool {
    assert(!isHeld);
    if items.size < 5 then items.pushBack(elt); else return false;
    return true;
  }

  override proc remove(): (bool, eltType) do return if items.isEmpty() then (false, 0) else (true, items.popBack());
  override proc getSize(): int do return items.size;

  override iter these(): eltType {
    isHeld = true;
    defer isHeld = false;
    for item in items do yield item;
  }
}

proc sum(c: borrowed CollectionImpl(int)) {
  var total = 0;
  forall x in c with (+ reduce total) do total += x;
  return total;
}

const source = new Guarded(int), target = new Guarded(int);
const base: borrowed CollectionImpl(int) = source.borrow();
writeln(base.addBulk(1..9), " ", sum(base));
for x in base do if x == 2 then break;
writeln(source.isHeld, " ", base.contains(1), " ", source.isHeld);

target += 10;
writeln(target.addBulk(base), " ", source.isHeld, " ", sum(target));

var bag = new distBag(int);
coforall loc in Locales do on loc do bag.add(here.id + 1, 0);
const bagBase: borrowed CollectionImpl(int) = bag.getPrivatizedThis;
forall x in bagBase do assert(x == here.id + 1);
writeln(sum(bagBase));
