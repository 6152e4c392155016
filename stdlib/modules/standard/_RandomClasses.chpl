// The stream classes that `Random` had before `randomStream`.

private use _Pcg;

enum RNG { PCG = 1, NPB = 2 }

record SeedGenerator {
  @deprecated("'SeedGenerator' is deprecated; leave the seed out")
  proc type currentTime: int do return freshSeed();

  @deprecated("'SeedGenerator' is deprecated; leave the seed out")
  proc type oddCurrentTime: int do return freshSeed();
}

// The generator of the NAS Parallel Benchmarks: x' = 5^13 x mod 2^46. A complex value takes two steps.
record _npbGenerator {
  param stepsPerValue: int;
  var seed: int;
  var position: int;
  var state: int;

  proc ref seek(target: int) {
    position = target;
    state = seed * (1220703125 ** (target * stepsPerValue));
  }

  inline proc ref fraction(): real {
    state = (state * 1220703125) & ((1 << 46) - 1);
    return state * 0x1.0p-46;
  }

  inline proc ref next(type T): T {
    position += 1;
    const first = this.fraction();
    if isComplexType(T) then return _complex(first, this.fraction()): T;
    else if isRealType(T) || isImagType(T) then return first: T;
    else compilerError("the NPB generator only produces real, imag and complex values");
  }
}

private proc generatorFor(type T, seed: int, param algorithm: RNG) {
  if algorithm == RNG.PCG {
    return new pcgGenerator(lanesFor(T), seed);
  } else {
    if (seed & 1) == 0 then halt("NPBRandomStream seed must be an odd integer");
    return new _npbGenerator(if isComplexType(T) then 2 else 1, seed, 0, seed);
  }
}

private proc weightsFor(count: int, const prob) throws {
  if count < 1 then throw new IllegalArgumentError("choice() needs something to choose from");
  var weights: [0..<count] real = 1.0;
  if !isNothingType(prob.type) {
    if prob.size != count then throw new IllegalArgumentError("choice() needs one probability for each candidate");
    for (weight, p) in zip(weights, prob) do weight = p;
    if (min reduce weights) < 0.0 || (+ reduce weights) == 0.0 then
      throw new IllegalArgumentError("choice() probabilities must not be negative, nor all zero");
  }
  return weights;
}

// What the streams of both algorithms do.
class _SharedStream {
  type eltType;
  param parSafe: bool;
  const seed: int;
  var _generator;
  var _lock: _mutex;

  proc init(type eltType, param parSafe: bool, seed: int, param algorithm: RNG) {
    this.eltType = eltType;
    this.parSafe = parSafe;
    this.seed = seed;
    this._generator = generatorFor(eltType, seed, algorithm);
  }

  proc _name param {
    return if __isSubtype(_generator.type, _npbGenerator(?)) then "NPBRandomStream" else "PCGRandomStream";
  }

  inline proc _enter() {
    if parSafe then _lock.lock();
  }

  inline proc _leave() {
    if parSafe then _lock.unlock();
  }

  proc getNext(type resultType = eltType): resultType {
    this._enter();
    defer this._leave();
    return _generator.next(resultType);
  }

  proc getNext(min: eltType, max: eltType): eltType do return this.getNext(eltType, min, max);

  proc getNext(type resultType, min: resultType, max: resultType): resultType {
    if isIntegralType(resultType) || isRealType(resultType) {
      if min > max then halt("Cannot generate random numbers within empty range: [", min, ", ", max, "]");
    }
    this._enter();
    defer this._leave();
    return _generator.nextBetween(min, max);
  }

  proc skipToNth(n: integral) throws {
    if n < 0 then
      throw new IllegalArgumentError(_name + ".skipToNth(n) called with negative 'n' value " + n: string);
    this._enter();
    _generator.seek(n: int);
    this._leave();
  }

  proc getNth(n: integral): eltType throws {
    if n < 0 then
      throw new IllegalArgumentError(_name + ".getNth(n) called with negative 'n' value " + n: string);
    this._enter();
    defer this._leave();
    _generator.seek(n: int);
    return _generator.next(eltType);
  }

  // Skips `count` values, and returns a generator that gives them.
  proc _reserve(count: int) {
    this._enter();
    const reserved = _generator;
    _generator.seek(_generator.position + count);
    this._leave();
    return reserved;
  }

  proc iterate(D: domain(?), type resultType = eltType) do return drawn(resultType, this._reserve(D.size), D, none);

  proc fillRandom(ref arr: []) {
    const shape = arr.domain;
    const generator = this._reserve(arr.size);
    forall (element, value) in zip(arr, drawn(arr.eltType, generator, shape, none)) do element = value;
  }

  // One element of an array, domain or range; or an array of them, if `size` is a count or a domain.
  proc choice(const x, size = none, replace = true, const prob = none) throws {
    const pool = for element in x do element;
    const candidates = reshape(pool, {0..<pool.size});
    var weights = weightsFor(candidates.size, prob);
    if isNothingType(size.type) {
      return candidates[this._pick(weights, true)];
    } else {
      const shape = if isDomain(size) then size else {0..<size};
      if shape.size < 1 then throw new IllegalArgumentError("choice() size must be greater than 0");
      if !replace && shape.size > (+ reduce (weights > 0.0)) then
        throw new IllegalArgumentError("choice() size must not exceed the number of candidates when replace=false");
      var chosen: [shape] candidates.eltType;
      for element in chosen do element = candidates[this._pick(weights, replace)];
      return chosen;
    }
  }

  proc _pick(ref weights: [] real, replace: bool): int {
    var rest = this.getNext(if lanesFor(eltType) > 1 then real(64) else real(32)) * (+ reduce weights);
    var picked = 0;
    for i in weights.domain {
      if weights[i] > 0.0 then picked = i;
      rest -= weights[i];
      if rest < 0.0 then break;
    }
    if !replace then weights[picked] = 0.0;
    return picked;
  }

  proc permutation(ref arr: []) {
    for (element, i) in zip(arr, arr.domain) do element = i;
    this.shuffle(arr);
  }

  override proc serialize(writer, ref serializer) throws {
    writer.write(_name, "(eltType=", eltType: string, ", parSafe=", parSafe, ", seed=", seed, ")");
  }

  proc shuffle(ref arr: []) {
    const indices = arr.domain.dim(0);
    for i in 0..<indices.size by -1 {
      const j = this.getNext(int, 0, i);
      if i != j then arr[indices.orderToIndex(i)] <=> arr[indices.orderToIndex(j)];
    }
  }
}

class RandomStream: _SharedStream(?) {
  @deprecated("'RandomStream' is deprecated; use the record 'randomStream'")
  proc init(type eltType, seed: int = freshSeed(), param parSafe: bool = true) {
    super.init(eltType, parSafe, seed, RNG.PCG);
  }
}

@deprecated("'PCGRandomStream' is deprecated; use the record 'randomStream'")
type PCGRandomStream = RandomStream(?);

/* A stream from the generator of the NAS Parallel Benchmarks, with the methods `getNext`, `getNth`,
   `skipToNth`, `fillRandom` and `iterate`. */
class NPBRandomStream: _SharedStream(?) {
  proc init(type eltType = real, seed: int = freshSeed(), param parSafe: bool = true) {
    super.init(eltType, parSafe, seed, RNG.NPB);
  }
}

@deprecated("'createRandomStream' is deprecated; use 'new randomStream'")
proc createRandomStream(type eltType, seed: int = freshSeed(), param parSafe: bool = true,
                        param algorithm: RNG = RNG.PCG) {
  return new _SharedStream(eltType, parSafe, seed, algorithm);
}

@deprecated("the 'algorithm' argument of 'fillRandom' is deprecated")
proc fillRandom(ref arr: [], seed: int = freshSeed(), param algorithm: RNG) {
  const stream = new _SharedStream(arr.eltType, false, seed, algorithm);
  stream.fillRandom(arr);
}
