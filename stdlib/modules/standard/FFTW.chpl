/* Fourier transforms of any rank and size, through the interface of FFTW. No library need be installed.

   Make a plan for some arrays, and `execute` it as often as you like. As in FFTW nothing is normalised, so a transform
   and its inverse multiply by the number of elements. Making a plan never changes the arrays. */

private use _FftwPlans, _LocalElements;

// Accepted, with no effect: sizes are always checked, and large transforms always use several tasks.
config param isFFTW_MKL = false;
config param autoInitFFTW_MT = false;
config param noFFTWsizeChecks = false;

/* The types of the constants below. */
type FFTW_Direction = int(32);
type FFTW_Flag = uint(32);
type FFTW_R2R = int(32);

/* The sign of the exponent. */
const FFTW_FORWARD: FFTW_Direction = -1;
const FFTW_BACKWARD: FFTW_Direction = 1;

/* Flags, which combine with `|`. Only `FFTW_PRESERVE_INPUT` has an effect. */
const FFTW_MEASURE: FFTW_Flag = 0;
const FFTW_DESTROY_INPUT: FFTW_Flag = 1;
const FFTW_UNALIGNED: FFTW_Flag = 2;
const FFTW_EXHAUSTIVE: FFTW_Flag = 8;
const FFTW_PRESERVE_INPUT: FFTW_Flag = 16;
const FFTW_PATIENT: FFTW_Flag = 32;
const FFTW_ESTIMATE: FFTW_Flag = 64;
const FFTW_WISDOM_ONLY: FFTW_Flag = 1 << 21;

/* Real-to-real kinds: to and from the half-complex format, and Hartley's transform. */
const FFTW_R2HC: FFTW_R2R = 0;
const FFTW_HC2R: FFTW_R2R = 1;
const FFTW_DHT: FFTW_R2R = 2;

/* The cosine transforms of types I, III, II and IV. */
const FFTW_REDFT00: FFTW_R2R = 3;
const FFTW_REDFT01: FFTW_R2R = 4;
const FFTW_REDFT10: FFTW_R2R = 5;
const FFTW_REDFT11: FFTW_R2R = 6;

/* The sine transforms of types I, III, II and IV. */
const FFTW_RODFT00: FFTW_R2R = 7;
const FFTW_RODFT01: FFTW_R2R = 8;
const FFTW_RODFT10: FFTW_R2R = 9;
const FFTW_RODFT11: FFTW_R2R = 10;

/* A transform of particular arrays. Copies refer to one plan, which runs on the locale that made it. */
record fftw_plan {
  var _plan: shared _Plan?;
}

/* A complex transform, from one array to another of its shape, or in place. */
proc plan_dft(const ref input: [] complex(128), ref output: [] complex(128), sign: FFTW_Direction,
              flags: FFTW_Flag): fftw_plan {
  checkSizes("plan_dft", input, output);
  return planAlike(input, output, isInPlace = false, sameKinds(input, _axisKindForSign(sign)));
}

proc plan_dft(ref arr: [] complex(128), sign: FFTW_Direction, flags: FFTW_Flag): fftw_plan do
  return planAlike(arr, arr, isInPlace = true, sameKinds(arr, _axisKindForSign(sign)));

/* The forward transform of reals. Where their last dimension has `n` elements, that of the output has `n / 2 + 1`. */
proc plan_dft_r2c(const ref input: [] real(64), ref output: [] complex(128), flags: FFTW_Flag): fftw_plan {
  checkSizes("plan_dft_r2c", input, output, "output array's", lastSize(input) / 2 + 1, lastSize(output));
  return planReal(input, input, output, isInPlace = false, _toComplexAxis, flags);
}

/* The same in place, for reals in the shape of `realDom`. Each row of `arr` has room for `n / 2 + 1` complex numbers,
   whether its elements are real or complex. */
proc plan_dft_r2c(const ref realDom: domain(?), ref arr: [], flags: FFTW_Flag): fftw_plan {
  checkPadding("plan_dft_r2c", realDom, arr);
  return planReal(realDom, arr, arr, isInPlace = true, _toComplexAxis, flags);
}

/* The inverses of those. With more than one dimension the input is lost, unless `FFTW_PRESERVE_INPUT` is set. */
proc plan_dft_c2r(ref input: [] complex(128), ref output: [] real(64), flags: FFTW_Flag): fftw_plan {
  checkSizes("plan_dft_c2r", input, output, "input array's", lastSize(output) / 2 + 1, lastSize(input));
  return planReal(output, input, output, isInPlace = false, _toRealAxis, flags);
}

proc plan_dft_c2r(const ref realDom: domain(?), ref arr: [], flags: FFTW_Flag): fftw_plan {
  checkPadding("plan_dft_c2r", realDom, arr);
  return planReal(realDom, arr, arr, isInPlace = true, _toRealAxis, flags);
}

/* A real-to-real transform, between arrays of one shape or in place. `kind` is one kind for all dimensions, or a tuple
   or array with one for each. */
proc plan_r2r(const ref input: [] real(64), ref output: [] real(64), const kind, flags: FFTW_Flag): fftw_plan {
  checkSizes("plan_r2r", input, output);
  return planAlike(input, output, isInPlace = false, _realAxisKinds(input, kind));
}

proc plan_r2r(ref arr: [] real(64), const kind, flags: FFTW_Flag): fftw_plan do
  return planAlike(arr, arr, isInPlace = true, _realAxisKinds(arr, kind));

/* Transforms the present contents of a plan's arrays. */
proc execute(const plan: fftw_plan) {
  const made = _livePlan(plan._plan);
  if made.locale == here then made.run();
  else on made do made.run();
}

/* Frees a plan's tables now, rather than when its last copy goes. */
proc destroy_plan(const plan: fftw_plan) {
  if const made = plan._plan.borrow() then on made do made.transform = nil;
}

/* Limits the tasks that later plans use. */
proc plan_with_nthreads(nthreads: int) {
  if nthreads < 1 then halt("plan_with_nthreads() needs a positive number, not ", nthreads);
  _planTaskLimit.write(nthreads);
}

/* Lifts that limit. */
proc init_FFTW_MT() do _planTaskLimit.write(0);
proc cleanup_threads() do _planTaskLimit.write(0);

/* Has nothing to do, since plans share nothing. */
proc cleanup() {}

/* FFTW's C interface, on pointers into the memory of the locale that makes a plan. It lacks the `split` and `guru64`
   planners, and wisdom. */
module C_FFTW {
  public use CTypes, FFTWPointers;
}

private proc sameKinds(const ref A, kind: int) do return for param d in 0..<A.rank do kind;
private proc lastSize(const ref A): int do return A.dim(A.rank - 1).size: int;

private proc planAlike(const ref input, const ref output, isInPlace: bool, kinds) {
  param width = _realsIn(input.eltType);
  const plan = new shared _ArrayPlan(input, output, isInPlace, sharesRows = false, keepsInput = false);
  plan.widths = (width, width);
  plan.start(for param d in 0..<input.rank do
               new _axis(input.dim(d).size: int, width * plan.inputSteps(d), width * plan.outputSteps(d), kinds(d)));
  return new fftw_plan(plan);
}

/* `reals` has the shape of the real side. */
private proc planReal(const ref reals, const ref input, const ref output, isInPlace: bool, lastKind: int,
                      flags: FFTW_Flag) {
  param last = reals.rank - 1;
  const toReals = lastKind == _toRealAxis;
  const plan = new shared _ArrayPlan(input, output, isInPlace, sharesRows = isInPlace,
                                     keepsInput = toReals && last > 0 && flags & FFTW_PRESERVE_INPUT != 0);
  var axes = for param d in 0..last do
    new _axis(reals.dim(d).size: int, _realsIn(input.eltType) * plan.inputSteps(d),
              _realsIn(output.eltType) * plan.outputSteps(d), if toReals then _backwardAxis else _forwardAxis);
  axes(last).kind = lastKind;
  if isInPlace then (axes(last).inputStep, axes(last).outputStep) = if toReals then (2, 1) else (1, 2);
  plan.widths = if toReals then (2, 1) else (1, 2);
  plan.start(axes);
  return new fftw_plan(plan);
}

private proc checkPadding(param routine: string, const ref realDom, const ref arr) {
  if arr.eltType != real(64) && arr.eltType != complex(128) then
    compilerError(routine, "() is only supported for arrays of type real(64) and complex(128)");
  checkSizes(routine, realDom, arr, "array's", (lastSize(realDom) / 2 + 1) * 2 / _realsIn(arr.eltType), lastSize(arr));
}

/* Reports each size that differs, in `chpl`'s words. The last one must be `wanted` instead if it has an `owner`. */
private proc checkSizes(param routine: string, const ref first, const ref second, param owner = "", wanted = 0,
                        actual = 0) {
  _checkRank(second, first.rank, routine);
  const (both, firstName, secondName) = if isArray(first) then ("input and output arrays", "input", "output")
                                        else ("domain and array", "domain", "array");
  var fits = wanted == actual;
  for d in 0..<first.rank - (if owner == "" then 0 else 1) do
    if first.dim(d).size != second.dim(d).size {
      writeln("Error: In ", routine, "(), the ", both, " don't have same size in dimension ", d, " (", firstName, " = ",
              first.dim(d).size, ", ", secondName, " = ", second.dim(d).size, ")");
      fits = false;
    }
  if wanted != actual then
    writeln("Error: In ", routine, "(), the ", owner, " leading dimension is not the proper size (expected ", wanted,
            ", got ", actual, ")");
  if !fits then halt("Incorrect array sizes in ", routine, "()");
}
