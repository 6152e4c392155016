// Sparse domains: a sorted list of coordinates. The compressed layouts add a table of where each line starts.

/* A *line* is a row, or a column in the layout that is sorted by columns. */
enum _sparseLayout { coordinates, rows, columns }

proc _sparseLayoutName(param layout: _sparseLayout) param {
  if layout == _sparseLayout.coordinates then return "DefaultSparseDom";
  else if layout == _sparseLayout.rows then return "CSRDom";
  else return "CSCDom";
}

proc _sparseDomainOver(type Parent, param layout: _sparseLayout) type do
  return _domainRecord(Parent.rank, Parent.idxType, Parent.strides, _domainKind.sparseSubset,
                       unmanaged _SparseDomain(Parent, layout));

proc __sparseDomainType(const ref parent: _domainRecord) type {
  if parent.isAssociative() then compilerError("the parent of a sparse subdomain must be rectangular or sparse");
  const shape = new _shape(_baseOf(parent._instance), new _shape());
  if parent._isDistributed && parent.isRectangular() then
    return __withShape(parent._instance.sparseType(parent.type), shape);
  else return __withShape(_sparseDomainOver(parent.type, _sparseLayout.coordinates), shape);
}

class _SparseDomain: _BaseDomain {
  type Parent;
  param layout: _sparseLayout;
  var parent: Parent;
  var indices: __ptr(_indexType(Parent.rank, Parent.idxType));
  var size: int;
  var slotCapacity: int;
  /* Compressed layouts only: the first slot of each line from `firstLine` to the last one that has
     had an index, and then `size`. */
  var starts: __ptr(int);
  var firstLine, lineCount, lineCapacity: int;

  proc init(const ref parent, param layout: _sparseLayout) {
    this.Parent = parent.type;
    this.layout = layout;
    this.parent = parent._share();
    this.indices = _allocate(_indexType(parent.rank, parent.idxType), 4);
    this.size = 0;
    this.slotCapacity = 4;
  }

  proc deinit() {
    _free(indices);
    if starts != nil then _free(starts);
  }

  proc isCompressed param do return layout != _sparseLayout.coordinates;
  /* The dimension whose coordinate is the same along a line. */
  proc lineDimension param do return if layout == _sparseLayout.columns then 1 else 0;
  proc kind param do return _domainKind.sparseSubset;
  proc rank param do return Parent.rank;
  proc idxType type do return Parent.idxType;
  proc strides param do return Parent.strides;

  proc clone() {
    const copy = new unmanaged _SparseDomain(parent, layout);
    copy.grow(slotCapacity);
    _moveElements(copy.indices, indices, size);
    copy.size = size;
    copy.findLineStarts();
    return copy;
  }

  inline proc slotCount: int do return size;
  inline proc isFull(slot: int): bool do return true;
  inline proc indexAt(slot: int) const ref do return indices[slot];
  inline proc extents() do return (size,);
  inline proc chunk(slots) do return (__reinterpret(this, unmanaged _SparseDomain(Parent, layout)), slots(0));

  proc indexAtEnd(slot: int) {
    if size == 0 then halt("an empty sparse domain has no first or last index");
    return indices[slot];
  }

  /* An index with its coordinates in the order that they are sorted by. */
  inline proc sortKey(idx) {
    if layout == _sparseLayout.columns then return (idx(1), idx(0));
    else return idx;
  }

  inline proc precedes(a, b): bool do return sortKey(a) < sortKey(b);
  inline proc lineOf(idx): int do return _positionOf(idxType, idx(lineDimension));

  /* The first slot of the line at a position, and the slot after its last. */
  inline proc slotsOfLine(line: int): (int, int) {
    if !isCompressed then return (firstSlotFrom(line), if line == _highestInt then size else firstSlotFrom(line + 1));
    else if ((line - firstLine): uint) < (lineCount: uint) then
      return (starts[line - firstLine], starts[line - firstLine + 1]);
    else return if line < firstLine then (0, 0) else (size, size);
  }

  proc firstSlotFrom(line: int): int {
    var low = 0, high = size;
    while low < high {
      const middle = (low + high) >> 1;
      if lineOf(indices[middle]) < line then low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /* The first slot whose index is not before `idx`. */
  proc searchFor(idx): int {
    var low = 0, high = size;
    if isCompressed then (low, high) = slotsOfLine(lineOf(idx));
    if low == high || precedes(indices[high - 1], idx) then return high;
    while low < high {
      const middle = (low + high) >> 1;
      if precedes(indices[middle], idx) then low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /* Makes the table of starts reach `count` lines. The new ones are empty. */
  proc extendLines(count: int, end: int) {
    if count + 1 > lineCapacity {
      lineCapacity = __max(2 * lineCapacity, count + 1);
      starts = if starts == nil then _allocate(int, lineCapacity) else _reallocate(starts, lineCapacity);
    }
    for line in lineCount..count do starts[line] = end;
    lineCount = count;
  }

  proc findLineStarts() {
    if isCompressed {
      lineCount = 0;
      if size == 0 then return;
      firstLine = __min(parent.dim(lineDimension)._low, lineOf(indices[0]));
      for slot in 0..<size do
        if lineOf(indices[slot]) - firstLine >= lineCount then extendLines(lineOf(indices[slot]) - firstLine + 1, slot);
      starts[lineCount] = size;
    }
  }

  /* Updates the starts after one index was added or removed. Adding in order takes constant time. */
  proc shiftLineStarts(idx, change: int) {
    if isCompressed {
      const line = lineOf(idx) - firstLine;
      if lineCount == 0 || line < 0 {
        findLineStarts();
      } else {
        if line >= lineCount then extendLines(line + 1, size - change);
        for later in line + 1..lineCount do starts[later] += change;
      }
    }
  }

  proc slotOf(idx: _indexType(Parent.rank, Parent.idxType)): int {
    const slot = searchFor(idx);
    return if slot < size && indices[slot] == idx then slot else -1;
  }

  inline proc contains(idx): bool do return slotOf(idx) >= 0;

  inline proc checkInParent(idx) {
    if __check("bounds") then
      if !parent.contains(idx) then haltOutsideParent(idx);
  }

  @noReturn
  proc haltOutsideParent(idx) {
    halt("Sparse domain/array index out of bounds: ", idx, " (expected to be within ", parent, ")");
  }

  proc grow(capacity: int) {
    indices = _reallocate(indices, capacity);
    slotCapacity = capacity;
    for array in attached() do array.growSlots(capacity);
  }

  proc add(idx: _indexType(Parent.rank, Parent.idxType)): int {
    checkInParent(idx);
    mutex.lock();
    const update = _updating(this);
    const slot = searchFor(idx);
    const isNew = slot == size || indices[slot] != idx;
    if isNew {
      if size == slotCapacity then grow(2 * size);
      _moveElements(__offset(indices, slot + 1), __offset(indices, slot), size - slot);
      indices[slot] = idx;
      for array in attached() {
        array.shiftSlots(slot, slot + 1, size - slot);
        array.initializeSlot(slot);
      }
      size += 1;
      shiftLineStarts(idx, 1);
    }
    mutex.unlock();
    return if isNew then 1 else 0;
  }

  proc sortIndices(ref incoming) {
    import Sort;
    var isSorted = true;
    for i in 1..<incoming.size do isSorted = isSorted && !precedes(incoming[i], incoming[i - 1]);
    if isSorted then return;
    // Taking the key twice gives the index back.
    for idx in incoming do idx = sortKey(idx);
    Sort.sort(incoming);
    for idx in incoming do idx = sortKey(idx);
  }

  /* Sorts a zero-based array of indices, and merges it in. */
  proc addAll(ref incoming): int {
    for idx in incoming do checkInParent(idx);
    sortIndices(incoming);
    mutex.lock();
    const update = _updating(this);
    const capacity = size + incoming.size + 1;
    const merged = _allocate(_indexType(Parent.rank, Parent.idxType), capacity);
    const moves = _allocate(int, size + 1), fresh = _allocate(int, incoming.size + 1);
    var old = 0, count = 0, added = 0;
    for i in 0..incoming.size {
      const isPastEnd = i == incoming.size;
      while old < size && (isPastEnd || !precedes(incoming[i], indices[old])) {
        merged[count] = indices[old];
        moves[old] = count;
        old += 1;
        count += 1;
      }
      if !isPastEnd && (count == 0 || merged[count - 1] != incoming[i]) {
        merged[count] = incoming[i];
        fresh[added] = count;
        added += 1;
        count += 1;
      }
    }
    for array in attached() {
      array.rearrangeSlots(moves, size, capacity);
      for i in 0..<added do array.initializeSlot(fresh[i]);
    }
    _free(indices);
    _free(moves);
    _free(fresh);
    indices = merged;
    size = count;
    slotCapacity = capacity;
    findLineStarts();
    mutex.unlock();
    return added;
  }

  proc remove(idx: _indexType(Parent.rank, Parent.idxType)): bool {
    mutex.lock();
    const update = _updating(this);
    const slot = slotOf(idx);
    if slot >= 0 {
      size -= 1;
      _moveElements(__offset(indices, slot), __offset(indices, slot + 1), size - slot);
      for array in attached() {
        array.deinitializeSlot(slot);
        array.shiftSlots(slot + 1, slot, size - slot);
      }
      shiftLineStarts(idx, -1);
    }
    mutex.unlock();
    return slot >= 0;
  }

  proc keepOnly(const ref other) {
    mutex.lock();
    const update = _updating(this);
    var kept = 0;
    for slot in 0..<size {
      if other.contains(indices[slot]) {
        indices[kept] = indices[slot];
        for array in attached() do array.shiftSlots(slot, kept, 1);
        kept += 1;
      } else {
        for array in attached() do array.deinitializeSlot(slot);
      }
    }
    size = kept;
    findLineStarts();
    mutex.unlock();
  }

  proc clear() {
    mutex.lock();
    const update = _updating(this);
    for array in attached() do
      for slot in 0..<size do array.deinitializeSlot(slot);
    size = 0;
    lineCount = 0;
    mutex.unlock();
  }

  @noReturn
  proc haltZip() {
    halt("Sparse arrays can't be zippered with anything other than their domains and sibling arrays");
  }

  /* Whether a slot begins a line of output: each row, or each column, has its own. */
  proc startsRow(slot: int): bool {
    if rank == 1 then return slot == 0;
    else return slot == 0 || lineOf(indices[slot]) != lineOf(indices[slot - 1]);
  }

  proc writeTo(writer) throws {
    writer.writeLiteral("{");
    for slot in 0..<size {
      if rank > 1 && startsRow(slot) then writer.writeLiteral("\n");
      if rank > 1 || slot > 0 then writer.writeLiteral(" ");
      writer.write(indices[slot]);
    }
    writer.writeLiteral(if rank > 1 then "\n}\n" else "}");
  }
}

/* Gathers indices and adds them to a sparse domain in bulk: when full, on `commit`, and at its end. */
record _sparseIndexBuffer {
  type Domain;
  var target: Domain;
  var places = {0..<0};
  var pending: [places] _indexType(Domain.rank, Domain.idxType);
  var count: int;

  proc init(const ref target, capacity: int) {
    this.Domain = target.type;
    this.target = target._share();
    this.places = {0..<__max(capacity, 1)};
  }

  proc ref deinit() {
    commit();
  }

  proc ref add(idx: _indexType(Domain.rank, Domain.idxType)) {
    pending[count] = idx;
    count += 1;
    if count == pending.size then commit();
  }

  proc ref commit() {
    if count > 0 then _addIndices(target, pending[0..<count]);
    count = 0;
  }
}

/* A buffer whose `add` gathers indices for this sparse domain. They arrive when it is full,
   on `commit`, and at its end. */
proc ref domain.createIndexBuffer(size: int, dataSorted = false, isUnique = false) {
  if !isSparse() then compilerError("createIndexBuffer() is defined only on sparse domains");
  return new _sparseIndexBuffer(this, size);
}

/* The coordinates along dimension `d` of a sparse matrix's indices whose other coordinate is `other`. */
iter const domain.dimIter(param d: int, other: idxType): idxType {
  if !isSparse() || rank != 2 then compilerError("dimIter() is defined only on two-dimensional sparse domains");
  if d == _instance.lineDimension {
    for idx in this do
      if idx(1 - d) == other then yield idx(d);
  } else {
    const (start, end) = _instance.slotsOfLine(_positionOf(idxType, other));
    foreach slot in start..<end do yield _instance.indexAt(slot)(d);
  }
}
