/* Ways for a group of tasks to keep in step. */

// The counts only grow, so the round that a task is in follows from its ticket.
class _barrierState {
  var tasks: int;
  const reusable: bool;
  var arrivals: atomic int;
  var waiters: atomic int;
}

private proc awaitCount(const ref counter, wanted: int) {
  while counter.read() < wanted do currentTask.yieldExecution();
}

/* A point that no task passes until all have reached it. Copies refer to the same barrier. */
record barrier {
  var _state: shared _barrierState;

  /* A barrier for `numTasks` tasks. Unless it is `reusable`, it serves one round until it is reset. */
  proc init(numTasks: int, reusable: bool = true) {
    _state = new shared _barrierState(numTasks, reusable);
  }

  /* A barrier for no tasks, to be reset or assigned before use. */
  proc init() {
    this.init(0);
  }

  /* Waits until every task has called `barrier` or `notify`. */
  proc const barrier() {
    this._arrive("barrier");
    this.wait();
  }

  /* Says that this task has arrived, without waiting for the others. It must call `wait` before it arrives again. */
  proc const notify() do this._arrive("notify");

  proc const _arrive(param method: string) {
    const ticket = _state.arrivals.fetchAdd(1);
    if _state.tasks < 1 || (!_state.reusable && ticket >= _state.tasks) then
      halt("Too many callers to " + method + "()");
    // A waiter's ticket tells its round only if none is taken before the last round's are all gone.
    awaitCount(_state.waiters, ticket - ticket % _state.tasks);
  }

  proc const _endOfRound(ticket: int): int {
    if !_state.reusable || _state.tasks < 1 then return _state.tasks;
    return ticket - ticket % _state.tasks + _state.tasks;
  }

  /* Waits until every task has called `notify`. */
  proc const wait() do awaitCount(_state.arrivals, this._endOfRound(_state.waiters.fetchAdd(1)));

  /* Whether some task has yet to call `notify`. */
  proc const pending(): bool do return _state.arrivals.read() < this._endOfRound(_state.waiters.read());

  /* Starts afresh for `nTasks` tasks. No task may be using the barrier. */
  proc const reset(nTasks: int) {
    _state.tasks = nTasks;
    _state.arrivals.write(0);
    _state.waiters.write(0);
  }
}

// Older spellings.

@deprecated("'Barrier' is deprecated; use 'Collectives.barrier'")
type Barrier = barrier;

@deprecated("'barrier.check' is deprecated; use '!barrier.pending()'")
proc const barrier.check(): bool do return !this.pending();
