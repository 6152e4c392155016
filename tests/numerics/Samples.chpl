// Seeded operands in many layouts, and plain loops to check the results against.
module Samples {
  private use Random;

  private var stream = new randomStream(real, seed = 8);
  private var checks, failures: int;

  proc pick(choices: range): int do return choices.low + (stream.next() * choices.size): int;

  proc sample(type T): T {
    if isComplexType(T) then return (2 * stream.next() - 1, 2 * stream.next() - 1): T;
    else return (2 * stream.next() - 1): T;
  }

  proc sampleMatrix(type T, m: int, n: int) {
    var A: [1..m, 1..n] T;
    for x in A do x = sample(T);
    return A;
  }

  proc indicesFor(size: int): range(strides = strideKind.any) {
    const step = (1, 1, 2, -1, -3)(pick(0..4));
    return pick(-5..5)..#size * abs(step) by step;
  }

  param filler = 77;

  // A slice of a larger array, whose other elements must never change.
  record operand {
    type T;
    param rank: int;
    var window: domain(rank, strides = strideKind.any);
    var box: domain(rank);
    var store: [box] T = filler: T;

    proc init(type T, sizes: int...?rank) {
      this.T = T;
      this.rank = rank;
      var ranges: rank*range(strides = strideKind.any), bounds: rank*range;
      for d in 0..<rank {
        ranges(d) = indicesFor(sizes(d));
        bounds(d) = ranges(d).lowBound - pick(0..1)..ranges(d).highBound + pick(0..1);
      }
      window = {(...ranges)};
      box = {(...bounds)};
      init this;
      for idx in window do store[idx] = sample(T);
    }

    proc isIntact(): bool do return store.count(filler: T) == box.size - window.size;

    // The elements in order, in an array that starts at 0.
    proc values() {
      var ranges: rank*range;
      for d in 0..<rank do ranges(d) = 0..<window.dim(d).size;
      var copy: [{(...ranges)}] complex;
      for (target, idx) in zip(copy, window) do target = store[idx];
      return copy;
    }

    proc ref assign(const ref source) {
      for (idx, x) in zip(window, source) do store[idx] = x: T;
    }
  }

  proc product(const ref A: [], const ref B: []) {
    var C: [0..<A.dim(0).size, 0..<B.dim(1).size] complex;
    const a: [C.dim(0), 0..<A.dim(1).size] complex = A, b: [0..<B.dim(0).size, C.dim(1)] complex = B;
    for i in C.dim(0) do for k in a.dim(1) do for j in C.dim(1) do C[i, j] += a[i, k] * b[k, j];
    return C;
  }

  proc flipped(const ref A: [], conjugates = false) {
    var B: [A.dim(1), A.dim(0)] A.eltType;
    for (i, j) in A.domain do B[j, i] = if conjugates then conj(A[i, j]) else A[i, j];
    return B;
  }

  proc toleranceOf(type T) do return if T == real(32) || T == complex(64) then 2e-4 else 1e-11;

  proc expect(holds: bool, what...) {
    checks += 1;
    if !holds {
      failures += 1;
      if failures < 10 then writeln("wrong: ", what);
    }
  }

  // A NaN must meet a NaN.
  proc areClose(const ref got: [], const ref wanted: [], tolerance: real): bool {
    if got.size != wanted.size then return false;
    for (x, y) in zip(got, wanted) do
      if (if y != y then x == x else !(abs(x - y) <= tolerance * (1 + abs(y)))) then return false;
    return true;
  }

  proc report(title: string) {
    writeln(title, ": ", checks, " checks, ", failures, " wrong");
    (checks, failures) = (0, 0);
  }
}
