// What associative and sparse domains share. Each keeps its indices in numbered slots, and
// its arrays keep their elements in the slots of the same numbers.

/* A leader's chunk of an irregular domain is (instance, range of slots). */
proc _isSlotChunk(followThis) param {
  if __typeKind(followThis.type) != "tuple" then return false;
  else return followThis.size == 2 && (__typeKind(followThis(0).type) == "class" || __resolves(followThis(0).slots()));
}

/* The full slots. The loop's body may change the domain. */
iter _allSlots(instance): int {
  if _isHandle(instance.type) {
    for slot in instance.slots() do yield slot;
  } else {
    var slot = 0;
    while slot < instance.slotCount {
      if instance.isFull(slot) then yield slot;
      slot += 1;
    }
  }
}

/* The slots in which `instance` holds the indices of a leader's chunk. */
iter _followedSlots(instance, followThis): int {
  const leader = followThis(0);
  const isLeader = _bytePointer(_baseOf(leader)) == _bytePointer(_baseOf(instance));
  if !isLeader && leader.size != instance.size then instance.haltZip();
  for slot in followThis(1) {
    if leader.isFull(slot) {
      const own = if isLeader then slot else instance.slotOf(leader.indexAt(slot));
      if own < 0 then instance.haltZip();
      yield own;
    }
  }
}

/* Whether `x` is one index for `dom`, rather than a collection of them. */
proc _isOneIndex(const ref dom, x) param do
  return x.type == dom.fullIdxType || __isCoercible(x.type, dom.fullIdxType);

/* A copy of some indices, which stays put while `dom` changes. */
proc _indexArray(const ref dom, indices) {
  if __typeKind(indices.type) == "tuple" then
    if !_isOneIndex(dom, indices(0)) && (isRange(indices(0)) || isDomain(indices(0)) || isArray(indices(0))) then
      return _collectSerially(dom.fullIdxType, _membersOfEach(indices));
  return _collectSerially(dom.fullIdxType, indices);
}

private iter _membersOfEach(collections) {
  for param i in 0..<collections.size do
    for member in collections(i) do yield member;
}

proc _addIndices(ref dom, indices): int {
  var incoming = _indexArray(dom, indices);
  return dom._instance.addAll(incoming);
}

/* Elements survive at the indices that a source domain shares with the target. */
proc _assignIndices(ref target, source) {
  if isDomain(source) then
    if source.rank != target.rank && target.isSparse() && !source.isAssociative() then
      compilerError("rank mismatch in domain assignment");
  if target.isSparse() && target.rank > 1 && _isOneIndex(target, source) {
    target._instance.clear();
    target._instance.add(source);
  } else {
    var incoming = _indexArray(target, source);
    if isDomain(source) then target._instance.keepOnly(source);
    else target._instance.clear();
    target._instance.addAll(incoming);
  }
}

/* Adds an index, and returns how many were new. */
proc ref domain.add(const idx: _indexType(rank, idxType)): int {
  if isRectangular() then compilerError("Cannot add indices to a rectangular domain");
  return _instance.add(idx);
}

/* Adds the tuple index that has these coordinates. */
proc ref domain.add(coordinates...?count): int where count > 1 do return add(coordinates);

/* Removes the tuple index that has these coordinates. */
proc ref domain.remove(coordinates...?count): int where count > 1 do return remove(coordinates);

/* Adds every index of an array, range or domain, and returns how many were new. */
proc ref domain.add(indices): int
    where (isArray(indices) || isRange(indices) || isDomain(indices)) && !_isOneIndex(this, indices) do
  return bulkAdd(indices);

/* Removes an index, and returns how many were removed. */
proc ref domain.remove(const idx: _indexType(rank, idxType)): int {
  if isRectangular() then compilerError("Cannot remove indices from a rectangular domain");
  if _instance.remove(idx) then return 1;
  if isSparse() then halt("index not in domain: ", idx);
  return 0;
}

/* Removes every index. */
proc ref domain.clear() {
  if isRectangular() {
    var empty: rank*range(idxType, boundKind.both, strides);
    _instance.assign(empty);
  } else {
    _instance.clear();
  }
}

/* Makes room in an associative domain for this many indices. */
proc ref domain.requestCapacity(capacity: integral) {
  if !isAssociative() then compilerError("domain.requestCapacity only applies to associative domains");
  if capacity < 0 then halt("domain.requestCapacity can only be invoked on sizes >= 0");
  _instance.reserve(capacity: int);
}

/* Adds many indices at once, and returns how many were new. The flags are hints that are not needed. */
proc ref domain.bulkAdd(indices, dataSorted = false, isUnique = false, preserveInds = true, addOn = here): int {
  if isRectangular() then compilerError("Cannot add indices to a rectangular domain");
  return _addIndices(this, indices);
}

/* The same as `bulkAdd`. */
proc ref domain.bulkAddNoPreserveInds(indices, dataSorted = false, isUnique = false, addOn = here): int do
  return bulkAdd(indices);

/* Yields the indices in ascending order. */
iter const domain.sorted() {
  _checkSortedIsAvailable();
  import Sort;
  var indices = _indexArray(this, this);
  Sort.sort(indices);
  for idx in indices do yield idx;
}

/* Yields the indices in a comparator's order. */
iter const domain.sorted(comparator) {
  _checkSortedIsAvailable();
  import Sort;
  var indices = _indexArray(this, this);
  Sort.sort(indices, comparator);
  for idx in indices do yield idx;
}

private proc _checkSortedIsAvailable() {
  if __check("previewEdition") then
    compilerError("'domain.sorted()' is not in the preview edition; use 'Sort.sorted()'");
}
