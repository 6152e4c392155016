// The classes that name the built-in reductions. `+ reduce` and its kin make no instance of them;
// the methods are for programs that use one as they would an operator of their own.

/* The parent of every reduction operator. */
class ReduceScanOp { }

/* `+ reduce`: the sum. For `bool`s, how many are true. */
class SumReduceScanOp: ReduceScanOp {
  type eltType;
  var value = _startOf(_reduction.sum, eltType);
  proc identity do return _startOf(_reduction.sum, eltType);
  proc accumulate(x) do _accumulate(_reduction.sum, value, x);
  proc accumulateOntoState(ref state, x) do _accumulate(_reduction.sum, state, x);
  proc combine(other) do accumulate(other.value);
  proc generate() do return value;
  proc clone() do return new unmanaged SumReduceScanOp(eltType);
}

/* `* reduce`: the product. */
class ProductReduceScanOp: ReduceScanOp {
  type eltType;
  var value = _startOf(_reduction.product, eltType);
  proc identity do return _startOf(_reduction.product, eltType);
  proc accumulate(x) do _accumulate(_reduction.product, value, x);
  proc accumulateOntoState(ref state, x) do _accumulate(_reduction.product, state, x);
  proc combine(other) do accumulate(other.value);
  proc generate() do return value;
  proc clone() do return new unmanaged ProductReduceScanOp(eltType);
}

/* `&& reduce`: whether all are true. */
class LogicalAndReduceScanOp: ReduceScanOp {
  type eltType;
  var value = _startOf(_reduction.all, eltType);
  proc identity do return _startOf(_reduction.all, eltType);
  proc accumulate(x) do _accumulate(_reduction.all, value, x);
  proc accumulateOntoState(ref state, x) do _accumulate(_reduction.all, state, x);
  proc combine(other) do accumulate(other.value);
  proc generate() do return value;
  proc clone() do return new unmanaged LogicalAndReduceScanOp(eltType);
}

/* `|| reduce`: whether any is true. */
class LogicalOrReduceScanOp: ReduceScanOp {
  type eltType;
  var value = _startOf(_reduction.any, eltType);
  proc identity do return _startOf(_reduction.any, eltType);
  proc accumulate(x) do _accumulate(_reduction.any, value, x);
  proc accumulateOntoState(ref state, x) do _accumulate(_reduction.any, state, x);
  proc combine(other) do accumulate(other.value);
  proc generate() do return value;
  proc clone() do return new unmanaged LogicalOrReduceScanOp(eltType);
}

/* `& reduce`: the bits that are set in every value. */
class BitwiseAndReduceScanOp: ReduceScanOp {
  type eltType;
  var value = _startOf(_reduction.bitAnd, eltType);
  proc identity do return _startOf(_reduction.bitAnd, eltType);
  proc accumulate(x) do _accumulate(_reduction.bitAnd, value, x);
  proc accumulateOntoState(ref state, x) do _accumulate(_reduction.bitAnd, state, x);
  proc combine(other) do accumulate(other.value);
  proc generate() do return value;
  proc clone() do return new unmanaged BitwiseAndReduceScanOp(eltType);
}

/* `| reduce`: the bits that are set in any value. */
class BitwiseOrReduceScanOp: ReduceScanOp {
  type eltType;
  var value = _startOf(_reduction.bitOr, eltType);
  proc identity do return _startOf(_reduction.bitOr, eltType);
  proc accumulate(x) do _accumulate(_reduction.bitOr, value, x);
  proc accumulateOntoState(ref state, x) do _accumulate(_reduction.bitOr, state, x);
  proc combine(other) do accumulate(other.value);
  proc generate() do return value;
  proc clone() do return new unmanaged BitwiseOrReduceScanOp(eltType);
}

/* `^ reduce`: the bits that are set in an odd number of values. */
class BitwiseXorReduceScanOp: ReduceScanOp {
  type eltType;
  var value = _startOf(_reduction.bitXor, eltType);
  proc identity do return _startOf(_reduction.bitXor, eltType);
  proc accumulate(x) do _accumulate(_reduction.bitXor, value, x);
  proc accumulateOntoState(ref state, x) do _accumulate(_reduction.bitXor, state, x);
  proc combine(other) do accumulate(other.value);
  proc generate() do return value;
  proc clone() do return new unmanaged BitwiseXorReduceScanOp(eltType);
}

/* `min reduce`: the least value. */
class MinReduceScanOp: ReduceScanOp {
  type eltType;
  var value = _startOf(_reduction.least, eltType);
  proc identity do return _startOf(_reduction.least, eltType);
  proc accumulate(x) do _accumulate(_reduction.least, value, x);
  proc accumulateOntoState(ref state, x) do _accumulate(_reduction.least, state, x);
  proc combine(other) do accumulate(other.value);
  proc generate() do return value;
  proc clone() do return new unmanaged MinReduceScanOp(eltType);
}

/* `max reduce`: the greatest value. */
class MaxReduceScanOp: ReduceScanOp {
  type eltType;
  var value = _startOf(_reduction.greatest, eltType);
  proc identity do return _startOf(_reduction.greatest, eltType);
  proc accumulate(x) do _accumulate(_reduction.greatest, value, x);
  proc accumulateOntoState(ref state, x) do _accumulate(_reduction.greatest, state, x);
  proc combine(other) do accumulate(other.value);
  proc generate() do return value;
  proc clone() do return new unmanaged MaxReduceScanOp(eltType);
}

/* The least and the greatest value, as a pair. */
class minmax: ReduceScanOp {
  type eltType;
  var value = _startOf(_reduction.extremes, eltType);
  proc identity do return _startOf(_reduction.extremes, eltType);
  proc accumulate(x) do _accumulate(_reduction.extremes, value, x);
  proc accumulateOntoState(ref state, x) do _accumulate(_reduction.extremes, state, x);
  proc combine(other) do accumulate(other.value);
  proc generate() do return value;
  proc clone() do return new unmanaged minmax(eltType);
}

/* Of pairs of a value and a location, the one with the least value. A tie goes to the lower location. */
class minloc: ReduceScanOp {
  type eltType;
  var value = _startOf(_reduction.leastAt, eltType);
  proc identity do return _startOf(_reduction.leastAt, eltType);
  proc accumulate(x) do _accumulate(_reduction.leastAt, value, x);
  proc accumulateOntoState(ref state, x) do _accumulate(_reduction.leastAt, state, x);
  proc combine(other) do accumulate(other.value);
  proc generate() do return value;
  proc clone() do return new unmanaged minloc(eltType);
}

/* Of pairs of a value and a location, the one with the greatest value. A tie goes to the lower location. */
class maxloc: ReduceScanOp {
  type eltType;
  var value = _startOf(_reduction.greatestAt, eltType);
  proc identity do return _startOf(_reduction.greatestAt, eltType);
  proc accumulate(x) do _accumulate(_reduction.greatestAt, value, x);
  proc accumulateOntoState(ref state, x) do _accumulate(_reduction.greatestAt, state, x);
  proc combine(other) do accumulate(other.value);
  proc generate() do return value;
  proc clone() do return new unmanaged maxloc(eltType);
}

private inline proc _startOf(param kind: _reduction, type eltType) do
  return _identityOf(kind, _reducedType(kind, eltType));
