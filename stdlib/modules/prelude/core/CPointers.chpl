// The operations on `c_ptr` and `c_ptrConst` that are not built in, and what calls to C need.

public use StringCasts;

private extern proc c_deallocate(block: __ptr(uint(8)));

// What the pointers below point at.
record _cFunction {}
record _opaque {}
extern "FILE" type _cFile;

/* A C pointer to something that the program does not describe. */
type opaque = __cPtr(_opaque);

@deprecated("'_file' is deprecated; use 'c_ptr(c_FILE)' from CTypes")
type _file = __cPtr(_cFile);

inline proc __cPtr.deref() ref do return this[0];
inline proc __cPtrConst.deref() const ref do return this[0];

@deprecated("'c_string.size' is deprecated; use 'strLen' from CTypes")
inline proc __cPtrConst.size: int where this.type == c_string do return _cLength(this);

private proc isCPointer(type t) param do return __isSubtype(t, __cPtr) || __isSubtype(t, __cPtrConst);

private proc stepOf(type t) {
  if t.eltType == void then compilerError("a pointer to void has no arithmetic; cast it to another pointer type");
  return __sizeOf(t.eltType);
}

private inline proc moved(p, count: int) {
  if p.eltType == void then stepOf(p.type);
  return __reinterpret(__offset(__reinterpret(p, __ptr(p.eltType)), count), p.type);
}

inline operator +(p, count: integral) where isCPointer(p.type) do return moved(p, count: int);
inline operator -(p, count: integral) where isCPointer(p.type) do return moved(p, -(count: int));

inline operator -(a, b): int where isCPointer(a.type) && isCPointer(b.type) && a.eltType == b.eltType {
  return (__reinterpret(a, int) - __reinterpret(b, int)) / stepOf(a.type);
}

inline proc _freeForC(p) do c_deallocate(_bytePointer(p));

// The address of an array's first element, or nil if it has none.
inline proc _firstElementAddress(const ref array: []): __cPtr(array.eltType) {
  if !array.isRectangular() || array._isDistributed then
    compilerError("only a rectangular array on one locale has an address for C");
  if array.size == 0 then return nil;
  if array.locale != here then
    halt("an array has an address for C only on its own locale (", array.locale.id, "), not on locale ", here.id);
  return __reinterpret(__addressOf(array[array.domain.low]), __cPtr(array.eltType));
}

// What a C function receives for an argument of a type that C lacks.
inline proc __toC(const ref array: []) do return _firstElementAddress(array);
inline proc __toC(const ref text: string) do return text.c_str();
inline proc __toC(const ref text: bytes) do return text.c_str();

inline proc __toC(constant: enum): int {
  if __enumHasValue(__enumFromOrder(constant.type, 0)) then return try! constant: int;
  else return __enumOrder(constant);
}
