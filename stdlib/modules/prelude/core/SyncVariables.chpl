// `sync` and `single` variables: a value with a full or empty state that tasks wait on.

private extern proc sync_lock(ref cell: 4*int, location: int);
private extern proc sync_lock_when_full(ref cell: 4*int, location: int);
private extern proc sync_lock_when_empty(ref cell: 4*int, location: int);
private extern proc sync_unlock(ref cell: 4*int, full: bool);
private extern proc sync_is_full(ref cell: 4*int): bool;

// The state and the lock that guards it and the value.
private record fullEmptyCell {
  var native: 4*int;

  inline proc const lock() do sync_lock(__mutable(native), __location());
  inline proc const lockWhenFull() do sync_lock_when_full(__mutable(native), __location());
  inline proc const lockWhenEmpty() do sync_lock_when_empty(__mutable(native), __location());
  inline proc const unlock(full: bool) do sync_unlock(__mutable(native), full);
  inline proc const isFull(): bool do return sync_is_full(__mutable(native));
}

private proc checkValueType(type T) {
  if __isGeneric(T) || isSyncType(T) || isSingleType(T) || isAtomicType(T) || !__isDefaultInitializable(T) then
    compilerError("sync/single types cannot contain type '", T: string, "'");
}

// What initialising or assigning from `x` stores.
private inline proc valueOf(const ref x) {
  if isSyncType(x.type) then return x.readFE();
  else return x.readFF();
}

private proc isSynchronizing(type T) param do return isSyncType(T) || isSingleType(T);

@byRef
record _sync {
  type valType;
  var _cell: fullEmptyCell;
  var _value: valType;

  proc init(type valType) {
    checkValueType(valType);
    this.valType = valType;
  }

  proc init=(in value: this.type.valType) {
    this.valType = this.type.valType;
    init this;
    this.writeEF(value);
  }

  proc init=(const ref other) where isSynchronizing(other.type) {
    this.valType = this.type.valType;
    init this;
    this.writeEF(valueOf(other));
  }

  proc type __typeName param do return "sync " + this.valType: string;

  // Waits until it is full, and leaves it empty.
  proc const readFE(): valType {
    _cell.lockWhenFull();
    var result = __mutable(_value);
    _cell.unlock(false);
    return result;
  }

  // Waits until it is full, and leaves it full.
  proc const readFF(): valType {
    _cell.lockWhenFull();
    var result = _value;
    _cell.unlock(true);
    return result;
  }

  // Neither waits nor changes the state.
  proc const readXX(): valType {
    _cell.lock();
    var result = _value;
    _cell.unlock(_cell.isFull());
    return result;
  }

  // Waits until it is empty, and leaves it full.
  proc const writeEF(in val: valType) {
    _cell.lockWhenEmpty();
    __mutable(_value) = val;
    _cell.unlock(true);
  }

  // Waits until it is full, and leaves it full.
  proc const writeFF(in val: valType) {
    _cell.lockWhenFull();
    __mutable(_value) = val;
    _cell.unlock(true);
  }

  // Does not wait, and leaves it full.
  proc const writeXF(in val: valType) {
    _cell.lock();
    __mutable(_value) = val;
    _cell.unlock(true);
  }

  // Leaves it empty, with its type's default value.
  proc const reset() {
    var initial: valType;
    _cell.lock();
    __mutable(_value) = initial;
    _cell.unlock(false);
  }

  proc const isFull: bool do return _cell.isFull();

  proc const __read(): valType do return this.readFE();

  proc const serialize(writer, ref serializer) throws {
    compilerError("sync variables cannot currently be written - apply readFE() or readFF() to them first");
  }
}

@deprecated("direct assignment to 'sync' variables is deprecated; apply a 'write??()' method to modify one")
operator =(ref lhs: _sync(?), in rhs: lhs.valType) do lhs.writeEF(rhs);

@deprecated("direct assignment to 'sync' variables is deprecated; apply a 'write??()' method to modify one")
operator =(ref lhs: _sync(?), const ref rhs: _sync(?)) do lhs.writeEF(rhs.readFE());

// A `sync` that is written once and then stays full.
@byRef
record _single {
  type valType;
  var _variable: _sync(valType);

  proc init(type valType) {
    this.valType = valType;
  }

  proc init=(const ref value) {
    this.valType = this.type.valType;
    init this;
    if isSynchronizing(value.type) then this.writeEF(valueOf(value));
    else this.writeEF(value);
  }

  proc type __typeName param do return "single " + this.valType: string;

  proc const readFF(): valType do return _variable.readFF();
  proc const readXX(): valType do return _variable.readXX();
  proc const isFull: bool do return _variable.isFull;

  proc const writeEF(in val: valType) {
    _variable._cell.lock();
    if _variable.isFull then _haltWith("halt reached - single var already defined");
    __mutable(_variable._value) = val;
    _variable._cell.unlock(true);
  }

  proc const __read(): valType do return this.readFF();

  proc const serialize(writer, ref serializer) throws {
    compilerError("single variables cannot currently be written - apply readFF() to them first");
  }
}

@deprecated("direct assignment to 'single' variables is deprecated; apply '.writeEF()' to modify one")
operator =(ref lhs: _single(?), in rhs: lhs.valType) do lhs.writeEF(rhs);

@deprecated("direct assignment to 'single' variables is deprecated; apply '.writeEF()' to modify one")
operator =(ref lhs: _single(?), const ref rhs: _single(?)) do lhs.writeEF(rhs.readFF());
