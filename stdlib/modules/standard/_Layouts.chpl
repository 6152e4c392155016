// Which locale holds which of a rectangular domain's indices.
//
// The target locales form a grid. The indices that fall to one of its cells are a *piece*, which consists of
// *boxes*: products of *runs*, or evenly spaced ordinals. Only a block-cyclic piece has more than one box.

/* Marks a path as cold, so that the JIT tests for it once in front of a loop. */
extern proc unlikely();

enum spreading { block, cyclic, blockCyclic, replicated }

/* `count` ordinals from `start` on, `gap` apart. */
inline proc runOf(param strides: strideKind, start: int, count: int, gap: int) do
  return new range(int, boundKind.both, strides, start, start + (count - 1) * gap, gap, start, true);

/* The indices of `r` at a run of ordinals, which may reach past its ends. */
inline proc indicesAt(r: range(?), run: range(?)) {
  const first = r._firstPosition(), a = first + run._low * r._step(), b = first + run._high * r._step();
  return new range(r.idxType, boundKind.both, _strideProduct(r.strides, run.strides),
                   if r._ascends() then a else b, if r._ascends() then b else a, r._step() * run._step(), a, true);
}

inline proc extentsOf(box) do return for param d in 0..<box.size do box(d)._count();

inline proc floorDivide(a: int, b: int): int {
  const quotient = __div(a, b);
  return if quotient * b != a && (a < 0) != (b < 0) then quotient - 1 else quotient;
}

inline proc floorModulo(a: int, b: int): int do return a - floorDivide(a, b) * b;

/* How one dimension is dealt out. Ordinal `o` is `origin + o * delta` past where the distribution starts. */
record axis {
  param spread: spreading;
  /* The cells along this dimension, and how far apart they are in the list of targets. */
  var cells = 1;
  var cellStep = 1;
  /* The size of the bounding box, or of a block that is dealt out in turn. */
  var span = 1;
  /* How many ordinals a piece also keeps beyond each of its ends. */
  var halo = 0;
  var origin = 0;
  var delta = 1;
  var extent = 0;

  proc runStrides param do return if spread == spreading.cyclic then strideKind.positive else strideKind.one;
  inline proc const offsetOf(ordinal: int): int do return origin + ordinal * delta;

  proc const hasOffset(offset: int): bool {
    const ordinal = __div(offset - origin, delta);
    return offsetOf(ordinal) == offset && ordinal >= 0 && ordinal < extent;
  }

  /* The cell that holds an ordinal. */
  proc const cellOf(ordinal: int): int {
    const offset = offsetOf(ordinal);
    if spread == spreading.cyclic {
      return floorModulo(offset, cells);
    } else if spread == spreading.blockCyclic {
      return floorModulo(floorDivide(offset, span), cells);
    } else if cells == 1 || offset <= 0 {
      return 0;
    } else if offset >= span {
      return cells - 1;
    } else if __mulHigh(offset: uint, cells: uint) == 0 {
      return __div((offset: uint) * (cells: uint), span: uint): int;
    } else {
      var cell = __min(__div(offset, __div(span, cells) + 1), cells - 1);
      while cell + 1 < cells && _blockOf(span, cell + 1, cells)(0) <= offset do cell += 1;
      return cell;
    }
  }

  /* The least and the greatest offset, if there are any ordinals. */
  inline proc const offsetBounds() do
    return (__min(origin, offsetOf(extent - 1)), __max(origin, offsetOf(extent - 1)));

  /* The ordinals whose offsets are in `low..high`. */
  proc const runBetween(low: int, high: int) {
    const (near, far) = if delta > 0 then (low, high) else (high, low);
    const first = __max(0, -floorDivide(origin - near, delta));
    const last = __min(extent - 1, floorDivide(far - origin, delta));
    return runOf(strideKind.one, first, __max(0, last - first + 1), 1);
  }

  /* The offsets of a cell's block. Those at the ends of the grid also take what is outside the bounding box. */
  proc const blockBounds(cell: int): (int, int) {
    const (start, length) = _blockOf(span, cell, cells), (least, greatest) = offsetBounds();
    return (if cell == 0 then least else start, if cell == cells - 1 then greatest else start + length - 1);
  }

  /* The first of a cell's block-cyclic blocks that the ordinals may reach. */
  inline proc const firstBlock(cell: int): int {
    const lowest = floorDivide(offsetBounds()(0), span);
    return lowest + floorModulo(cell - lowest, cells);
  }

  /* How many runs a cell has. Some may be empty. */
  proc const runCount(cell: int): int {
    if spread != spreading.blockCyclic then return 1;
    else if extent == 0 then return 0;
    else return floorDivide(floorDivide(offsetBounds()(1), span) - firstBlock(cell), cells) + 1;
  }

  proc const run(cell: int, k: int = 0) {
    if spread == spreading.cyclic {
      var gap = 1, start = 0;
      while __rem(gap * __rem(delta, cells), cells) != 0 do gap += 1;
      while start < gap && cellOf(start) != cell do start += 1;
      if start == gap || start >= extent then return runOf(runStrides, 0, 0, gap);
      return runOf(runStrides, start, __div(extent - 1 - start, gap) + 1, gap);
    } else if spread == spreading.blockCyclic {
      const low = (firstBlock(cell) + k * cells) * span;
      return runBetween(low, low + span - 1);
    } else if cells == 1 || extent == 0 {
      return runOf(strideKind.one, 0, extent, 1);
    } else {
      return runBetween((...blockBounds(cell)));
    }
  }

  /* The cells that may hold something. */
  proc const cellsInUse(): range {
    if extent == 0 then return 1..0;
    const first = cellOf(0), last = cellOf(extent - 1);
    if spread == spreading.block || extent == 1 then return __min(first, last)..__max(first, last);
    return 0..<cells;
  }

  /* Where a block-cyclic offset is when its cell's blocks are put side by side. */
  inline proc const packed(offset: int): int {
    const block = floorDivide(offset, span);
    return floorDivide(block, cells) * span + (offset - block * span);
  }

  /* The packed places from a cell's first ordinal to its last. */
  proc const packedBounds(cell: int): range {
    const count = runCount(cell);
    if count == 0 then return 1..0;
    const (least, greatest) = offsetBounds(), first = firstBlock(cell), last = first + (count - 1) * cells;
    return packed(__max(least, first * span))..packed(__min(greatest, (last + 1) * span - 1));
  }

  /* This axis for `count` of its ordinals, which are numbered anew. */
  inline proc const through(start: int, gap: int, count: int) {
    var part = this;
    part.origin = offsetOf(start);
    part.delta = delta * gap;
    part.extent = count;
    return part;
  }
}

/* A distribution's own limits on the tasks of each locale. */
record taskLimits {
  var perLocale: int;
  var ignoresRunning: bool;
  var granularity: int;

  proc const tasksFor(extents): int {
    var longest = extents(0);
    for param d in 1..<extents.size do longest = __max(longest, extents(d));
    return __min(_taskCountUnder(_elementCount(extents), perLocale, ignoresRunning, granularity), longest);
  }
}

/* The farthest that a stencil is expected to reach along a row. */
private param edgeWidth = 8;

/* Pieces are numbered in row-major order of their cells. A replicated layout has a whole piece for each target. */
record layout {
  param spread: spreading;
  param rank: int;
  var axes: rank*axis(spread);
  var pieceCount: int;
  /* The locale of each target, or nil if that is the target's own number. */
  var targets: __ptr(int);
  /* The target of piece 0. It is not the first if a rank change has fixed some of the grid's dimensions. */
  var firstTarget: int;
  var limits: taskLimits;

  inline proc const extents() do return for param d in 0..<rank do axes(d).extent;

  proc const cellsOf(in piece: int) {
    var cells: rank*int;
    for param d in 0..<rank by -1 {
      cells(d) = __rem(piece, axes(d).cells);
      piece = __div(piece, axes(d).cells);
    }
    return cells;
  }

  inline proc const pieceAt(cells): int {
    var piece = 0;
    for param d in 0..<rank do piece = piece * axes(d).cells + cells(d);
    return piece;
  }

  /* The piece that holds an index. */
  inline proc const pieceOf(ordinals): int {
    if spread == spreading.replicated then return __max(pieceOn(here), 0);
    else return pieceAt(for param d in 0..<rank do axes(d).cellOf(ordinals(d)));
  }

  proc const localeOf(piece: int): locale {
    var target = firstTarget;
    if spread == spreading.replicated {
      target += piece;
    } else {
      const cells = cellsOf(piece);
      for param d in 0..<rank do target += cells(d) * axes(d).cellStep;
    }
    return new locale(if targets == nil then target else targets[target]);
  }

  /* The first piece from `from` on that is on a locale, or -1. */
  proc const pieceOn(loc: locale, from: int = 0): int {
    if targets == nil && pieceCount == numLocales then return if loc.id >= from then loc.id else -1;
    for piece in from..<pieceCount do
      if localeOf(piece) == loc then return piece;
    return -1;
  }

  iter const piecesOn(loc: locale): int {
    var piece = pieceOn(loc);
    while piece >= 0 {
      yield piece;
      piece = pieceOn(loc, piece + 1);
    }
  }

  /* The pieces that a loop over all indices must visit. */
  iter const piecesInUse(): int {
    if spread == spreading.replicated {
      if _elementCount(extents()) > 0 then yield __max(pieceOn(here), 0);
    } else {
      for cells in _gridIndices(for param d in 0..<rank do axes(d).cellsInUse()) do yield pieceAt(cells);
    }
  }

  /* A piece's box, which may be empty. */
  inline proc const boxOf(piece: int) {
    const cells = cellsOf(piece);
    return for param d in 0..<rank do axes(d).run(cells(d));
  }

  /* What the tasks of a locale share out: the ordinals of its box, or the runs of a block-cyclic piece. */
  proc const workOf(piece: int) {
    if spread != spreading.blockCyclic then return extentsOf(boxOf(piece));
    const cells = cellsOf(piece);
    return for param d in 0..<rank do axes(d).runCount(cells(d));
  }

  /* One task's part of a piece, as boxes that are not empty. */
  iter const boxes(piece: int, task: int = 0, tasks: int = 1) {
    const share = _chunkOf(workOf(piece), task, tasks);
    if spread == spreading.blockCyclic {
      const cells = cellsOf(piece);
      for runs in _gridIndices(share) {
        const box = for param d in 0..<rank do axes(d).run(cells(d), runs(d));
        if _elementCount(extentsOf(box)) > 0 then yield box;
      }
    } else {
      const whole = boxOf(piece);
      if _elementCount(extentsOf(share)) > 0 then yield for param d in 0..<rank do indicesAt(whole(d), share(d));
    }
  }

  /* Cuts off the ends of a box's rows where they meet another block. A loop over the rest can then reach
     its neighbours and still be compiled for local elements alone. */
  iter const withEdgesApart(piece: int, box) {
    param last = rank - 1;
    const row = box(last);
    var inner = row;
    if spread == spreading.block && axes(last).cells > 1 && row._count() > 8 * edgeWidth {
      const whole = axes(last).run(cellsOf(piece)(last));
      inner = row._between(if whole._low > 0 then __max(row._low, whole._low + edgeWidth) else row._low,
                           if whole._high < axes(last).extent - 1 then __min(row._high, whole._high - edgeWidth)
                           else row._high);
    }
    var part = box;
    for stretch in (row._between(row._low, inner._low - 1), inner, row._between(inner._high + 1, row._high)) {
      part(last) = stretch;
      if stretch._count() > 0 then yield part;
    }
  }

  /* The layout of a box's ordinals, which are numbered anew. */
  proc const within(box) {
    var part = this;
    for param d in 0..<rank do part.axes(d) = axes(d).through(box(d)._low, box(d)._step(), box(d)._count());
    return part;
  }

  /* The layout of the dimensions in the set `kept`. The others are fixed at their ordinal 0. */
  proc const keeping(param kept: int) {
    var part: layout(spread, dimensionCount(kept));
    part.pieceCount = pieceCount;
    part.targets = targets;
    part.firstTarget = firstTarget;
    part.limits = limits;
    for param d in 0..<rank {
      if hasDimension(kept, d) {
        part.axes(placeAmong(kept, d)) = axes(d);
      } else {
        part.firstTarget += axes(d).cellOf(0) * axes(d).cellStep;
        part.pieceCount = __div(part.pieceCount, axes(d).cells);
      }
    }
    return part;
  }

  proc const targetLocales() {
    const grid = if spread == spreading.replicated then (0..<pieceCount,)
                 else for param d in 0..<rank do 0..<axes(d).cells;
    var locales: [_fixedDomain(grid)] locale;
    var piece = 0;
    for loc in locales {
      loc = localeOf(piece);
      piece += 1;
    }
    return locales;
  }
}

// A set of dimensions has bit `d` for dimension `d`.

proc hasDimension(param dimensions: int, param d: int) param do return (dimensions >> d) & 1 == 1;

proc dimensionCount(param dimensions: int) param: int {
  if dimensions == 0 then return 0;
  else return (dimensions & 1) + dimensionCount(dimensions >> 1);
}

/* How many of the dimensions come before `d`. */
proc placeAmong(param dimensions: int, param d: int) param do return dimensionCount(dimensions & ((1 << d) - 1));

/* Those of `dimensions`, from `d` on, that remain when each has been sliced by the next of `slicers`. */
proc keptBy(slicers, param dimensions: int, param d: int = 0) param: int {
  if dimensions >> d == 0 then return 0;
  else if !hasDimension(dimensions, d) then return keptBy(slicers, dimensions, d + 1);
  else if isRange(slicers(placeAmong(dimensions, d))) then return (1 << d) | keptBy(slicers, dimensions, d + 1);
  else return keptBy(slicers, dimensions, d + 1);
}

proc allDimensions(param rank: int) param do return (1 << rank) - 1;
