// What all domains and arrays have in common behind their records, and the run-time part of their types.

enum _domainKind { rectangular, associative, sparseSubset }

/* A domain's index set, shared by its variable, by the arrays over it and by their types. */
class _BaseDomain {
  /* The references beyond the first, so that a new domain needs no atomic write. */
  var extraReferences: atomic int;
  /* Guards changes to the index set. */
  var mutex: _mutex;
  /* The arrays that change with the index set. They have a lock of their own, since
     resizing a `[D] [D] T` makes and destroys arrays over `D`. */
  var arrays: unmanaged _BaseArray?;
  var arraysMutex: _mutex;
  /* During `unsafeAssign`: how many elements still await `initialize`. Otherwise nil. */
  var awaited: __ptr(int);
  /* It is never freed, so tasks need not fight over the count. */
  var isLasting: bool;

  inline proc retain() {
    if !isLasting then extraReferences.add(1);
  }

  /* Gives up a reference, and tells whether it was the last. */
  inline proc release(): bool do
    return !isLasting && (extraReferences.read() == 0 || extraReferences.fetchSub(1) == 0);

  proc attach(array: unmanaged _BaseArray) {
    arraysMutex.lock();
    array.next = arrays;
    if arrays != nil then arrays!.previous = array;
    arrays = array;
    arraysMutex.unlock();
  }

  proc detach(array: unmanaged _BaseArray) {
    arraysMutex.lock();
    if array.next != nil then array.next!.previous = array.previous;
    if array.previous != nil then array.previous!.next = array.next;
    else arrays = array.next;
    arraysMutex.unlock();
  }

  /* Arrays that the loop's body makes join at the front, and are not visited. */
  iter attached(): borrowed _BaseArray {
    var array = arrays;
    while array != nil {
      yield array!;
      array = array!.next;
    }
  }
}

/* The instance of a distributed domain or array is a *handle*: a record that leads to a copy on each locale. */
proc _isHandle(type Instance) param do return __typeKind(Instance) == "record";

/* Deletes a handle's copies, or an object whose static class is its own, without dispatch. */
inline proc _deleteExact(instance) {
  if _isHandle(instance.type) {
    instance.destroy();
  } else {
    __deinitObject(instance.borrow());
    _free(instance);
  }
}

/* The object that counts a domain's references and lists its arrays. */
inline proc _baseOf(indexSet) {
  if _isHandle(indexSet.type) then return indexSet.base;
  else return indexSet;
}

inline proc _isSameDomain(const ref a, const ref b): bool do
  return _bytePointer(_baseOf(a._instance)) == _bytePointer(_baseOf(b._instance));

/* The layout of an array that owns its elements, whatever its rank. It points at tuples kept elsewhere. */
record _grid {
  var rank: int;
  var firsts, steps, sizes: __ptr(int);
}

inline proc _gridOf(const ref firsts, const ref steps, const ref sizes) do
  return new _grid(firsts.size, __reinterpret(__addressOf(firsts), __ptr(int)),
                   __reinterpret(__addressOf(steps), __ptr(int)), __reinterpret(__addressOf(sizes), __ptr(int)));

/* An array's storage, and what its domain asks of it, whatever its element type. */
class _BaseArray {
  @descriptor var storage: __ptr(uint(8));
  var previous: unmanaged _BaseArray?;
  var next: unmanaged _BaseArray?;
  var eltShape: _shape;
  /* The views of a rectangular array's elements; see `ViewLists`. */
  var views: _viewList;
  var taskViews: __ptr(_taskViewList);
  var crowding: int;
  /* A view's place among its owner's. */
  var listedIn: __ptr(_viewList);
  var previousView: unmanaged _BaseArray?;
  var nextView: unmanaged _BaseArray?;

  inline proc deinit() {
    if taskViews != nil then _free(taskViews);
  }

  /* Tells the views that the elements, once laid out as `old`, have moved or are gone. */
  inline proc moveViews(old: _grid, isGone = false) {
    if views.first != nil || taskViews != nil then _moveViews(this, old, isGone);
  }

  proc followOwner(old: _grid, isGone: bool) { }

  /* The bytes that it owns for each index of its domain. */
  proc elementSize(): int do return 0;

  /* A rectangular domain has new bounds. */
  proc followBounds() { }

  /* An irregular domain has room for `capacity` slots, and the old ones stay where they were. */
  proc growSlots(capacity: int) { }

  /* Each of `count` old slots goes to `moves[slot]` among `capacity` new ones, unless that is -1. */
  proc rearrangeSlots(moves: __ptr(int), count: int, capacity: int) { }

  proc shiftSlots(from: int, to: int, count: int) { }
  proc initializeSlot(slot: int) { }
  proc deinitializeSlot(slot: int) { }
}

/* The run-time part of `[D] T` (`D`, and `T`'s own), of `sparse subdomain(D)`, of a distributed
   domain's type (some domain with that distribution), or of a tuple of such types (no domain, and a
   list of the components' own). It is empty where the type came from somewhere that keeps none.
   The static type tells `dom`'s class. */
record _shape {
  var dom: unmanaged _BaseDomain?;
  var inner: unmanaged _InnerShape?;

  inline proc init() { }

  proc init(dom: unmanaged _BaseDomain, const ref inner: _shape) {
    this.dom = dom;
    init this;
    dom.retain();
    if inner.isKnown then this.inner = new unmanaged _InnerShape(inner);
  }

  proc init=(const ref other: _shape) {
    this.dom = other.dom;
    init this;
    if dom != nil then dom!.retain();
    if other.inner != nil then inner = other.inner!.clone();
  }

  inline proc deinit() {
    if isKnown then release();
  }

  proc const release() {
    if dom != nil && dom!.release() then delete dom;
    if inner != nil then delete inner;
  }

  inline proc const isKnown: bool do return dom != nil || inner != nil;

  proc const ofElements(): _shape {
    if inner == nil then return new _shape();
    return inner!.shape;
  }

  proc const ofComponent(i: int): _shape {
    if inner == nil then return new _shape();
    var part = inner!;
    for 1..i do part = part.next!;
    return part.shape;
  }

  proc ref prependComponent(in component: _shape) {
    inner = new unmanaged _InnerShape(component, inner);
  }

  /* The domain itself, not a copy; or an empty one if it is not known. */
  proc const domainAs(type Domain) {
    if dom == nil then return Domain.__default();
    dom!.retain();
    if Domain._isDistributed then return new _domainRecord(Domain._Instance.fromBase(dom!));
    else return new _domainRecord(__reinterpret(dom, Domain._Instance));
  }
}

class _InnerShape {
  var shape: _shape;
  var next: unmanaged _InnerShape?;

  proc clone(): unmanaged _InnerShape {
    const copy = new unmanaged _InnerShape(shape);
    if next != nil then copy.next = next!.clone();
    return copy;
  }

  proc deinit() {
    if next != nil then delete next;
  }
}

operator =(ref target: _shape, const ref source: _shape) {
  var copy = source;
  target.dom <=> copy.dom;
  target.inner <=> copy.inner;
}

/* Whether values of `T` cannot be made from the static type alone. */
proc _isShaped(type T) param {
  if __typeKind(T) == "tuple" then return _hasShapedComponent(T, 0);
  else if __typeKind(T) != "record" then return false;
  else if isDomainType(T) then return T._kind == _domainKind.sparseSubset || T._isDistributed;
  else return isArrayType(T);
}

private proc _hasShapedComponent(type T, param first: int) param: bool {
  if first == T.size then return false;
  else if _isShaped(T(first)) then return true;
  else return _hasShapedComponent(T, first + 1);
}

inline proc _shapeOfType(type T): _shape {
  if !_isShaped(T) {
    return new _shape();
  } else if __typeKind(T) == "tuple" {
    var shape: _shape;
    for param i in 0..<T.size by -1 do shape.prependComponent(_shapeOfType(T(i)));
    return shape;
  } else {
    if __hasShape(T) then return __shapeOf(T);
    else return new _shape();
  }
}

inline proc _shapeOfValue(const ref x): _shape {
  if !_isShaped(x.type) {
    return new _shape();
  } else if __typeKind(x.type) == "tuple" {
    var shape: _shape;
    for param i in 0..<x.size by -1 do shape.prependComponent(_shapeOfValue(x(i)));
    return shape;
  } else {
    return x.__shape();
  }
}

/* The default value of a type whose run-time part is `shape`. */
inline proc _buildShaped(type T, const ref shape: _shape) {
  if !_isShaped(T) {
    var value: T;
    return value;
  } else if __typeKind(T) == "tuple" {
    return for param i in 0..<T.size do _buildShaped(T(i), shape.ofComponent(i));
  } else {
    return T._build(shape);
  }
}

/* `source` as a value of a type whose run-time part is `shape`. */
inline proc _convertShaped(type T, const ref shape: _shape, source) {
  if _isShaped(T) && __typeKind(T) != "tuple" {
    return T._convert(shape, source);
  } else if _isShaped(T) && __typeKind(source.type) == "tuple" {
    if source.size != T.size then compilerError("tuple size mismatch");
    return for param i in 0..<T.size do _convertShaped(T(i), shape.ofComponent(i), source(i));
  } else {
    var value: T = source;
    return value;
  }
}
