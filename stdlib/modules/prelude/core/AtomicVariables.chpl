// `atomic` variables. Each is one 64-bit word, and every operation is sequentially consistent, which
// satisfies any order that a program asks for.

private extern proc atomic_load(ref word: int): int;
private extern proc atomic_store(ref word: int, value: int);
private extern proc atomic_exchange(ref word: int, value: int): int;
private extern proc atomic_compare_exchange(ref word: int, expected: int, desired: int): int;
private extern proc atomic_fetch_add(ref word: int, value: int): int;
private extern proc atomic_fetch_and(ref word: int, value: int): int;
private extern proc atomic_fetch_or(ref word: int, value: int): int;
private extern proc atomic_fetch_xor(ref word: int, value: int): int;
private extern proc atomic_fence();
private extern proc task_yield();

enum memoryOrder { relaxed, acquire, release, acqRel, seqCst }

inline proc atomicFence(param order: memoryOrder = memoryOrder.seqCst) do atomic_fence();

private inline proc toWord(x): int {
  if isRealType(x.type) then return __reinterpret(x: real(64), int);
  else return x: int;
}

// A narrow integer is the low bits of its word: sums may carry into the others.
private inline proc fromWord(type T, word: int): T {
  if isRealType(T) then return __reinterpret(word, real(64)): T;
  else return word: T;
}

private proc checkSupports(param supported: bool, param name: string, type T) {
  if !supported then compilerError("'", name, "' is not defined for atomic ", T: string);
}

@byRef
record _atomic {
  type valType;
  var _word: int;

  proc init(type valType) {
    if !(valType == bool || isIntegralType(valType) || isRealType(valType)) then
      compilerError("Unsupported atomic type: ", valType: string);
    this.valType = valType;
  }

  proc init=(value: this.type.valType) {
    this.valType = this.type.valType;
    init this;
    this.write(value);
  }

  proc init=(const ref other: _atomic(?)) {
    this.valType = this.type.valType;
    init this;
    this.write(other.read());
  }

  proc type __typeName param do return "atomic " + this.valType: string;

  inline proc const read(param order: memoryOrder = memoryOrder.seqCst): valType {
    return fromWord(valType, atomic_load(__mutable(_word)));
  }

  inline proc ref write(val: valType, param order: memoryOrder = memoryOrder.seqCst) {
    atomic_store(_word, toWord(val));
  }

  inline proc ref exchange(val: valType, param order: memoryOrder = memoryOrder.seqCst): valType {
    return fromWord(valType, atomic_exchange(_word, toWord(val)));
  }

  // Stores `desired` if the value is `expected`; otherwise sets `expected` to the value.
  proc ref compareExchange(ref expected: valType, desired: valType,
                           param order: memoryOrder = memoryOrder.seqCst): bool {
    const wanted = toWord(expected);
    var word = wanted;
    do {
      const seen = atomic_compare_exchange(_word, word, toWord(desired));
      if seen == word then return true;
      word = seen;
    } while toWord(fromWord(valType, word)) == wanted;
    expected = fromWord(valType, word);
    return false;
  }

  inline proc ref compareExchange(ref expected: valType, desired: valType,
                                  param success: memoryOrder, param failure: memoryOrder): bool {
    return this.compareExchange(expected, desired);
  }

  inline proc ref compareExchangeWeak(ref expected: valType, desired: valType,
                                      param order: memoryOrder = memoryOrder.seqCst): bool {
    return this.compareExchange(expected, desired);
  }

  inline proc ref compareExchangeWeak(ref expected: valType, desired: valType,
                                      param success: memoryOrder, param failure: memoryOrder): bool {
    return this.compareExchange(expected, desired);
  }

  inline proc ref compareAndSwap(expected: valType, desired: valType,
                                 param order: memoryOrder = memoryOrder.seqCst): bool {
    var seen = expected;
    return this.compareExchange(seen, desired);
  }

  inline proc ref testAndSet(param order: memoryOrder = memoryOrder.seqCst): bool {
    checkSupports(valType == bool, "testAndSet", valType);
    return this.exchange(true);
  }

  inline proc ref clear(param order: memoryOrder = memoryOrder.seqCst) {
    checkSupports(valType == bool, "clear", valType);
    this.write(false);
  }

  inline proc ref fetchAdd(val: valType, param order: memoryOrder = memoryOrder.seqCst): valType {
    checkSupports(valType != bool, "add", valType);
    if isRealType(valType) {
      var seen = this.read();
      while !this.compareExchange(seen, seen + val) {}
      return seen;
    } else {
      return fromWord(valType, atomic_fetch_add(_word, toWord(val)));
    }
  }

  inline proc ref fetchSub(val: valType, param order: memoryOrder = memoryOrder.seqCst): valType {
    checkSupports(valType != bool, "sub", valType);
    if isRealType(valType) then return this.fetchAdd(-val);
    else return fromWord(valType, atomic_fetch_add(_word, -toWord(val)));
  }

  inline proc ref fetchAnd(val: valType, param order: memoryOrder = memoryOrder.seqCst): valType {
    checkSupports(isIntegralType(valType), "and", valType);
    return fromWord(valType, atomic_fetch_and(_word, toWord(val)));
  }

  inline proc ref fetchOr(val: valType, param order: memoryOrder = memoryOrder.seqCst): valType {
    checkSupports(isIntegralType(valType), "or", valType);
    return fromWord(valType, atomic_fetch_or(_word, toWord(val)));
  }

  inline proc ref fetchXor(val: valType, param order: memoryOrder = memoryOrder.seqCst): valType {
    checkSupports(isIntegralType(valType), "xor", valType);
    return fromWord(valType, atomic_fetch_xor(_word, toWord(val)));
  }

  proc ref fetchMin(val: valType, param order: memoryOrder = memoryOrder.seqCst): valType {
    checkSupports(valType != bool, "min", valType);
    var seen = this.read();
    while val < seen && !this.compareExchange(seen, val) {}
    return seen;
  }

  proc ref fetchMax(val: valType, param order: memoryOrder = memoryOrder.seqCst): valType {
    checkSupports(valType != bool, "max", valType);
    var seen = this.read();
    while val > seen && !this.compareExchange(seen, val) {}
    return seen;
  }

  inline proc ref add(val: valType, param order: memoryOrder = memoryOrder.seqCst) { this.fetchAdd(val); }
  inline proc ref sub(val: valType, param order: memoryOrder = memoryOrder.seqCst) { this.fetchSub(val); }
  inline proc ref and(val: valType, param order: memoryOrder = memoryOrder.seqCst) { this.fetchAnd(val); }
  inline proc ref or(val: valType, param order: memoryOrder = memoryOrder.seqCst) { this.fetchOr(val); }
  inline proc ref xor(val: valType, param order: memoryOrder = memoryOrder.seqCst) { this.fetchXor(val); }
  inline proc ref min(val: valType, param order: memoryOrder = memoryOrder.seqCst) { this.fetchMin(val); }
  inline proc ref max(val: valType, param order: memoryOrder = memoryOrder.seqCst) { this.fetchMax(val); }

  // Lets other tasks run until the value is `val`.
  proc const waitFor(val: valType, param order: memoryOrder = memoryOrder.seqCst) {
    while this.read() != val do task_yield();
  }

  proc const serialize(writer, ref serializer) throws {
    writer.write(this.read());
  }
}

inline operator =(ref lhs: _atomic(?), const ref rhs: _atomic(?)) do lhs.write(rhs.read());
