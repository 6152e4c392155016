/* C's types, pointers to Chapel's data, and C's heap. */

public use CTypesDeprecated;

private extern proc c_allocate(count: uint, size: uint, clear: bool, alignment: uint, location: int): c_ptr(void);
private extern proc c_reallocate(block: c_ptr(void), count: uint, size: uint, location: int): c_ptr(void);

/* C's signed integers. */
type c_char = int(8), c_schar = int(8), c_short = int(16), c_int = int(32), c_long = int(64), c_longlong = int(64);
/* C's unsigned integers. */
type c_uchar = uint(8), c_ushort = uint(16), c_uint = uint(32), c_ulong = uint(64), c_ulonglong = uint(64);
/* `size_t`, `ssize_t`, `ptrdiff_t`, `intptr_t`, `uintptr_t` and `wchar_t`. */
type c_size_t = uint(64), c_ssize_t = int(64), c_ptrdiff = int(64), c_intptr = int(64), c_uintptr = uint(64),
     c_wchar_t = int(32);
/* C's floating-point numbers. */
type c_float = real(32), c_double = real(64);

/* C's `FILE`. A stream is a `c_ptr(c_FILE)`. */
type c_FILE = _cFile;

/* `c_ptr(T)` is C's `T*`, and `c_ptr(void)` its `void*`. It has `eltType`, `p[i]`, `p.deref()`, `+`, `-`, `==` and
   `!=`, and may be `nil`. It converts to `c_ptr(void)` and to `c_ptrConst(T)`. It can be cast to any other pointer
   and to an integer; an integer or an object can be cast to `c_ptr(void)`, and that to a nilable class. */
type c_ptr = __cPtr;

/* `c_ptrConst(T)` is C's `const T*`. A string literal converts to `c_ptrConst(c_char)`. */
type c_ptrConst = __cPtrConst;

/* A pointer to a C function, or to a procedure that C can call. */
type c_fn_ptr = __cPtr(_cFunction);

/* C's `eltType[size]`, indexed from 0. It converts to a pointer to its first element. */
@byRef
record c_array: writeSerializable {
  type eltType;
  param size;
  var _elements: size * eltType;

  proc init(type eltType, param size) {
    this.eltType = eltType;
    this.size = size;
  }

  @aliasing
  inline proc this(i: integral) ref {
    if __check("bounds") && (i < 0 || i >= size) then indexOutOfBounds(i, size);
    return __deref(__offset(__reinterpret(__addressOf(_elements), __ptr(eltType)), i));
  }

  @aliasing
  inline proc this(param i: integral) ref {
    if i < 0 || i >= size then compilerError("c array index out of bounds ", i, " (indices are 0..", size - 1, ")");
    return _elements[i];
  }

  proc const serialize(writer, ref serializer) throws {
    var parts = serializer.startList(writer, size);
    for i in 0..<size do parts.writeElement(this[i]);
    parts.endList();
  }

  proc ref __endElements() {
    for i in 0..<size do __deinit(this[i]);
  }
}

/* Assigns each element. */
operator c_array.=(ref lhs: c_array, const ref rhs: lhs.type) {
  for i in 0..<lhs.size do lhs[i] = rhs[i];
}

@noReturn
private proc indexOutOfBounds(i, size) {
  halt("c array index out of bounds ", i, " (indices are 0..", size - 1, ")");
}

private proc isObject(type t) param do return __typeKind(t) == "class";

/* The address of a variable. That of an array is its first element's. */
inline proc c_addrOf(ref x) {
  if isArray(x) then return _firstElementAddress(x);
  else return __reinterpret(__addressOf(x), c_ptr(x.type));
}

/* The same, for what must not be changed. */
inline proc c_addrOfConst(const ref x) {
  if isArray(x) then return _firstElementAddress(x): c_ptrConst(x.eltType);
  else return __reinterpret(__addressOf(x), c_ptrConst(x.type));
}

/* A pointer to a variable; to the first element of an array, or `nil` if it is empty; or to the text of a string or
   bytes. It does not keep them alive. */
inline proc c_ptrTo(ref x) where !isObject(x.type) && !isProcedureType(x.type) {
  if x.type == string || x.type == bytes then return if x.isEmpty() then nil else x.c_str(): c_ptr(c_uchar);
  else return c_addrOf(x);
}

/* A pointer to the object itself. */
inline proc c_ptrTo(const ref x): c_ptr(void) where isObject(x.type) do return x: c_ptr(void);

/* A pointer through which C can call a procedure that is neither generic nor overloaded. */
@callback
proc c_ptrTo(x): c_fn_ptr where isProcedureType(x.type) do return nil;

/* Like `c_ptrTo`, for what must not be changed. */
inline proc c_ptrToConst(const ref x) {
  if isObject(x.type) then return x: c_ptrConst(void);
  else if x.type == string || x.type == bytes then
    return if x.isEmpty() then nil else x.c_str(): c_ptrConst(c_uchar);
  else return c_addrOfConst(x);
}

/* The bytes that a value of the type takes. For a class, that is a pointer's size. */
inline proc c_sizeof(type t): c_size_t do return __sizeOf(t): c_size_t;

/* How many bytes into a record a field lies. */
proc c_offsetof(type t, param fieldname: string): c_size_t {
  if __typeKind(t) != "record" then compilerError("c_offsetof needs a record, not ", t: string);
  param position = fieldPosition(t, fieldname, 0);
  ref atZero = __deref(__zeroed(__ptr(t)));
  return __reinterpret(__addressOf(__field(atZero, position)), c_size_t);
}

private proc fieldPosition(type t, param name: string, param from: int) param: int {
  if from == __numFields(t) then compilerError("'", t: string, "' has no field named '", name, "'");
  else if __fieldName(t, from) == name then return from;
  else return fieldPosition(t, name, from + 1);
}

/* Room for `size` elements on the C library's heap, which is zeroed if `clear` is set. An `alignment` other than 0 must
   be a power of two, and at least a pointer's size. Halts if memory runs out. */
inline proc allocate(type eltType, size: c_size_t, clear: bool = false, alignment: c_size_t = 0): c_ptr(eltType) {
  if alignment != 0 then checkAlignment(alignment);
  return c_allocate(size, c_sizeof(eltType), clear, alignment, __location()): c_ptr(eltType);
}

private proc checkAlignment(alignment: c_size_t) {
  if __popCount(alignment) != 1 then halt("allocate called with non-power-of-2 alignment ", alignment);
  if alignment < c_sizeof(c_ptr(void)) then halt("allocate called with alignment smaller than pointer size");
}

/* Resizes a block from `allocate` to `size` elements, and gives its new address. */
inline proc reallocate(data: c_ptr(?eltType), size: c_size_t): c_ptr(eltType) {
  return c_reallocate(data, size, c_sizeof(eltType), __location()): c_ptr(eltType);
}

/* Frees a block from `allocate` or from C's `malloc`. Its elements are not deinitialized. */
inline proc deallocate(data: c_ptr(void)) do _freeForC(data);

/* The number of bytes before the zero that ends a C string. */
inline proc strLen(x): int where __typeKind(x.type) == "pointer" do return _cLength(x);
