/* Pseudorandom numbers, from the PCG family of generators. They are not fit for cryptography. */

private use _Pcg;
public use _RandomClasses;

/* A stream of random values of one numeric or `bool` type. Equal seeds give equal streams, and the
   value at a position does not depend on how many tasks draw from the stream. */
record randomStream: writeSerializable {
  /* The type of the values. */
  type eltType;

  /* The seed that the stream started from. */
  const seed: int;
  var _generator: pcgGenerator(lanesFor(eltType));

  /* A stream whose seed differs from run to run. */
  proc init(type eltType) {
    this.init(eltType, freshSeed());
  }

  /* The stream for a seed. */
  proc init(type eltType, seed: int) {
    if !(isNumericType(eltType) || eltType == bool) then
      compilerError("'randomStream' only supports numeric or bool types");
    this.eltType = eltType;
    this.seed = seed;
    this._generator = new pcgGenerator(lanesFor(eltType), seed);
  }

  /* The next value. Integers cover their whole type, and reals lie in [0, 1]. */
  inline proc ref next(): eltType do return _generator.next(eltType);

  /* A value from `min` to `max` inclusive. */
  proc ref next(min: eltType, max: eltType): eltType {
    checkBounds(min, max);
    return _generator.nextBetween(min, max);
  }

  /* Makes the `n`th value, counting from zero, the next one. */
  proc ref skipTo(n: integral) {
    if n < 0 then halt("randomStream.skipTo(n) called with negative 'n' value ", n);
    _generator.seek(n: int);
  }

  /* Iterates, serially or in parallel, over one value for each index of `d`. */
  proc ref next(d: domain(?)) do return drawn(eltType, this._reserve(d.size), d, none);

  /* The same, with values from `min` to `max` inclusive. */
  proc ref next(d: domain(?), min: eltType, max: eltType) {
    checkBounds(min, max);
    return drawn(eltType, this._reserve(d.size), d, (min, max));
  }

  // Skips `count` values, and returns a generator that gives them.
  proc ref _reserve(count: int) {
    const reserved = _generator;
    _generator.seek(_generator.position + count);
    return reserved;
  }

  /* Fills an array with the next values, in row-major order. */
  proc ref fill(ref arr: []) do this._fill(arr, eltType, none);

  /* Fills an array with values from `min` to `max` inclusive. */
  proc ref fill(ref arr: [], min: arr.eltType, max: arr.eltType) {
    checkBounds(min, max);
    this._fill(arr, arr.eltType, (min, max));
  }

  proc ref _fill(ref arr, type T, bounds) {
    const generator = this._reserve(arr.size);
    if arr.domain.isRectangular() {
      const shape = arr.domain;
      forall (element, value) in zip(arr, drawn(T, generator, shape, bounds)) do element = value;
    } else {
      for (element, value) in zip(arr, drawn(T, generator, 0..<arr.size, bounds)) do element = value;
    }
  }

  // A position in `0..last`.
  inline proc ref _position(last: int): int {
    if lanesFor(eltType) == 1 then return _generator.nextBetween(0: uint(32), last.safeCast(uint(32))): int;
    else return _generator.nextBetween(0, last);
  }

  /* Puts the elements of an array in random order. */
  proc ref shuffle(ref arr: []) {
    if !arr.domain.isRectangular() then compilerError("shuffle does not support non-rectangular arrays");
    const reversed = arr.rank == 1 && arr.domain.dim(0).stride < 0;
    const n = arr.size;
    for i in 0..<n by -1 {
      const j = this._position(i);
      if i != j then arr[indexAt(arr.domain, i, reversed)] <=> arr[indexAt(arr.domain, j, reversed)];
    }
  }

  // The positions `0..<n` in random order.
  proc ref _permutation(n: int) {
    var positions: [0..<n] int;
    for i in 0..<n {
      const j = this._position(i);
      positions[i] = positions[j];
      positions[j] = i;
    }
    return positions;
  }

  /* The elements of an array, or the indices of a domain or range, in random order. */
  proc ref permute(const ref x) {
    const positions = this._permutation(x.size);
    if isRange(x) {
      var result: [0..<x.size] x.idxType = for position in positions do elementAt(x, position);
      return result;
    } else {
      const shape = if isArray(x) then x.domain else x;
      var result: [shape] elementAt(x, 0).type;
      for (element, position) in zip(result, positions) do element = elementAt(x, position);
      return result;
    }
  }

  /* One element of an array, or index of a domain or range. */
  proc ref choose(const ref x) throws {
    if x.size < 1 then throw new IllegalArgumentError("cannot choose from an empty collection");
    return elementAt(x, this._position(x.size - 1));
  }

  /* `n` elements of an array, or indices of a domain or range. */
  proc ref sample(const ref x, n: int, withReplacement: bool = false) throws {
    const size = x.size;
    if size < 1 then throw new IllegalArgumentError("cannot sample from an empty collection");
    if n < 1 || (n > size && !withReplacement) then
      throw new IllegalArgumentError("cannot sample " + n: string + " of " + size: string + " elements");
    var result: [0..<n] elementAt(x, 0).type;
    if withReplacement {
      for element in result do element = elementAt(x, this._position(size - 1));
    } else {
      // The start of a shuffle, which stores only the positions that it has disturbed.
      import Map.map;
      var moved = new map(int, int);
      for i in 0..<n {
        const j = i + this._position(size - 1 - i);
        result[i] = elementAt(x, moved.get(j, j));
        moved.addOrReplace(j, moved.get(i, i));
      }
    }
    return result;
  }

  /* Writes the stream's type and seed. */
  proc const serialize(writer, ref serializer) throws {
    writer.writeLiteral("randomStream(eltType=" + eltType: string + ", seed=");
    writer.write(seed);
    writer.writeLiteral(")");
  }
}

/* Gives a stream the seed and position of another. */
operator =(ref lhs: randomStream(?), const ref rhs: lhs.type) {
  __mutable(lhs.seed) = rhs.seed;
  lhs._generator = rhs._generator;
}

private proc checkBounds(min, max) {
  if isIntegralType(min.type) || isRealType(min.type) {
    if min > max then halt("Cannot generate random numbers within empty range: [", min, ", ", max, "]");
  }
}

// The index at a position of a rectangular domain, counted from its end if `reversed`.
private inline proc indexAt(const ref d, position: int, reversed: bool) {
  const order = if reversed then d.size - 1 - position else position;
  if d.rank == 1 then return d.dim(0).orderToIndex(order);
  else return d.orderToIndex(order);
}

private proc elementAt(const ref x, position: int) {
  if isRange(x) then return x.orderToIndex(position);
  else if isArray(x) then return x[indexAt(x.domain, position, false)];
  else return indexAt(x, position, false);
}

/* Fills an array from a new stream. */
proc fillRandom(ref arr: [], seed: int = freshSeed()) {
  var stream = new randomStream(arr.eltType, seed);
  stream.fill(arr);
}

/* Fills an array from a new stream, with values from `min` to `max` inclusive. */
proc fillRandom(ref arr: [], min: arr.eltType, max: arr.eltType, seed: int = freshSeed()) {
  var stream = new randomStream(arr.eltType, seed);
  stream.fill(arr, min, max);
}

/* Puts the elements of an array in random order, with a new stream. */
proc shuffle(ref arr: [], seed: int = freshSeed()) {
  var stream = new randomStream(int, seed);
  stream.shuffle(arr);
}

/* The elements of an array, or the indices of a domain or range, in random order, with a new stream. */
proc permute(const ref x, seed: int = freshSeed()) {
  var stream = new randomStream(int, seed);
  return stream.permute(x);
}

/* One element of an array, or index of a domain or range, with a new stream. */
proc choose(const ref x, seed: int = freshSeed()) throws {
  var stream = new randomStream(int, seed);
  return stream.choose(x);
}

/* `n` elements of an array, or indices of a domain or range, with a new stream. */
proc sample(const ref x, n: int, withReplacement: bool = false, seed: int = freshSeed()) throws {
  var stream = new randomStream(int, seed);
  return stream.sample(x, n, withReplacement);
}

// Older spellings.

@deprecated("'getNext' is deprecated; use 'next'")
proc ref randomStream.getNext() do return this.next();

@deprecated("'getNext' is deprecated; use 'next'")
proc ref randomStream.getNext(min: this.eltType, max: this.eltType) do return this.next(min, max);

@deprecated("'skipToNth' is deprecated; use 'skipTo'")
proc ref randomStream.skipToNth(n: integral) do this.skipTo(n);

@deprecated("'permutation' is deprecated; use 'permute'")
proc permutation(ref arr: [], seed: int = freshSeed()) {
  arr = permute(arr.domain, seed);
}
