// Changes that would leave data unsafe to use if they stopped half way. They matter only where a host
// can stop a run and go on using the program.

private extern proc updates_are_watched(): bool;
private extern proc update_require(size: int, location: int);
private extern proc update_begin(address: __ptr(uint(8)));
private extern proc update_end(address: __ptr(uint(8)));

/* The update lasts as long as this does. */
record _update {
  var address: __ptr(uint(8));

  inline proc deinit() {
    if address != nil then update_end(address);
  }
}

/* Starts an update of what `pointer` points into, if `isNeeded`. */
inline proc _updating(pointer, isNeeded: bool = true) {
  var address: __ptr(uint(8));
  if isNeeded && updates_are_watched() {
    address = _bytePointer(pointer);
    update_begin(address);
  }
  return new _update(address);
}

/* Halts before a domain's update begins, if its arrays could not have this many elements. */
inline proc _requireRoom(dom: borrowed _BaseDomain, counts, ownBytes: int = 0) {
  if updates_are_watched() then requireRoom(dom, counts, ownBytes);
}

private proc requireRoom(dom: borrowed _BaseDomain, counts, ownBytes: int) {
  var size = ownBytes: real;
  for array in dom.attached() do size += array.elementSize();
  for param d in 0..<counts.size do size *= counts(d);
  if size > 0 then update_require(if size < 1e18 then size: int else 1_000_000_000_000_000_000, __location());
}
