// Fourier transforms of raw local memory, shared among tasks.

private extern proc numerics_fft_plan(axes: __ptr(_axis), count: int): __ptr(uint(8));
private extern proc numerics_fft_blocks(plan: __ptr(uint(8)), stage: int): int;
private extern proc numerics_fft_run(plan: __ptr(uint(8)), stage: int, first: int, count: int, input: __ptr(real),
                                     output: __ptr(real));
private extern proc numerics_fft_free(plan: __ptr(uint(8)));

// The natives' numbers for what happens along an axis. FFTW's real-to-real kinds come before them.
param _forwardAxis = 11, _backwardAxis = 12, _toComplexAxis = 13, _toRealAxis = 14, _repeatedAxis = 15;

/* Fewer elements than this are not worth a task. */
private param transformGrain = 1 << 13;

/* Laid out as the natives' `Axis`. Steps count reals. */
record _axis {
  var size, inputStep, outputStep, kind: int;
}

proc _realsIn(type T) param do return if isComplexType(T) then 2 else 1;

proc _axisKindForSign(sign): int {
  if sign != -1 && sign != 1 then halt("the sign of a transform must be FFTW_FORWARD or FFTW_BACKWARD, not ", sign);
  return if sign == -1 then _forwardAxis else _backwardAxis;
}

proc _realAxisKind(kind, size: int): int {
  if kind < 0 || kind >= _forwardAxis then halt(kind, " is not one of FFTW's kinds of real-to-real transform");
  // The first cosine transform has a period of `2 * (size - 1)`.
  if kind == 3 && size == 1 then halt("FFTW_REDFT00 needs at least 2 elements");
  return kind: int;
}

/* It can be used only on the locale that made it. */
class _Transform {
  /* Nil if there are no elements. */
  var native: __ptr(uint(8));
  var size = 1;

  /* The axes are a tuple or an array. Only the last one that is transformed may change between real and complex. */
  proc init(const ref axes) {
    init this;
    var list: [0..<axes.size] _axis;
    for (entry, axis) in zip(list, axes) {
      entry = axis;
      size *= axis.size;
    }
    if size > 0 then native = numerics_fft_plan(list._instance.elements(), list.size);
  }

  proc deinit() {
    if native != nil then numerics_fft_free(native);
  }

  /* A transform of several dimensions that ends in reals spoils its input. */
  proc run(input, output, taskLimit = max(int)) {
    if native == nil then return;
    const plan = native, source = __reinterpret(input, __ptr(real)), target = __reinterpret(output, __ptr(real));
    for stage in 0.. {
      const blocks = numerics_fft_blocks(plan, stage);
      if blocks == 0 then break;
      const worthwhile = min(blocks, size / transformGrain, taskLimit);
      const tasks = if worthwhile > 1 then _taskCountFor(worthwhile) else 1;
      if tasks == 1 then numerics_fft_run(plan, stage, 0, blocks, source, target);
      else coforall task in 0..<tasks do
        numerics_fft_run(plan, stage, (..._blockOf(blocks, task, tasks)), source, target);
    }
  }
}

/* The kind for each dimension of `A`, from one for all of them or from a tuple or array. */
proc _realAxisKinds(const ref A, const ref kinds) {
  var result: A.rank*int;
  if isIntegral(kinds) {
    for d in 0..<A.rank do result(d) = _realAxisKind(kinds, A.dim(d).size: int);
  } else {
    if kinds.size != A.rank then halt("a transform of rank ", A.rank, " needs as many kinds, not ", kinds.size);
    for (d, kind) in zip(0..<A.rank, kinds) do result(d) = _realAxisKind(kind, A.dim(d).size: int);
  }
  return result;
}
