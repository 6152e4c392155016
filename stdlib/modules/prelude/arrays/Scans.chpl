// Scan expressions.

/* The running results, over the indices of `values` if it has any. */
proc __scan(type Op, values) {
  if !isArray(values) {
    return __scan(Op, __collect(values));
  } else if _reductionOf(Op) == _reduction.custom {
    return _scanWith(_newOperator(Op, values.eltType), values);
  } else if isArrayType(values.eltType) {
    return _scanArrays(_reductionOf(Op), values);
  } else {
    param kind = _reductionOf(Op);
    type State = _reducedType(kind, values.eltType);
    var result = _rawArray(State, values.domain._share(), new _shape());
    if values._isDistributed && values.isRectangular() && __isPOD(State) && __isPOD(values.eltType) {
      import _DistributedReductions;
      _DistributedReductions.scanInto(kind, result, values);
    } else if values._instance.isContiguous {
      _scanRun(kind, result._instance.elements(), values._instance.elements(), values.size, _identityOf(kind, State));
    } else {
      var state = _identityOf(kind, State);
      for (element, x) in zip(result, values) {
        _accumulate(kind, state, x);
        __moveInit(element, state);
      }
    }
    return result;
  }
}

private proc _scanBlock(param kind: _reduction, results, inputs, start: int, length: int, before) {
  var state = before;
  for i in __count(start, length, 1) {
    _accumulate(kind, state, inputs[i]);
    __moveInit(results[i], state);
  }
}

/* A long run takes two parallel passes: one to total each block, and one to scan it from what precedes it. */
proc _scanRun(param kind: _reduction, results, inputs, count: int, initial) {
  type State = results.eltType;
  const tasks = _taskCountFor(count / _parallelGrain);
  if tasks <= 1 {
    _scanBlock(kind, results, inputs, 0, count, initial);
  } else {
    const totals = _allocate(State, tasks - 1);
    coforall task in 0..<tasks - 1 {
      const (start, length) = _blockOf(count, task, tasks);
      var total = _identityOf(kind, State);
      for i in __count(start, length, 1) do _accumulate(kind, total, inputs[i]);
      __moveInit(totals[task], total);
    }
    coforall task in 0..<tasks {
      const (start, length) = _blockOf(count, task, tasks);
      var before = initial;
      for earlier in 0..<task do _accumulate(kind, before, totals[earlier]);
      _scanBlock(kind, results, inputs, start, length, before);
    }
    _deinitializeElements(totals, tasks - 1);
    _free(totals);
  }
}

private proc _scanArrays(param kind: _reduction, const ref values) {
  var result = values;
  var previous: __ptr(values.eltType);
  for element in result {
    if previous != nil then _accumulate(kind, element, __deref(previous));
    previous = __addressOf(element);
  }
  return result;
}

/* Scans `values` with `op`, and deletes it. */
private proc _scanWith(op, const ref values) {
  defer delete op;
  var result = _rawArray(op.generate().type, values.domain._share(), new _shape());
  for (element, x) in zip(result, values) {
    _feedOperator(op, x);
    __moveInit(element, op.generate());
  }
  return result;
}
