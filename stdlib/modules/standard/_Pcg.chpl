// The generator behind `Random`, and iteration over any generator that can seek.
//
// Each lane is one PCG-XSH-RR 64/32 sequence (O'Neill, 2014), and a value takes one step of every lane.

private extern proc clock_unix(): real;

private param multiplier: uint = 6364136223846793005;

// Lane `i` is sequence `i + 1`. Bounded draws retry on sequences from here up, so that every value takes
// exactly one position of the stream.
private param firstRetrySequence = 101;
private param mostLanes = 4;

proc lanesFor(type T) param {
  if T == bool then return 1;
  else return (numBits(T) + 31) / 32;
}

private var seedsMade: atomic int;

// An odd seed that differs from call to call and from run to run.
proc freshSeed(): int {
  return ((_hash((clock_unix(), seedsMade.fetchAdd(1))) >> 1): int) | 1;
}

private inline proc increment(sequence: int): uint do return (2 * sequence + 1): uint;

private inline proc output(state: uint): uint {
  const word = (((state >> 18) ^ state) >> 27) & 0xffffffff;
  return (((word << 32) | word) >> (state >> 59)) & 0xffffffff;
}

// Squaring the step reaches any position in logarithmic time.
private proc stateAt(seed: int, sequence: int, position: int): uint {
  var factor = multiplier;
  var addend = increment(sequence);
  var state = (addend + (seed: uint)) * factor + addend;
  var steps = position: uint;
  while steps != 0 {
    if (steps & 1) != 0 then state = state * factor + addend;
    addend *= factor + 1;
    factor *= factor;
    steps >>= 1;
  }
  return state;
}

record pcgGenerator {
  param lanes: int;
  var seed: int;
  var position: int;
  var states: lanes*uint;

  proc init(param lanes: int, seed: int = 0) {
    this.lanes = lanes;
    this.seed = seed;
    init this;
    this.seek(0);
  }

  proc ref seek(target: int) {
    position = target;
    for param lane in 0..<lanes do states(lane) = stateAt(seed, lane + 1, target);
  }

  inline proc ref step() {
    position += 1;
    for param lane in 0..<lanes do states(lane) = states(lane) * multiplier + increment(lane + 1);
  }

  // The current bits of `count` lanes from `first`, the earlier lane highest.
  inline proc const bits(param first: int, param count: int): uint {
    if first + count > lanes then compilerError("the stream's element type is too small to produce this type");
    if count == 1 then return output(states(first));
    else return (output(states(first)) << 32) | output(states(first + 1));
  }

  inline proc const fraction(type R, param first: int): R {
    // Converting the halves as signed integers rounds the same, and needs no branch.
    const high = this.bits(first, 1): int;
    if R == real(32) then return (high: R) * (0x1.0p-32: R);
    else return (high: R) * 0x1.0p-32 + ((this.bits(first + 1, 1): int): R) * 0x1.0p-64;
  }

  inline proc const current(type T): T {
    if T == bool {
      return (this.bits(0, 1) >> 31) != 0;
    } else if isIntegralType(T) {
      return (this.bits(0, lanesFor(T)) >> (32 * lanesFor(T) - numBits(T))): T;
    } else if isComplexType(T) {
      type R = real(numBits(T) / 2);
      return _complex(this.fraction(R, 0), this.fraction(R, lanesFor(R)));
    } else {
      return this.fraction(real(numBits(T)), 0): T;
    }
  }

  inline proc ref next(type T): T {
    const value = this.current(T);
    this.step();
    return value;
  }

  // A uniform value in `0..span`. Draws from the partial block at the bottom would bias it, and are retried.
  proc const upTo(span: uint, param first: int, param count: int): uint {
    param largest = if count == 1 then 0xffffffff: uint else 0xffffffffffffffff;
    var draw = this.bits(first, count);
    if span == largest then return draw;
    var sequence = firstRetrySequence + first;
    while draw <= span && draw < (largest - span) % (span + 1) {
      draw = output(stateAt(seed, sequence, position));
      if count == 2 then draw = (draw << 32) | output(stateAt(seed, sequence + 1, position));
      sequence += mostLanes;
    }
    return draw % (span + 1);
  }

  proc ref nextBetween(min: ?T, max: T): T {
    if T == bool {
      const value = this.next(bool);
      return if min == max then min else value;
    } else if isIntegralType(T) {
      const span = (max: uint) - (min: uint);
      var offset: uint;
      if numBits(T) <= 32 then offset = this.upTo(span, 0, 1);
      else if span <= 0xffffffff then offset = this.upTo(span, 1, 1);
      else offset = this.upTo(span, 0, 2);
      this.step();
      return ((min: uint) + offset): T;
    } else if isComplexType(T) {
      const unit = this.next(T);
      return _complex(min.re + (max.re - min.re) * unit.re, min.im + (max.im - min.im) * unit.im);
    } else {
      return min + (max - min) * this.next(real(numBits(T)));
    }
  }
}

// `bounds` is `none`, or the least and greatest values.
private inline proc draw(type T, ref generator, bounds): T {
  if isNothingType(bounds.type) then return generator.next(T);
  else return generator.nextBetween(bounds(0), bounds(1));
}

// One value for each index of `shape`, in row-major order from the generator's position.
iter drawn(type T, in generator, shape, in bounds): T {
  for i in 0..<shape.size do yield draw(T, generator, bounds);
}

iter drawn(type T, in generator, shape, in bounds, param tag: iterKind) where tag == iterKind.leader {
  for followThis in shape.these(tag) do yield followThis;
}

iter drawn(type T, in generator, shape, in bounds, param tag: iterKind, followThis): T
where tag == iterKind.follower {
  param last = followThis.size - 1;
  const extents = shape.shape;
  const origin = generator.position;
  const row = followThis(last);
  var cursor = generator;
  var rows = 1;
  for param d in 0..<last do rows *= followThis(d).size;

  for ordinal in 0..<rows {
    // The position of the row's first column in the whole shape.
    var rowStart = origin;
    var rest = ordinal;
    var pitch = extents(last);
    for param back in 1..last {
      const chunk = followThis(last - back);
      rowStart += (chunk.orderToIndex(rest % chunk.size): int) * pitch;
      rest /= chunk.size;
      pitch *= extents(last - back);
    }
    for column in row {
      if cursor.position != rowStart + (column: int) then cursor.seek(rowStart + (column: int));
      yield draw(T, cursor, bounds);
    }
  }
}
