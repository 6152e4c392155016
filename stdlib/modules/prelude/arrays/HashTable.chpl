// The hash table behind associative domains, maps and sets.

/* What a table stores for a value: sets store none. */
proc _storedValueType(type valType) type {
  if __typeKind(valType) == "nothing" then return uint(8);
  else return valType;
}

/* Open addressing over a power-of-two number of slots, with triangular probing.

   `keys[slot]` and `values[slot]` are raw storage unless `isFull(slot)`. Entries keep their
   slots until the table is resized, which only `findOrClaim`, `reserve` and `resize` do.
   A host may stop a run at any call or loop, and the table is whole at each of those.
   It takes no locks. To add an entry:

     const (found, slot, hash) = table.findOrClaim(key);
     if !found then table.fill(slot, hash, key, value);
*/
record _hashTable {
  type keyType;
  type valType;

  /* For each slot: 0 if never used, 1 if vacated, else the key's hash with its top bit set. */
  var hashes: __ptr(uint);
  var keys: __ptr(keyType);
  var values: __ptr(_storedValueType(valType));
  var capacity: int;
  var size: int;
  var vacated: int;

  proc init(type keyType, type valType) {
    this.keyType = keyType;
    this.valType = valType;
  }

  proc init=(const ref other: _hashTable(?)) {
    this.keyType = other.keyType;
    this.valType = other.valType;
    init this;
    copyFrom(other);
  }

  proc ref deinit() {
    clear();
  }

  proc hasValues param do return __typeKind(valType) != "nothing";

  inline proc const isFull(slot: int): bool do return hashes[slot] > 1;

  inline proc const hashOf(const key: keyType): uint do return _hash(key) | 0x8000000000000000;

  /* The slot that holds `key`, or -1. */
  proc const find(const key: keyType): int {
    if size == 0 then return -1;
    const hash = hashOf(key);
    const mask = capacity - 1;
    var slot = (hash: int) & mask;
    var step = 0;
    while hashes[slot] != 0 {
      if hashes[slot] == hash && _sameValue(keys[slot], key) then return slot;
      step += 1;
      slot = (slot + step) & mask;
    }
    return -1;
  }

  /* Whether `key` is present, its slot or else a free one to `fill`, and its hash. */
  proc ref findOrClaim(const key: keyType): (bool, int, uint) {
    if isCrowded() {
      // Looking up a key that is present must not move entries.
      const present = find(key);
      if present >= 0 then return (true, present, hashes[present]);
      resize(capacityFor(size + size / 2 + 1));
    }
    const hash = hashOf(key);
    const mask = capacity - 1;
    var slot = (hash: int) & mask;
    var step = 0;
    var reusable = -1;
    while hashes[slot] != 0 {
      if hashes[slot] == hash && _sameValue(keys[slot], key) then return (true, slot, hash);
      if hashes[slot] == 1 && reusable < 0 then reusable = slot;
      step += 1;
      slot = (slot + step) & mask;
    }
    if reusable >= 0 then slot = reusable;
    return (false, slot, hash);
  }

  /* Stores a key in a claimed slot. If the table has values, the caller initialises `values[slot]`. */
  inline proc ref fill(slot: int, hash: uint, in key: keyType) {
    if hashes[slot] == 1 then vacated -= 1;
    hashes[slot] = hash;
    size += 1;
    __moveInit(keys[slot], key);
  }

  inline proc ref fill(slot: int, hash: uint, in key: keyType, in value: valType) {
    fill(slot, hash, key);
    __moveInit(values[slot], value);
  }

  /* Frees a slot whose key and value the caller has taken or deinitialised. */
  inline proc ref vacate(slot: int) {
    hashes[slot] = 1;
    size -= 1;
    vacated += 1;
  }

  /* Deinitialises the entry in a full slot and frees the slot. */
  proc ref removeAt(slot: int) {
    vacate(slot);
    __deinit(keys[slot]);
    if hasValues then __deinit(values[slot]);
  }

  /* Removes every entry and frees the storage. */
  proc ref clear() {
    if capacity == 0 then return;
    if __needsDeinit(keyType) || __needsDeinit(_storedValueType(valType)) {
      for slot in __count(0, capacity, 1) do
        if isFull(slot) then removeAt(slot);
    }
    _free(hashes);
    _free(keys);
    if hasValues then _free(values);
    capacity = 0;
    size = 0;
    vacated = 0;
  }

  /* The full slots, in order. */
  iter const slots(): int {
    for slot in __count(0, capacity, 1) do
      if isFull(slot) then yield slot;
  }

  /* Whether adding a key would resize the table. */
  inline proc const isCrowded(): bool do return (size + vacated + 1) * 4 > capacity * 3;

  /* The least capacity that holds `count` entries. */
  proc const capacityFor(count: int): int {
    if count > (1 << 56) then halt("Requested capacity (", count, ") exceeds maximum size");
    var wanted = 8;
    while count * 4 > wanted * 3 do wanted *= 2;
    return wanted;
  }

  /* Makes room for `count` entries in all. */
  proc ref reserve(count: int) {
    const wanted = capacityFor(count);
    if wanted > capacity then resize(wanted);
  }

  proc ref resize(newCapacity: int) {
    var noMoves: __ptr(int);
    resize(newCapacity, noMoves);
  }

  /* Unless `moves` is nil, it receives the new slot of each old one, or -1 where that was free. */
  proc ref resize(newCapacity: int, moves: __ptr(int)) {
    const oldHashes = hashes, oldKeys = keys, oldValues = values, oldCapacity = capacity;
    const (newHashes, newKeys, newValues) = newSlots(newCapacity);
    const mask = newCapacity - 1;
    for old in __count(0, oldCapacity, 1) {
      const hash = oldHashes[old];
      var slot = -1;
      if hash > 1 {
        slot = (hash: int) & mask;
        var step = 0;
        while newHashes[slot] != 0 {
          step += 1;
          slot = (slot + step) & mask;
        }
        newHashes[slot] = hash;
        __moveInit(newKeys[slot], __take(oldKeys[old]));
        if hasValues then __moveInit(newValues[slot], __take(oldValues[old]));
      }
      if moves != nil then moves[old] = slot;
    }
    (hashes, keys, values, capacity, vacated) = (newHashes, newKeys, newValues, newCapacity, 0);
    if oldCapacity > 0 {
      _free(oldHashes);
      _free(oldKeys);
      if hasValues then _free(oldValues);
    }
  }

  /* Replaces the entries with copies of `other`'s, in the same slots. */
  proc ref copyFrom(const ref other: _hashTable(?)) {
    if capacity > 0 && other.capacity > 0 && hashes == other.hashes then return;
    clear();
    if other.size == 0 then return;
    const (newHashes, newKeys, newValues) = newSlots(other.capacity);
    for slot in __count(0, other.capacity, 1) {
      newHashes[slot] = other.hashes[slot];
      if other.isFull(slot) {
        __moveInit(newKeys[slot], other.keys[slot]);
        if hasValues then __moveInit(newValues[slot], other.values[slot]);
      }
    }
    (hashes, keys, values) = (newHashes, newKeys, newValues);
    (capacity, size, vacated) = (other.capacity, other.size, other.vacated);
  }

  proc const newSlots(count: int) {
    var newValues: __ptr(_storedValueType(valType));
    if hasValues then newValues = _allocate(valType, count);
    return (_allocateZeroed(uint, count), _allocate(keyType, count), newValues);
  }
}

operator =(ref target: _hashTable(?), const ref source: _hashTable(?)) {
  target.copyFrom(source);
}
