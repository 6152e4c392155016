/* Values that another task is still computing.

     const doubled = async(proc(x: int) { return 2 * x; }, 21);
     writeln(doubled.andThen(proc(x: int) { return x + 1; }).get());
*/

class _promise {
  type retType;
  var ready: sync bool;

  // Raw storage until `ready`, so that the type needs no default value.
  var result: __ptr(retType);

  proc deinit() {
    if result == nil then return;
    __deinit(result[0]);
    _free(result);
  }

  proc fulfil(in value: retType) {
    result = _allocate(retType, 1);
    __moveInit(result[0], value);
    ready.writeEF(true);
  }
}

/* A handle on a result. Copies share it. A future is valid once `async`, `andThen` or `waitAll` has made it. */
record Future {
  /* The type of the result. */
  type retType;

  var _shared: shared _promise(retType)?;

  /* A future that is not valid. */
  proc init(type retType) {
    this.retType = retType;
  }

  /* Whether the future has, or will have, a result. */
  proc const isValid(): bool do return _shared != nil;

  proc const _valid(param method: string) {
    if !this.isValid() then halt(method + "() called on invalid future");
    return _shared!;
  }

  /* Waits for the result, and returns a copy of it. */
  proc const get(): retType {
    const promise = this._valid("get");
    promise.ready.readFF();
    return promise.result[0];
  }

  /* Whether `get` would return at once. */
  proc const isReady(): bool do return this._valid("isReady").ready.isFull;

  /* The future result of calling `taskFn` on this one's. */
  proc const andThen(in taskFn) {
    this._valid("andThen");
    const source = this;
    const future = pending(taskFn(source.get()).type);
    begin with (in taskFn, in source, in future) future._shared!.fulfil(taskFn(source.get()));
    return future;
  }
}

private proc pending(type retType) {
  if retType == void then compilerError("a future's task must return a value");
  var future: Future(retType);
  future._shared = new shared _promise(retType);
  return future;
}

/* Calls `taskFn()` in a new task. It may be a procedure or anything with a `this` method. */
proc async(in taskFn) {
  if !__resolves(taskFn()) then compilerError("async() task function (expecting arguments) provided without arguments");
  const future = pending(taskFn().type);
  begin with (in taskFn, in future) future._shared!.fulfil(taskFn());
  return future;
}

/* Calls `taskFn` on copies of the arguments, in a new task. */
proc async(in taskFn, in args...) {
  if !__resolves(taskFn((...args))) then compilerError("async() task function provided with mismatching arguments");
  const future = pending(taskFn((...args)).type);
  begin with (in taskFn, in args, in future) future._shared!.fulfil(taskFn((...args)));
  return future;
}

private proc resultsOf(const ref futures) do return for param i in 0..<futures.size do futures(i).get();

/* A future of the tuple of the futures' results. */
proc waitAll(in futures...) {
  const future = pending(resultsOf(futures).type);
  begin with (in futures, in future) future._shared!.fulfil(resultsOf(futures));
  return future;
}
