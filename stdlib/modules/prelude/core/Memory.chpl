// Raw heap buffers, whose elements are neither initialised nor deinitialised here.

private extern proc mem_alloc(size: int, location: int): __ptr(uint(8));
private extern proc mem_alloc_zeroed(size: int, location: int): __ptr(uint(8));
private extern proc mem_realloc(buffer: __ptr(uint(8)), size: int, location: int): __ptr(uint(8));
private extern proc mem_free(buffer: __ptr(uint(8)));
private extern proc mem_move(target: __ptr(uint(8)), source: __ptr(uint(8)), size: int);

// The address in a pointer or a class value.
inline proc _bytePointer(const ref x): __ptr(uint(8)) {
  return __reinterpret(x, __ptr(uint(8)));
}

// A size that overflows becomes one that no allocator grants, which then reports the failure.
private inline proc byteCount(count: int, elementSize: int): int {
  const size = count * elementSize;
  if size < 0 || __mulHigh(count: uint, elementSize: uint) != 0 then return 0x7fffffffffffffff;
  return size;
}

proc _allocate(type T, count): __ptr(T) {
  return __reinterpret(mem_alloc(byteCount(count: int, __sizeOf(T)), __location()), __ptr(T));
}

proc _allocateZeroed(type T, count): __ptr(T) {
  return __reinterpret(mem_alloc_zeroed(byteCount(count: int, __sizeOf(T)), __location()), __ptr(T));
}

// Returns the resized buffer, which replaces `p`.
proc _reallocate(p, count) {
  const size = byteCount(count: int, __sizeOf(p.eltType));
  return __reinterpret(mem_realloc(__reinterpret(p, __ptr(uint(8))), size, __location()), p.type);
}

inline proc _free(p) {
  mem_free(__reinterpret(p, __ptr(uint(8))));
}

// Moves the bits of `count` elements. The buffers may overlap.
inline proc _moveElements(dst, src, count) {
  mem_move(__reinterpret(dst, __ptr(uint(8))), __reinterpret(src, __ptr(uint(8))),
           (count: int) * __sizeOf(dst.eltType));
}

inline proc __allocateObject(size: int): __ptr(uint(8)) {
  return mem_alloc(size, __location());
}
