// How values cross between Chapel and a host program. The names that start with `__host` act as the prelude's.
//
// An *exchange* holds the values that the host offers, which are taken in order, and collects those that are
// put. The host checks each request against what it has, and halts if the two do not fit.

private type Exchange = __ptr(uint(8));

private extern proc host_exchange(): Exchange;
private extern proc host_open(): Exchange;
private extern proc host_close();
private extern proc host_invoke(exchange: Exchange, procedure: int, canThrow: bool, location: int): bool;
private extern proc host_put_number(exchange: Exchange, code: int, bits: uint, imaginaryBits: uint);
private extern proc host_put_text(exchange: Exchange, form: int, text: __ptr(uint(8)), size: int);
private extern proc host_put_items(exchange: Exchange, count: int, isTuple: bool);
private extern proc host_put_array(exchange: Exchange, code: int, rank: int, shape: __ptr(int),
                                   location: int): __ptr(uint(8));
private extern proc host_put_view(exchange: Exchange, code: int, rank: int, shape: __ptr(int), strides: __ptr(int),
                                  first: __ptr(uint(8)), isMutable: bool);
private extern proc host_put_error(thrownAt: int);
private extern proc host_take_number(exchange: Exchange, code: int): uint;
private extern proc host_imaginary_bits(exchange: Exchange): uint;
private extern proc host_take_text(exchange: Exchange, isString: bool, ref size: int): __ptr(uint(8));
private extern proc host_take_items(exchange: Exchange, count: int): int;
private extern proc host_take_view(exchange: Exchange, code: int, rank: int, shape: __ptr(int),
                                   strides: __ptr(int)): __ptr(uint(8));

private param stringForm = 0, bytesForm = 1, printedForm = 2;

/* The position of `T` among the host's element types, or -1. */
private proc codeOf(type T) param: int {
  param kind = __typeKind(T);
  if kind == "bool" then return 0;
  else if kind == "int" then return 1 + doublings(__bitWidth(T) / 8);
  else if kind == "uint" then return 5 + doublings(__bitWidth(T) / 8);
  else if kind == "real" then return 9 + doublings(__bitWidth(T) / 32);
  else if kind == "complex" then return 11 + doublings(__bitWidth(T) / 64);
  else return -1;
}

private proc doublings(param factor: int) param: int do return if factor == 8 then 3 else factor / 2;

private inline proc bitsOf(x): uint do return __reinterpret(x: real, uint);
private inline proc addressOfInts(const ref ints) do return __reinterpret(__addressOf(ints), __ptr(int));

/* The owner that views of the host's memory need. It frees nothing but itself. */
record __hostMemory {
  var owner = new unmanaged _BaseArray();

  proc deinit() {
    _deleteExact(owner);
  }
}

/* The instance of a view, so that nothing can resize it, adopt its elements or swap them for others. */
private proc viewOf(type T, const ref memory: __hostMemory, first: __ptr(uint(8)), shape, strides,
                    param hasUnitRows: bool, param isReadOnly = false) {
  const ranges = for param d in 0..<shape.size do 0..<shape(d);
  const view = new unmanaged _RectangularArray(T, _fixedDomain(ranges), new _shape(), true, hasUnitRows, isReadOnly);
  memory.owner.storage = first;
  view.owner = memory.owner;
  _addView(memory.owner, view.asBase());
  for param d in 0..<shape.size do view.multipliers(d) = strides(d);
  view.locate();
  return view;
}

private proc takeView(exchange: Exchange, type T, param rank: int, param hasUnitRows: bool,
                      const ref memory: __hostMemory, param isReadOnly = false) {
  var shape, strides: rank*int;
  const first = host_take_view(exchange, codeOf(T), rank, addressOfInts(__mutable(shape)),
                               addressOfInts(__mutable(strides)));
  return viewOf(T, memory, first, shape, strides, hasUnitRows, isReadOnly);
}

private inline proc take(exchange: Exchange, type T): T {
  param kind = __typeKind(T);
  if kind == "bool" {
    return host_take_number(exchange, codeOf(T)) != 0;
  } else if kind == "int" || kind == "uint" {
    return __reinterpret(host_take_number(exchange, codeOf(T)), if kind == "int" then int else uint): T;
  } else if kind == "real" {
    return __reinterpret(host_take_number(exchange, codeOf(T)), real): T;
  } else if kind == "complex" {
    const re = __reinterpret(host_take_number(exchange, codeOf(T)), real);
    return (re, __reinterpret(host_imaginary_bits(exchange), real)): T;
  } else if kind == "nothing" {
    host_take_items(exchange, 0);
    return none;
  } else {
    return takeComposite(exchange, T);
  }
}

private proc takeComposite(exchange: Exchange, type T): T {
  if T == string || T == bytes {
    var size: int;
    const text = host_take_text(exchange, T == string, size);
    return try! T.createCopyingBuffer(text, size);
  } else if __typeKind(T) == "enum" {
    return try! takeComposite(exchange, string): T;
  } else if __typeKind(T) == "tuple" {
    var items: T;
    host_take_items(exchange, items.size);
    for param i in 0..<items.size do items(i) = take(exchange, items(i).type);
    return items;
  } else {
    compilerError("the host cannot supply a value of type '", T: string, "'");
  }
}

private proc takeList(exchange: Exchange, type T) {
  var items: [0..<host_take_items(exchange, -1)] T;
  for item in items do item = take(exchange, T);
  return items;
}

private inline proc put(exchange: Exchange, const x): void {
  param kind = __typeKind(x.type), code = codeOf(x.type);
  if kind == "bool" || kind == "uint" then host_put_number(exchange, code, x: uint, 0);
  else if kind == "int" then host_put_number(exchange, code, __reinterpret(x: int, uint), 0);
  else if kind == "real" then host_put_number(exchange, code, bitsOf(x), 0);
  else if kind == "complex" then host_put_number(exchange, code, bitsOf(x.re), bitsOf(x.im));
  else if kind == "imag" then put(exchange, x: complex(2 * __bitWidth(x.type)));
  else if kind == "nothing" || kind == "nil" then host_put_items(exchange, 0, true);
  else putComposite(exchange, x);
}

private proc putComposite(exchange: Exchange, const x): void {
  type T = x.type;
  if T == string || T == bytes {
    host_put_text(exchange, if T == string then stringForm else bytesForm, x.buff, x.buffLen);
  } else if __typeKind(T) == "enum" {
    putComposite(exchange, x: string);
  } else if __typeKind(T) == "tuple" {
    for param i in 0..<x.size do put(exchange, x(i));
    host_put_items(exchange, x.size, true);
  } else if __typeKind(T) == "iterator" {
    const collected = x;
    putComposite(exchange, collected);
  } else if isArrayType(T) {
    if x.isRectangular() && codeOf(x.eltType) >= 0 then putArray(exchange, x);
    else putList(exchange, x);
  } else if isAtomicType(T) {
    put(exchange, x.read());
  } else if isSyncType(T) {
    put(exchange, x.readXX());
  } else if __typeKind(T) == "record" && __resolves(x.toArray()) && __resolves(__mutable(x).popBack()) {
    putList(exchange, x);
  } else {
    putPrinted(exchange, x);
  }
}

private proc putArray(exchange: Exchange, const ref array): void {
  param rank = array.rank;
  const shape = for param d in 0..<rank do array.domain.dim(d).size;
  var strides: rank*int;
  var count = 1;
  for param fromLast in 1..rank {
    strides(rank - fromLast) = count;
    count *= shape(rank - fromLast);
  }
  const first = host_put_array(exchange, codeOf(array.eltType), rank, addressOfInts(shape), __location());
  const memory = new __hostMemory();
  ref copy = new _array(viewOf(array.eltType, memory, first, shape, strides, true));
  if count > 0 then copy = array;
}

private proc putList(exchange: Exchange, const ref items): void {
  var count = 0;
  for item in items {
    put(exchange, item);
    count += 1;
  }
  host_put_items(exchange, count, false);
}

private proc putPrinted(exchange: Exchange, const x): void {
  const text = if __resolves(_toText(x)) then _toText(x) else "<" + x.type: string + ">";
  host_put_text(exchange, printedForm, text.buff, text.buffLen);
}

// For the code that the host has compiled to make one call.

inline proc __hostTake(type T) do return take(host_exchange(), T);
proc __hostTakeList(type T) do return takeList(host_exchange(), T);

inline proc __hostTakeView(type T, param rank: int, param hasUnitRows: bool, param isMutable: bool,
                           const ref memory: __hostMemory) do
  return new _array(takeView(host_exchange(), T, rank, hasUnitRows, memory, !isMutable));

proc _array.__hostIsReadOnly param {
  if __isSubtype(this._Instance, unmanaged _RectangularArray(?)) then return this._instance.isReadOnly;
  else return false;
}

/* Whether an expression of type `T` is there only for its effects. */
proc __hostIsVoid(type T) param {
  if __typeKind(T) == "iterator" then return __typeKind(__yieldType(__zeroed(T))) == "void";
  else return __typeKind(T) == "void";
}

/* Whether the host can convert what it has to a `T`, which is then better than a Chapel conversion. */
proc __hostConvertsTo(type T) param {
  return codeOf(T) >= 0 || __typeKind(T) == "enum" || __typeKind(T) == "tuple";
}

inline proc __hostResult(const x) do put(host_exchange(), x);
proc __hostResult(type T) do putPrinted(host_exchange(), T: string);

proc __hostPrint(const x) {
  if isSyncType(x.type) || isAtomicType(x.type) then
    putPrinted(host_exchange(), if isSyncType(x.type) then x.readXX() else x.read());
  else if __resolves(_toText(x)) then putPrinted(host_exchange(), x);
  else putPrinted(host_exchange(), "<" + x.type: string + ">");
}

proc __hostPrint(type T) do putPrinted(host_exchange(), T: string);

proc __hostThrown(error: borrowed Error) {
  const name = error._className(), message = error.message();
  __waitForTasks();
  putComposite(host_exchange(), name);
  putComposite(host_exchange(), message);
  host_put_error(error._thrownAt);
}

// For the bodies of the host's procedures.

record __hostCall {
  var exchange: Exchange;

  inline proc deinit() do host_close();
}

inline proc __hostOpen() do return new __hostCall(host_open());

inline proc __hostPass(const ref call: __hostCall, const ref x, param isMutable: bool) {
  if isArrayType(x.type) && __resolves(x._instance.multipliers) && codeOf(x.eltType) >= 0 {
    const instance = x._instance;
    host_put_view(call.exchange, codeOf(x.eltType), x.rank, addressOfInts(instance.sizes),
                  addressOfInts(instance.multipliers), instance.storage, isMutable);
  } else if isMutable {
    compilerError("the host can change only local rectangular arrays of numbers, not a '", x.type: string, "'");
  } else {
    put(call.exchange, x);
  }
}

inline proc __hostInvoke(const ref call: __hostCall, procedure: int) {
  host_invoke(call.exchange, procedure, false, __location());
}

proc __hostInvokeThrowing(const ref call: __hostCall, procedure: int) throws {
  if !host_invoke(call.exchange, procedure, true, __location()) then throw new Error(take(call.exchange, string));
}

inline proc __hostReturned(const ref call: __hostCall, type T) do return take(call.exchange, T);

proc __hostReturnedArray(const ref call: __hostCall, type T) {
  if codeOf(T) < 0 {
    return takeList(call.exchange, T);
  } else {
    const memory = new __hostMemory();
    const view = new _array(takeView(call.exchange, T, 1, false, memory));
    return view.__materialize();
  }
}
