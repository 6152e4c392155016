// Reductions and scans of plain data over distributed domains.

private use _Layouts, _Replicas;

private record partialResult {
  type State;
  var state: State;
  var mutex: _mutex;
}

/* Tasks combine with their own locale's result, and only those results travel. */
@handle
record localeReducer {
  param kind: _reduction;
  type State;
  const copies: __ptr(partialResult(State));

  proc init(param kind: _reduction, type State) {
    this.kind = kind;
    this.State = State;
    this.copies = replicate(new partialResult(State, _identityOf(kind, State)));
  }

  proc deinit() do discard(copies);

  inline proc const identity() do return _identityOf(kind, State);
  inline proc const accumulate(ref state, x) do _accumulate(kind, state, x);
  inline proc const combine(ref outer, state) do
    _combineUnder(nearest(copies).mutex, kind, nearest(copies).state, state);

  proc const finish(ref outer) {
    for id in 0..<numLocales do _accumulate(kind, outer, __deref(__replica(copies, id)).state);
  }
}

private proc isOneBlockEach(const ref values) param {
  if values.__isView || values.rank > 1 then return false;
  else return values._instance.spread == spreading.block;
}

/* Initialises `result`, which is over the domain of `values`. */
proc scanInto(param kind: _reduction, ref result, const ref values) {
  if isOneBlockEach(values) {
    scanBlocks(kind, result._instance, values._instance);
  } else {
    // Consecutive elements are on different locales, so one locale scans them all.
    var gathered = _rawArray(values.eltType, _fixedDomain(values.dims()), new _shape());
    var scanned = _rawArray(result.eltType, _fixedDomain(values.dims()), new _shape());
    _storeArray(gathered, values, true);
    _scanRun(kind, scanned._instance.elements(), gathered._instance.elements(), values.size,
             _identityOf(kind, result.eltType));
    _storeArray(result, scanned, true);
  }
}

/* Each locale scans its own block, and then folds in the total of the blocks before it. */
private proc scanBlocks(param kind: _reduction, results, inputs) {
  type State = results.eltType;
  const count = inputs.places.pieceCount, totals = _allocate(State, count);
  defer _free(totals);
  for number in 0..<count do __moveInit(totals[number], _identityOf(kind, State));
  coforall number in inputs.places.piecesInUse() do on inputs.places.localeOf(number) {
    const elements = results.state.pieces[number].storage, size = inputs.state.pieces[number].sizes(0);
    _scanRun(kind, elements, inputs.state.pieces[number].storage, size, _identityOf(kind, State));
    if size > 0 then totals[number] = elements[size - 1];
  }
  var running = _identityOf(kind, State);
  for number in 0..<count by (if inputs.places.axes(0).delta > 0 then 1 else -1) {
    const total = totals[number];
    totals[number] = running;
    _accumulate(kind, running, total);
  }
  coforall number in inputs.places.piecesInUse() do on inputs.places.localeOf(number) {
    const elements = results.state.pieces[number].storage, before = totals[number];
    if results.state.pieces[number].starts(0) > 0 {
      forall i in 0..<results.state.pieces[number].sizes(0) {
        var state = before;
        _accumulate(kind, state, elements[i]);
        elements[i] = state;
      }
    }
  }
}
