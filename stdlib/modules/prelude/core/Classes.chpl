// The root of the class hierarchy, deletion, and the lifetimes of `owned` and `shared` objects.

private extern proc atomic_fetch_add(ref word: int, amount: int): int;

class RootClass {}

@deprecated("'object' is deprecated; use 'RootClass'")
type object = RootClass;

// The name of the object's dynamic class.
@perClass
proc RootClass._className(): string {
  param name = this.type: string;
  return __paramSlice(name, "borrowed ".numBytes, name.numBytes);
}

@perClass
proc RootClass._deinitObject(): void {
  __deinitObject(this);
}

// These take addresses because a non-nilable value is nil once it has given its object away.
private proc destroy(address: __ptr(uint(8))): void {
  __reinterpret(address, borrowed RootClass)._deinitObject();
  _free(address);
}

private inline proc addOwners(address: __ptr(uint(8)), change: int): int {
  return atomic_fetch_add(__strongCount(__reinterpret(address, borrowed RootClass)), change) + change;
}

proc __delete(x) {
  param manager = if __typeKind(x.type) == "class" then __classManager(x.type) else "";
  if manager == "unmanaged" {
    const address = _bytePointer(x);
    if address != nil then destroy(address);
  } else if manager != "" {
    compilerError("'delete' is not allowed on ", manager, " classes");
  } else if __typeKind(x.type) == "nil" {
    compilerError("should not delete 'nil'");
  } else if __typeKind(x.type) == "iterator" || isArray(x) {
    for element in x do __delete(element);
  } else {
    compilerError("'delete' is not allowed on values of type ", x.type: string);
  }
}

inline proc __takeOwned(ref x) {
  var taken = __take(x);
  __moveInit(x, __zeroed(x.type));
  return taken;
}

inline proc __releaseOwned(const ref x): void {
  const address = _bytePointer(x);
  if address != nil then destroy(address);
}

// Returns another owner of the object.
inline proc __retainShared(const ref x) {
  const address = _bytePointer(x);
  if address != nil then addOwners(address, 1);
  return __take(x);
}

inline proc __releaseShared(const ref x): void {
  const address = _bytePointer(x);
  if address != nil && addOwners(address, -1) == 0 then destroy(address);
}

inline proc __assignManaged(ref a, in b: a.type) {
  var replaced = __take(a);
  __moveInit(a, b);
}

// Empties an `owned` value and returns the address of its object, which nothing then owns.
inline proc _disown(ref x): __ptr(uint(8)) {
  const address = _bytePointer(x);
  __moveInit(x, __zeroed(x.type));
  return address;
}
