// Errors that several tasks throw at once.

// Gathers errors from any number of tasks. The errors inside a `TaskErrors` are added one by one.
@byRef
record _errorList {
  var _errors: __ptr(owned Error?);
  var _count: int;
  var _capacity: int;
  var _lock: _mutex;

  proc ref deinit() {
    if _errors == nil then return;
    for i in __count(0, _count, 1) do __deinit(_errors[i]);
    _free(_errors);
  }

  proc ref add(in e: owned Error?): void {
    const group = e.borrow(): borrowed TaskErrors?;
    _lock.lock();
    if group == nil then _push(e);
    else _takeAll(group!._list);
    _lock.unlock();
  }

  proc ref _push(ref e: owned Error?): void {
    if e == nil then return;
    if _count == _capacity {
      _capacity = 2 * _capacity + 4;
      _errors = _reallocate(_errors, _capacity);
    }
    __moveInit(_errors[_count], __takeOwned(e));
    _count += 1;
  }

  proc ref _takeAll(ref other: _errorList): void {
    for i in __count(0, other._count, 1) do _push(other._errors[i]);
    other._count = 0;
  }

  // Throws all that was gathered, if anything was, as one `TaskErrors`.
  proc ref rethrow(): void throws {
    if _count == 0 then return;
    var group = new TaskErrors();
    group._list._takeAll(this);
    throw group;
  }
}

class TaskErrors: Error {
  var _list: _errorList;

  proc init() {}

  proc init(in err: owned Error) {
    init this;
    _list.add(err);
  }

  proc append(in err: owned Error) {
    _list.add(err);
  }

  iter these() ref {
    for i in __count(0, _list._count, 1) {
      if _list._errors[i] != nil then yield _list._errors[i];
    }
  }

  // Yields the errors of class `t`, borrowed.
  iter filter(type t) {
    type wanted = (t: borrowed)?;
    for error in this.these() {
      const match = error.borrow(): wanted;
      if match != nil {
        if __isNilable(t) then yield match;
        else yield match!;
      }
    }
  }

  proc contains(type t): bool {
    for match in this.filter(t) do return true;
    return false;
  }

  // Shows the errors with the least and greatest messages, so that the text does not depend on timing.
  override proc message(): string {
    var count = 0;
    var least, greatest: borrowed Error?;
    for error in this.these() {
      const text = error!.message();
      if count == 0 || text < least!.message() then least = error.borrow();
      if count == 0 || text >= greatest!.message() then greatest = error.borrow();
      count += 1;
    }
    var summary = count: string + " errors: ";
    if count > 0 then summary += _describeError(least!);
    if count > 1 then summary += " ... " + _describeError(greatest!);
    return summary;
  }
}
