// Reductions whose operator is a class that the program defines.

/* A new operator for values of type `T`. `Op` may have been given that type already. */
proc _newOperator(type Op, type T) {
  if __typeKind(Op) != "class" && __typeKind(Op) != "generic" then
    compilerError("'", Op: string, "' is not a reduction operator");
  if __resolves(new unmanaged Op(eltType = T)) then return new unmanaged Op(eltType = T);
  else if __resolves(new unmanaged Op(T)) then return new unmanaged Op(T);
  else return new unmanaged Op();
}

/* Gives an operator one input value. */
inline proc _feedOperator(op, x) {
  if __resolves(op.accumulate(x)) {
    op.accumulate(x);
  } else {
    var state = op.identity;
    op.accumulateOntoState(state, x);
    op.accumulate(state);
  }
}

record _customReducer {
  type Operator;
  param ownsOperator: bool;
  param setsVariable: bool;
  var op: Operator;
  var mutex: _mutex;

  proc init(op, param ownsOperator: bool, param setsVariable: bool) {
    this.Operator = op.type;
    this.ownsOperator = ownsOperator;
    this.setsVariable = setsVariable;
    this.op = op;
  }

  proc deinit() {
    if ownsOperator then delete op;
  }

  proc const forTask() do return new _customReducerPart(__addressOf(this), op.clone());

  proc const finish(ref outer) {
    if setsVariable then outer = op.generate();
  }
}

/* One task's share of a reduction. It has an operator of its own, whose fields it may change. */
record _customReducerPart {
  const whole;
  var op;

  proc deinit() {
    if __classManager(op.type) == "unmanaged" then delete op;
  }

  inline proc const identity() do return op.identity;

  inline proc const accumulate(ref state, x) {
    op.accumulateOntoState(state, x);
  }

  proc const combine(ref outer, state) {
    ref reducer = __deref(whole);
    op.accumulate(state);
    reducer.mutex.lock();
    if __resolves(reducer.op.combine(op)) then reducer.op.combine(op);
    else reducer.op.combine(op.borrow());
    reducer.mutex.unlock();
  }
}

/* The variable's value before the loop takes part in the reduction. */
proc _startCustomReducer(op, param ownsOperator: bool, const ref outer) {
  if __resolves(op.initialAccumulate(outer)) then op.initialAccumulate(outer);
  else op.accumulate(outer);
  return new _customReducer(op, ownsOperator, true);
}

/* Stands for the operator of a reduce expression, which has no variable to start from or to set. */
record _expressionOperator {
  type Operator;
  var op: Operator;
}

proc _expressionReducer(const ref wrapped) do return new _customReducer(wrapped.op, false, false);

private proc _worksInParallel(op, type T) param {
  if !__resolves(op.clone().accumulate(op.identity)) then return false;
  else return __resolves(op.accumulateOntoState(_somePlace(op.identity.type), _somePlace(T)));
}

/* A variable of type `T`, for expressions that are resolved but never run. */
private proc _somePlace(type T) ref {
  var nowhere: __ptr(T);
  return nowhere[0];
}

/* Reduces `values` with `op`, and deletes it. */
proc _reduceWith(op, values) {
  defer delete op;
  if _worksInParallel(op, __yieldType(values)) {
    const wrapped = new _expressionOperator(op.type, op);
    var state = op.identity;
    forall x in values with (wrapped reduce state) do state reduce= x;
  } else {
    for x in values do _feedOperator(op, x);
  }
  return op.generate();
}
