// Views of matrices in local memory, and the products and triangular solves that tasks share.

public use _LocalElements;

private extern proc numerics_multiply(element: int, c: _address, a: _address, b: _address,
                                      const ref alpha: complex, const ref beta: complex);
private extern proc numerics_multiply_triangular(element: int, a: _address, b: _address, const ref alpha: complex);
private extern proc numerics_solve_triangular(element: int, a: _address, b: _address, const ref alpha: complex);

type _address = __ptr(uint(8));

// The natives know these by their order.
enum _triangle { both, lower, upper }
enum _diagonal { stored, ones, zeros }

/* Fewer multiplications than this are not worth a task. */
private param productGrain = 1 << 17;

/* The natives' number for a type, or -1 if they do not know it. */
proc _elementCode(type T) param {
  if T == real(32) then return 0;
  else if T == real(64) then return 1;
  else if T == complex(64) then return 2;
  else if T == complex(128) then return 3;
  else return -1;
}

/* The type of a real or complex number's parts. */
proc _partType(type T) type do return if isComplexType(T) then real(numBits(T) / 2) else T;

/* It owns nothing, and is laid out as the natives' `View`. A vector is one column. Only natives heed the last
   three fields. */
@byValue
record _matrix {
  type eltType;
  var start: __ptr(eltType);
  var rows, columns, rowStep, columnStep: int;
  var triangle, diagonal: int;
  var isConjugated: bool;

  inline proc const this(i: int, j: int) ref do return start[i * rowStep + j * columnStep];
  inline proc const this(i: int) ref do return start[i * rowStep];

  inline proc const block(firstRow: int, rowCount: int, firstColumn: int, columnCount: int) {
    var part = this;
    part.start = __offset(start, firstRow * rowStep + firstColumn * columnStep);
    part.rows = rowCount;
    part.columns = columnCount;
    return part;
  }

  inline proc const someRows(first: int, count: int) do return block(first, count, 0, columns);
  inline proc const someColumns(first: int, count: int) do return block(0, rows, first, count);

  inline proc const has(part: _triangle): bool do return triangle == __enumOrder(part);

  inline proc const within(part: _triangle, edge = _diagonal.stored) {
    var result = this;
    result.triangle = __enumOrder(part);
    result.diagonal = __enumOrder(edge);
    return result;
  }

  inline proc const transposed() {
    const mirrored = if has(_triangle.both) then triangle else 3 - triangle;
    return new _matrix(eltType, start, columns, rows, columnStep, rowStep, mirrored, diagonal, isConjugated);
  }

  inline proc const conjugated(really = true) {
    var result = this;
    result.isConjugated = isConjugated != really;
    return result;
  }

  inline proc const adjoint() do return transposed().conjugated();
}

inline proc _addressOf(const ref view: _matrix(?)): _address do return _bytePointer(__addressOf(view));

/* The view lasts as long as `elements`. */
inline proc _matrixOf(const ref elements: _localElements(?)) do
  return viewOf(elements.start, elements.sizes, elements.steps);

/* For a plain array that the caller declared. */
inline proc _matrixOf(const ref A: []) do
  return viewOf(A._instance.elements(), A._instance.sizes, A._instance.multipliers);

private inline proc viewOf(start, sizes, steps) {
  if sizes.size == 1 then return new _matrix(start.eltType, start, sizes(0), 1, steps(0), 1);
  else return new _matrix(start.eltType, start, sizes(0), sizes(1), steps(0), steps(1));
}

/* How many tasks should share `pieces` that take `work` multiplications in all. */
inline proc _tasksForWork(work: int, pieces: int): int do
  return if work < 2 * productGrain then 1 else __max(1, _taskCountFor(__min(work / productGrain, pieces)));

/* Yields `0..<count`. In a `forall` it uses only as many tasks as `cost` multiplications for each are worth. */
iter _positions(count: int, cost = 4): int {
  foreach i in 0..<count do yield i;
}

iter _positions(count: int, cost = 4, param tag: iterKind): int where tag == iterKind.standalone {
  const tasks = _tasksForWork(count * cost, count);
  if tasks == 1 {
    foreach i in 0..<count do yield i;
  } else {
    coforall task in 0..<tasks {
      const (first, length) = _blockOf(count, task, tasks);
      foreach i in first..#length do yield i;
    }
  }
}

private proc multiplyAlone(const ref c, const ref a, const ref b, alpha: complex, beta: complex) {
  numerics_multiply(_elementCode(c.eltType), _addressOf(c), _addressOf(a), _addressOf(b), alpha, beta);
}

/* `c = alpha * a * b + beta * c`. Either `c` or `a` may be a triangle. */
proc _multiply(c: _matrix(?), a: c.type, b: c.type, alpha: complex = 1, beta: complex = 0) {
  const pieces = if a.has(_triangle.both) then __max(c.rows, c.columns) else c.columns;
  const tasks = _tasksForWork(c.rows * c.columns * __max(a.columns, 1), pieces);
  if tasks == 1 then multiplyAlone(c, a, b, alpha, beta);
  else if c.has(_triangle.lower) then multiplyInStrips(c, a, b, alpha, beta, tasks);
  else if c.has(_triangle.upper) then
    multiplyInStrips(c.transposed(), b.transposed(), a.transposed(), alpha, beta, tasks);
  else multiplyInTiles(c, a, b, alpha, beta, tasks);
}

/* Cuts a lower triangle into strips of equal area. */
private proc multiplyInStrips(c, a, b, alpha: complex, beta: complex, tasks: int) {
  coforall task in 0..<tasks {
    const first = (c.rows * sqrt(task: real / tasks)): int;
    const count = (c.rows * sqrt((task + 1): real / tasks)): int - first;
    const strip = a.someRows(first, count);
    multiplyAlone(c.block(first, count, 0, first).within(_triangle.both), strip, b.someColumns(0, first), alpha, beta);
    multiplyAlone(c.block(first, count, first, count), strip, b.someColumns(first, count), alpha, beta);
  }
}

/* The squarer the tiles, the less of the factors each task reads. */
private proc multiplyInTiles(c, a, b, alpha: complex, beta: complex, tasks: int) {
  var down = 1;
  if a.has(_triangle.both) then
    for candidate in 2..__min(tasks, c.rows) do
      if tasks % candidate == 0 &&
         c.rows * (tasks / candidate) + c.columns * candidate < c.rows * (tasks / down) + c.columns * down then
        down = candidate;
  coforall task in 0..<tasks {
    const (row, height) = _blockOf(c.rows, task % down, down);
    const (column, width) = _blockOf(c.columns, task / down, tasks / down);
    multiplyAlone(c.block(row, height, column, width), a.someRows(row, height), b.someColumns(column, width),
                  alpha, beta);
  }
}

/* The sum of the products of two columns' elements. */
proc _dot(x: _matrix(?), y: x.type): x.eltType {
  proc partialSum(first: int, count: int) {
    var sum: x.eltType;
    const result = new _matrix(x.eltType, __addressOf(sum), 1, 1, 1, 1);
    multiplyAlone(result, x.someRows(first, count).transposed(), y.someRows(first, count), 1, 0);
    return sum;
  }
  const tasks = _tasksForWork(x.rows, x.rows);
  if tasks == 1 then return partialSum(0, x.rows);
  // Adding the parts in order gives the same result in every run.
  var sums: [0..<tasks] x.eltType, total: x.eltType;
  coforall task in 0..<tasks with (ref sums) do sums[task] = partialSum((..._blockOf(x.rows, task, tasks)));
  for sum in sums do total += sum;
  return total;
}

/* `b = alpha * a * b` for a triangle `a`, or with `solves`, `b = alpha * inverse(a) * b`. */
proc _applyTriangle(a: _matrix(?), b: a.type, alpha: complex = 1, param solves: bool) {
  proc applyTo(const ref part) {
    if solves then numerics_solve_triangular(_elementCode(a.eltType), _addressOf(a), _addressOf(part), alpha);
    else numerics_multiply_triangular(_elementCode(a.eltType), _addressOf(a), _addressOf(part), alpha);
  }
  const tasks = _tasksForWork(a.rows * a.rows / 2 * b.columns, b.columns);
  if tasks == 1 then applyTo(b);
  else coforall task in 0..<tasks do applyTo(b.someColumns((..._blockOf(b.columns, task, tasks))));
}

inline proc _sizeOfParts(x) {
  if isComplexType(x.type) then return abs(x.re) + abs(x.im);
  else return abs(x);
}

private inline proc squaredSize(x): real {
  if isComplexType(x.type) then return (x.re: real) * x.re + (x.im: real) * x.im;
  else return (x: real) * (x: real);
}

/* The square root of the sum of squares, even where the squares would overflow or vanish. */
proc _euclideanNorm(a: _matrix(?)): real {
  var sum = 0.0;
  if a.columns == 1 then forall i in _positions(a.rows) with (+ reduce sum) do sum += squaredSize(a(i));
  else forall i in _positions(a.rows, a.columns) with (+ reduce sum) do
    for j in 0..<a.columns do sum += squaredSize(a(i, j));
  if isNan(sum) || (sum > 1e-280 && sum < inf) then return sqrt(sum);

  var largest = 0.0, scaled = 0.0;
  for i in 0..<a.rows do for j in 0..<a.columns do largest = max(largest, abs(a(i, j)): real);
  if largest == 0 || largest == inf then return largest;
  for i in 0..<a.rows do for j in 0..<a.columns do scaled += (abs(a(i, j)): real / largest) ** 2;
  return largest * sqrt(scaled);
}
