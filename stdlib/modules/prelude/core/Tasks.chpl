// Groups of tasks, and the state of the running one.

private extern proc task_join(ref group: 8*int);
private extern proc task_sync_enter(ref group: 8*int);
private extern proc task_sync_leave(ref group: 8*int);
private extern proc task_wait_all();
private extern proc task_report_error(error: __ptr(uint(8))): bool;
private extern proc task_take_error(ref group: 8*int): __ptr(uint(8));
private extern proc task_id(): uint;
private extern proc task_yield();
private extern proc task_get_serial(): bool;
private extern proc task_set_serial(isSerial: bool);

// The tasks of one `coforall`, `cobegin`, `sync` or `on` statement.
@byRef
record _taskGroup {
  var _native: 8*int;
  var _ownError: __ptr(uint(8));

  inline proc ref join() do task_join(_native);
  inline proc ref enter() do task_sync_enter(_native);
  inline proc ref leave() do task_sync_leave(_native);

  // Keeps an error of the statement's own task with those of the tasks that it waits for.
  proc ref add(in e: owned Error): void {
    _ownError = _disown(e);
  }

  proc ref rethrowOwn(): void throws {
    if _ownError != nil then throw __reinterpret(_ownError, owned Error);
  }

  proc ref rethrow(): void throws {
    var address = if _ownError != nil then _ownError else task_take_error(_native);
    if address == nil then return;
    var errors: _errorList;
    while address != nil {
      errors.add(__reinterpret(address, owned Error?));
      address = task_take_error(_native);
    }
    try errors.rethrow();
  }
}

// Hands an error to the statement that waits for this task. Without one, it goes uncaught.
proc __reportTaskError(in e: owned Error): void {
  const address = _disown(e);
  if !task_report_error(address) then __uncaught(__reinterpret(address, owned Error));
}

inline proc __waitForTasks() do task_wait_all();

// No two tasks have the same, on any locales. Tasks that first ask in turn get consecutive ones.
inline proc _taskId(): uint do return task_id();

inline proc _inSerial(): bool do return task_get_serial();

// Returns the state to restore. A false condition does not undo an outer `serial`.
inline proc __enterSerial(condition: bool): bool {
  const wasSerial = task_get_serial();
  if condition then task_set_serial(true);
  return wasSerial;
}

inline proc __leaveSerial(wasSerial: bool) do task_set_serial(wasSerial);

record currentTask {
  inline proc type yieldExecution() do task_yield();
}

@deprecated("'chpl_task_yield' is deprecated; use 'currentTask.yieldExecution'")
inline proc chpl_task_yield() do task_yield();
