// What an `fftw_plan` refers to.

public use _Transforms;
private use _LocalElements;

/* The most tasks that a new plan uses, or 0 for no limit. */
var _planTaskLimit: atomic int;

class _Plan {
  /* Nil once the plan is destroyed. */
  var transform: owned _Transform?;
  var taskLimit: int;
  /* The reals in each element of the input and of the output. */
  var widths: 2*int;
  var worksInPlace = true;

  proc start(const ref axes) {
    transform = new _Transform(axes);
    taskLimit = if _planTaskLimit.read() > 0 then _planTaskLimit.read() else max(int);
  }

  proc run() do halt("this FFTW plan has no data");

  proc runOn(input: __ptr(real), output: __ptr(real)) {
    if transform!.size == 0 then return;
    if input == nil || output == nil then halt("the data of this FFTW plan is nil");
    if input[0].locale != here || output[0].locale != here then halt("the data of this FFTW plan is on another locale");
    if input == output && !worksInPlace then
      halt("a transform in place needs the same strides in its input and output");
    transform!.run(input, output, taskLimit);
  }
}

proc _livePlan(const ref plan: shared _Plan?): borrowed _Plan {
  if plan == nil then halt("this FFTW plan was never made");
  if plan!.transform == nil then halt("this FFTW plan was destroyed");
  return plan!;
}

class _PointerPlan: _Plan {
  const input, output: __ptr(real);

  override proc run() do runOn(input, output);
}

/* It holds views, which notice when their arrays move or go. */
class _ArrayPlan: _Plan {
  var input;
  var output;
  /* The two are one array. */
  const isInPlace: bool;
  /* Reals and complex numbers share the rows, which must then be contiguous. */
  const sharesRows: bool;
  const keepsInput: bool;
  var layouts: 4*(input.rank*int);

  proc init(const ref input, const ref output, isInPlace: bool, sharesRows: bool, keepsInput: bool) {
    this.input = new _array(wholeView(input));
    this.output = new _array(wholeView(output));
    this.isInPlace = isInPlace;
    this.sharesRows = sharesRows;
    this.keepsInput = keepsInput;
    init this;
    const target = localOutput(isRead = false);
    layouts = if isInPlace then layoutsOf(target, target) else layoutsOf(localInput(target, isRead = false), target);
    worksInPlace = isInPlace || (input.eltType == output.eltType && inputSteps == outputSteps);
  }

  proc inputSteps do return layouts(1);
  proc outputSteps do return layouts(3);

  proc localOutput(isRead: bool) {
    var elements = new _localElements(output, isRead = isRead);
    if sharesRows && elements.steps(output.rank - 1) != 1 then
      elements = new _localElements(output, mustCopy = true, isRead = isRead);
    return elements;
  }

  proc localInput(const ref target, isRead = true) {
    var elements = new _localElements(input, mustCopy = keepsInput, isRead = isRead);
    if elements.mayOverlap(target) then elements = new _localElements(input, mustCopy = true, isRead = isRead);
    return elements;
  }

  proc runBetween(const ref source, const ref target) {
    if layoutsOf(source, target) != layouts then haltChanged();
    runOn(__reinterpret(source.start, __ptr(real)), __reinterpret(target.start, __ptr(real)));
  }

  override proc run() {
    if input.size != _elementCount(layouts(0)) || output.size != _elementCount(layouts(2)) then haltChanged();
    const target = localOutput(isRead = isInPlace);
    if isInPlace then runBetween(target, target);
    else runBetween(localInput(target), target);
    target.writeBack(output);
  }
}

private proc layoutsOf(const ref source, const ref target) do
  return (source.sizes, source.steps, target.sizes, target.steps);

@noReturn
private proc haltChanged() {
  halt("an array of this FFTW plan was resized or freed after the plan was made");
}

private proc wholeView(const ref A) {
  if !A.isRectangular() then compilerError("a transform needs dense rectangular arrays");
  const ref view = A[(...for param d in 0..<A.rank do ..)];
  return view._instance.clone();
}
