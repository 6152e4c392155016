// Resizing a domain whose arrays' elements have no default value.

/* For a `manage` statement: gives this domain the indices of `dom`, and lets the block initialise
   the new elements of arrays whose element type has no default value. With `checks`, it halts
   if one is left out or initialised twice. */
proc ref domain.unsafeAssign(const ref dom: _domainRecord, param checks: bool = false) {
  if !isRectangular() || !dom.isRectangular() then compilerError("unsafeAssign() needs rectangular domains");
  if dom.rank != rank then compilerError("rank mismatch in domain assignment");
  return new unsafeAssignManager(this, dom, checks);
}

/* What `domain.unsafeAssign` gives to a `manage` statement. */
record unsafeAssignManager: contextManager {
  type _Domain;
  /* Whether mistakes in initialisation halt the program. */
  param checks: bool;
  var _target, _before, _after: _Domain;
  var _awaited: int;
  var _lock: _mutex;

  proc init(const ref target, const ref indices, param checks: bool) {
    this._Domain = target.type;
    this.checks = checks;
    this._target = target._share();
    this._before = target;
    this._after = indices;
  }

  /* Assigns the domain. */
  proc ref enterContext() ref {
    _baseOf(_target._instance).awaited = __addressOf(_awaited);
    _target = _after;
    _baseOf(_target._instance).awaited = nil;
    return this;
  }

  /* Checks that every new element was initialised. */
  proc ref exitContext(in error: owned Error?) throws {
    if checks && _awaited > 0 then
      halt("Upon finishing unsafe assignment, one or more elements of an array remain uninitialized");
    if error then throw error;
  }

  /* The indices that the assignment added. */
  iter const newIndices() {
    for idx in _after do
      if !_before.contains(idx) then yield idx;
  }

  /* Whether an element of an array of classes has a value yet. */
  proc const isElementInitialized(const ref arr: _array, idx): bool {
    if _hasDefault(arr.eltType) then return true;
    else if __typeKind(arr.eltType) == "class" then return _bytePointer(arr[idx]) != nil;
    else compilerError("cannot tell whether a '", arr.eltType: string, "' is initialized");
  }

  /* Gives a new element of one of the domain's arrays its first value. */
  proc ref initialize(const ref arr: _array, idx, in value: arr.eltType) {
    if _hasDefault(arr.eltType) then
      compilerError("cannot call 'initialize' on an array whose elements have a default value");
    if !_isSameDomain(arr.domain, _target) then
      halt("the array passed to 'initialize' is not declared over the domain being assigned");
    if checks {
      if _before.contains(idx) then _haltInitialized(idx);
      if __typeKind(arr.eltType) == "class" then
        if isElementInitialized(arr, idx) then _haltInitialized(idx);
      _lock.lock();
      _awaited -= 1;
      _lock.unlock();
    }
    __moveInit(__mutable(arr[idx]), value);
  }
}

@noReturn
private proc _haltInitialized(idx) {
  halt("Element at array index '", idx, "' is already initialized");
}
