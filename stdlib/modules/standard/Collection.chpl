/* The base class of collections that any task, on any locale, may use at any time.

   A subclass overrides `add`, `remove`, `getSize` and the serial `these`, and inherits the rest. Leaving a loop
   over a collection early runs the `defer`s of its iterator, and `forall` works through the base class. */

private use List;

/* A parallel-safe collection. */
class CollectionImpl {
  /* The type of the elements. */
  type eltType;

  /* An empty collection. */
  proc init(type eltType) {
    this.eltType = eltType;
  }

  /* Adds an element, and tells whether there was room for it. */
  proc add(elt: eltType): bool {
    halt("'proc add(elt: eltType): bool' is not supported...");
  }

  /* Adds elements until one is refused, and returns how many were added. */
  proc addBulk(elts): int {
    var added = 0;
    for elt in elts {
      if !add(elt) then break;
      added += 1;
    }
    return added;
  }

  /* Takes out some element. Gives `(true, element)`, or `false` and a default value if there is none. */
  proc remove(): (bool, eltType) {
    halt("'proc remove(): (bool, eltType)' is not supported...");
  }

  /* Takes out `nElts` elements, or as many as there are, and returns them as a zero-based array. */
  proc removeBulk(nElts: int) {
    var removed: list(eltType);
    while removed.size < nElts {
      const (found, elt) = remove();
      if !found then break;
      removed.pushBack(elt);
    }
    return removed.toArray();
  }

  /* Whether some element equals `elt`. */
  proc contains(elt: eltType): bool {
    for held in these() do
      if held == elt then return true;
    return false;
  }

  /* Takes out every element. */
  proc clear() {
    while remove()(0) { }
  }

  /* Whether there are no elements. */
  proc isEmpty(): bool do return getSize() == 0;

  /* The same as `getSize()`. */
  proc size: int do return getSize();

  /* The number of elements. */
  proc getSize(): int {
    halt("'proc getSize(): int' is not supported...");
  }

  /* Yields each element. */
  iter these(): eltType {
    halt("'iter these(): eltType' is not supported...");
  }

  /* Yields in parallel what the serial iterator does. A subclass may override this with something faster. */
  iter these(param tag: iterKind): eltType where tag == iterKind.standalone {
    const elements = for elt in these() do elt;
    forall elt in elements do yield elt;
  }

  @deprecated("'length' is deprecated; use 'size' instead")
  proc length: int do return getSize();
}

/* The same as `c.add(elt)`. */
operator +=(const c: borrowed CollectionImpl(?eltType), elt: eltType) {
  c.add(elt);
}
