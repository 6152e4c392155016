// Blocks that have a copy on every locale, each at the same offset in its locale's addresses.

private extern proc locale_base(): int;
private extern proc locale_stride(): int;
private extern proc locale_new_replicas(size: int, location: int): __ptr(uint(8));
private extern proc locale_free_replicas(copy: __ptr(uint(8)));

// Both are 0 with one locale.
private const base = locale_base();
private const stride = locale_stride();

// Uninitialised room for a `T` on every locale, made with no communication. This gives the copy that is here.
proc __allocateReplicas(type T): __ptr(T) {
  return __reinterpret(locale_new_replicas(__sizeOf(T), __location()), __ptr(T));
}

inline proc __replica(copy, localeId: int): copy.type {
  return __reinterpret((__reinterpret(copy, int) & (stride - 1)) + base + localeId * stride, copy.type);
}

proc __freeReplicas(copy) do locale_free_replicas(_bytePointer(copy));
