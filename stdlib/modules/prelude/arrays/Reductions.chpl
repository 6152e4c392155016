// Reduce expressions and reduce intents. The built-in operators need no objects, so their
// accumulators are plain variables.

enum _reduction {
  sum, product, all, any, bitAnd, bitOr, bitXor, least, greatest, extremes, leastAt, greatestAt, custom
}

proc _reductionOf(type Op) param {
  if Op == SumReduceScanOp then return _reduction.sum;
  else if Op == ProductReduceScanOp then return _reduction.product;
  else if Op == MaxReduceScanOp then return _reduction.greatest;
  else if Op == MinReduceScanOp then return _reduction.least;
  else if Op == LogicalAndReduceScanOp then return _reduction.all;
  else if Op == LogicalOrReduceScanOp then return _reduction.any;
  else if Op == BitwiseAndReduceScanOp then return _reduction.bitAnd;
  else if Op == BitwiseOrReduceScanOp then return _reduction.bitOr;
  else if Op == BitwiseXorReduceScanOp then return _reduction.bitXor;
  else if Op == minmax then return _reduction.extremes;
  else if Op == minloc then return _reduction.leastAt;
  else if Op == maxloc then return _reduction.greatestAt;
  else return _reduction.custom;
}

/* The type of the result of reducing `T`s. */
proc _reducedType(param kind: _reduction, type T) type {
  if kind == _reduction.extremes then return 2*T;
  else if kind == _reduction.all || kind == _reduction.any then return bool;
  else if kind != _reduction.sum then return T;
  else if T == bool then return int;
  else return T;
}

/* The result of reducing no values, as a `State`. */
inline proc _identityOf(param kind: _reduction, type State): State {
  if kind == _reduction.sum || kind == _reduction.any || kind == _reduction.bitOr || kind == _reduction.bitXor {
    var zero: State;
    return zero;
  } else if __typeKind(State) == "tuple" {
    var state: State;
    if kind == _reduction.extremes {
      state(0) = max(state(0).type);
      state(1) = min(state(1).type);
    } else if kind == _reduction.leastAt || kind == _reduction.greatestAt {
      if state.size != 2 then compilerError("minloc and maxloc reduce pairs of a value and its location");
      state(0) = if kind == _reduction.leastAt then max(state(0).type) else min(state(0).type);
      if __resolves(max(state(1).type)) then state(1) = max(state(1).type);
    } else {
      for param i in 0..<state.size do state(i) = _identityOf(kind, state(i).type);
    }
    return state;
  } else if kind == _reduction.least {
    return max(State);
  } else if kind == _reduction.greatest {
    return min(State);
  } else if kind == _reduction.product || kind == _reduction.all || (kind == _reduction.bitAnd && State == bool) {
    return 1: State;
  } else if kind == _reduction.bitAnd {
    return ~(0: State);
  } else {
    compilerError("this reduction needs pairs, not values of type '", State: string, "'");
  }
}

/* Whether the pair `x` beats `best`. A NaN beats any number, and a tie goes to the lower location. */
private inline proc _isBetter(param kind: _reduction, best, x): bool {
  if __typeKind(x(0).type) == "real" then
    if x(0) != x(0) then return best(0) == best(0) || x(1) < best(1);
  const wins = if kind == _reduction.leastAt then x(0) < best(0) else x(0) > best(0);
  return wins || (x(0) == best(0) && x(1) < best(1));
}

/* Folds a value, or another partial result, into `state`. */
inline proc _accumulate(param kind: _reduction, ref state, x) {
  if isArray(state) {
    if isArray(x) then for (part, y) in zip(state, x) do _accumulate(kind, part, y);
    else for part in state do _accumulate(kind, part, x);
  } else if kind == _reduction.sum {
    state += x;
  } else if kind == _reduction.product {
    if state.type == bool then state &&= x;
    else state *= x;
  } else if kind == _reduction.all {
    state = state && x;
  } else if kind == _reduction.any {
    state = state || x;
  } else if kind == _reduction.bitAnd {
    state &= x;
  } else if kind == _reduction.bitOr {
    state |= x;
  } else if kind == _reduction.bitXor {
    state ^= x;
  } else if (kind == _reduction.least || kind == _reduction.greatest) && __typeKind(state.type) == "real" &&
            x.type == state.type {
    // The first test rarely passes, so iterations do not wait for each other. A NaN stays.
    if !(if kind == _reduction.least then x >= state else x <= state) then
      if state == state then state = x;
  } else if kind == _reduction.least {
    state = min(state, x);
  } else if kind == _reduction.greatest {
    state = max(state, x);
  } else if kind != _reduction.extremes {
    if _isBetter(kind, state, x) then state = x;
  } else if x.type == state.type {
    state(0) = min(state(0), x(0));
    state(1) = max(state(1), x(1));
  } else {
    state(0) = min(state(0), x);
    state(1) = max(state(1), x);
  }
}

record _builtinReducer {
  param kind: _reduction;
  type State;
  /* The domain of an array that is being reduced into. */
  var runtimeType: _shape;
  var mutex: _mutex;
  /* The task that runs the loop. It combines its own state after the others have ended, so it needs no lock. */
  var starter = _taskId();

  proc init(param kind: _reduction, const ref outer) {
    this.kind = kind;
    this.State = _valueType(outer.type);
    this.runtimeType = _shapeOfValue(outer);
  }

  inline proc const identity() {
    if isArrayType(State) then return State._convert(runtimeType, _identityOf(kind, _scalarType(State)));
    else return _identityOf(kind, State);
  }

  inline proc const accumulate(ref state, x) {
    _accumulate(kind, state, x);
  }

  inline proc const combine(ref outer, state) do
    _combineUnder(mutex, kind, outer, state, _taskId() != starter);
  inline proc const finish(ref outer) { }
}

/* Inline, so that the task's state need not have an address. */
inline proc _combineUnder(const ref mutex: _mutex, param kind: _reduction, ref outer, state, locks = true) {
  if __isPOD(state.type) && !_isInteger(state.type) && state.type != bool {
    // No floating-point register survives a call, so a state that was needed after taking the
    // lock would be kept on the stack all through the loop. A copy made in memory is not.
    var handedOver = state, parked = __zeroed(state.type);
    _moveElements(__addressOf(parked), __addressOf(handedOver), 1);
    if locks then mutex.lock();
    _accumulate(kind, outer, parked);
  } else {
    if locks then mutex.lock();
    _accumulate(kind, outer, state);
  }
  if locks then mutex.unlock();
}

proc _scalarType(type T) type {
  if isArrayType(T) then return _scalarType(T.eltType);
  else return T;
}

inline proc __reducer(type Op, const ref outer) {
  param kind = _reductionOf(Op);
  if kind == _reduction.custom then return _startCustomReducer(_newOperator(Op, outer.type), true, outer);
  else return new _builtinReducer(kind, outer);
}

proc __reducer(const ref op, const ref outer) {
  if __typeKind(op.type) == "class" then return _startCustomReducer(op.borrow(), false, outer);
  else if __isSubtype(op.type, _expressionOperator) then return _expressionReducer(op);
  else compilerError("a reduce intent needs a ReduceScanOp, not a '", op.type: string, "'");
}

inline proc __reducerOnLocales(type Op, const ref outer) {
  import _DistributedReductions;
  if _reductionOf(Op) == _reduction.custom || !__isPOD(outer.type) then return __reducer(Op, outer);
  else return new _DistributedReductions.localeReducer(_reductionOf(Op), outer.type);
}

inline proc __reducerOnLocales(const ref op, const ref outer) do return __reducer(op, outer);

/* Inline, so that a short reduction within a loop is optimised with that loop. */
inline proc __reduce(type Op, values) {
  param kind = _reductionOf(Op);
  type T = _valueType(__yieldType(values));
  if kind == _reduction.custom {
    return _reduceWith(_newOperator(Op, T), values);
  } else if isArrayType(T) {
    return _reduceArrays(kind, values);
  } else {
    if isRange(values) then
      if values.__isUnbounded then compilerError("cannot reduce an unbounded range");
    if _isStored(values) || (__isPOD(T) && __isCheap(values) && __hasSource(values)) then
      if _isShort(values) then return _reduceSerially(kind, _reducedType(kind, T), values);
    return _reduceInParallel(Op, _reducedType(kind, T), values);
  }
}

private proc _reduceInParallel(type Op, type State, values) {
  var result = _identityOf(_reductionOf(Op), State);
  [x in values with (Op reduce result)] result reduce= x;
  return result;
}

/* Whether getting each value costs too little for a few of them to be worth tasks. */
private proc _isStored(values) param {
  if isArray(values) || isDomain(values) then return !values._isDistributed;
  else return isRange(values) || __typeKind(values.type) == "tuple";
}

private inline proc _isShort(values): bool {
  if __typeKind(values.type) == "iterator" then return __isShortGrid(__source(values).__extents());
  else return values.size < _parallelGrain;
}

private proc _reduceSerially(param kind: _reduction, type State, values) {
  var result = _identityOf(kind, State);
  for x in values do _accumulate(kind, result, x);
  return result;
}

/* Combines arrays element by element. The result has the first one's domain. */
private proc _reduceArrays(param kind: _reduction, values) {
  if __typeKind(values.type) == "iterator" {
    return _reduceArrays(kind, __collect(values));
  } else {
    if values.size == 0 then
      halt("the expression being reduced contains no elements, which is currently not supported");
    type State = _valueType(__yieldType(values));
    var runtimeType: _shape;
    for x in values do
      if !runtimeType.isKnown then runtimeType = _shapeOfValue(x);
    var result = State._convert(runtimeType, _identityOf(kind, _scalarType(State)));
    for x in values do _accumulate(kind, result, x);
    return result;
  }
}
