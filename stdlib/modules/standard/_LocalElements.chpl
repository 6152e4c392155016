// The elements of a rectangular array as natives need them: at regular steps in the calling locale's memory.

class _ElementCopy {
  type eltType;
  param rank: int;
  const indices: domain(rank);
  var elements: [indices] eltType;
}

/* The array's own storage where that will do, and otherwise a copy. */
record _localElements {
  type eltType;
  param rank: int;
  var start: __ptr(eltType);
  var sizes, steps: rank*int;
  var copy: owned _ElementCopy(eltType, rank)?;

  /* `isRead` is false for an array that will only be written. */
  proc init(const ref A: [], type eltType = A.eltType, mustCopy = false, isRead = true) {
    if !A.isRectangular() then compilerError("this routine needs a dense rectangular array");
    this.eltType = eltType;
    this.rank = A.rank;
    init this;
    if _hasDefaultLayout(A) && A.eltType == eltType {
      if !mustCopy && isStoredHere(A._instance) {
        locate(A._instance);
        return;
      }
    }
    copy = new _ElementCopy(eltType, rank, {(...for param d in 0..<rank do 0..<(A.dim(d).size: int))});
    if isRead {
      if A.eltType == eltType {
        copy!.elements = A;
      } else {
        // The elements come here in bulk before they are converted.
        const original = new _localElements(A);
        const source = new _stridedElements(A.eltType, rank, original.start, original.steps);
        const target = copy!.elements._instance;
        for ordinals in __ordinals(original.sizes) do target.at(ordinals) = source.addressOf(ordinals)[0]: eltType;
      }
    }
    locate(copy!.elements._instance);
  }

  inline proc ref locate(instance) {
    start = instance.elements();
    sizes = instance.sizes;
    steps = instance.multipliers;
  }

  /* Call this after changing the elements. */
  inline proc const writeBack(ref A: []) {
    if copy != nil then A = copy!.elements;
  }

  proc const size: int do return _elementCount(sizes);

  /* Whether the elements follow each other in the order of iteration. */
  proc const isContiguous(): bool {
    var expected = 1;
    for d in 0..<rank by -1 {
      if sizes(d) > 1 && steps(d) != expected then return false;
      expected *= sizes(d);
    }
    return true;
  }

  /* The address of the lowest element. */
  proc const lowest: int {
    var address = __reinterpret(start, int);
    for param d in 0..<rank do address += __min(0, (sizes(d) - 1) * steps(d)) * __sizeOf(eltType);
    return address;
  }

  /* The bytes from the lowest element to the end of the highest, less any steps that are multiples of a `period`. */
  proc const reach(period = 0): int {
    var length = __sizeOf(eltType);
    for param d in 0..<rank {
      const step = abs(steps(d)) * __sizeOf(eltType);
      if period == 0 || step % period != 0 then length += (sizes(d) - 1) * step;
    }
    return length;
  }

  /* False only if they share no element. It can tell that of blocks that lie side by side in one matrix. */
  proc const mayOverlap(const ref other): bool {
    const distance = other.lowest - lowest;
    if size == 0 || other.size == 0 || distance >= reach() || -distance >= other.reach() then return false;
    var period = 1;
    for param d in 0..<rank do period = __max(period, abs(steps(d)) * __sizeOf(eltType));
    const phase = mod(distance, period);
    return phase < reach(period) || phase + other.reach(period) > period;
  }
}

/* The elements of an array that is read while `output` is written. */
proc _localInput(const ref A: [], const ref output: _localElements(?)) {
  var elements = new _localElements(A);
  if elements.mayOverlap(output) then elements = new _localElements(A, mustCopy = true);
  return elements;
}

proc _hasDefaultLayout(const ref A) param do return __isSubtype(A._Instance, unmanaged _RectangularArray(?));

private inline proc isStoredHere(instance): bool do
  return numLocales == 1 || instance.size == 0 || instance.elements()[0].locale == here;

/* Such as `3x4`. */
proc _shapeOf(const ref A): string {
  var text = A.dim(0).size: string;
  for param d in 1..<A.rank do text += "x" + A.dim(d).size: string;
  return text;
}

/* Halts with the shapes of two arguments, unless they `agree`. */
inline proc _checkShapes(agree: bool, routine: string, firstName: string, const ref first, secondName: string,
                         const ref second) {
  if !agree then haltShapes(routine, firstName, _shapeOf(first), secondName, _shapeOf(second));
}

@noReturn
private proc haltShapes(routine: string, firstName: string, first: string, secondName: string, second: string) {
  halt("mismatched shapes in ", routine, "(): ", firstName, " is ", first, " and ", secondName, " is ", second);
}

proc _checkRank(const ref A, param rank: int, param routine: string) {
  if A.rank != rank then
    compilerError(routine, "() needs an array of rank ", rank: string, " here, not of rank ", A.rank: string);
}
