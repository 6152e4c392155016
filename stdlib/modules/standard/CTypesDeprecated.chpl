/* Part of `CTypes`: its older forms. */

private use CTypes;
private import OS.POSIX;

@deprecated("'c_void_ptr' is deprecated; use 'c_ptr(void)'")
type c_void_ptr = __cPtr(void);

@deprecated("'size_t' is deprecated; use 'c_size_t'")
type size_t = uint(64);

@deprecated("'ssize_t' is deprecated; use 'c_ssize_t'")
type ssize_t = int(64);

@deprecated("'c_nil' is deprecated; use 'nil'")
inline proc c_nil: c_ptr(void) do return nil;

@deprecated("'is_c_nil' is deprecated; compare with 'nil'")
inline proc is_c_nil(x): bool {
  if __typeKind(x.type) != "record" then return x == nil;
  if c_sizeof(x.type) != c_sizeof(c_ptr(void)) then halt("'", x.type: string, "' is not a pointer");
  return (c_addrOfConst(x): c_ptrConst(c_ptr(void))).deref() == nil;
}

@deprecated("'isAnyCPtr' is deprecated; use 'isSubtype' with 'c_ptr' or 'c_ptrConst'")
proc isAnyCPtr(type t) param: bool do return __typeKind(t) == "pointer";

@deprecated("assigning a 'c_ptr(void)' to another pointer is deprecated; cast it")
inline operator =(ref lhs: c_ptr, rhs) where rhs.type == c_ptr(void) {
  lhs = rhs: lhs.type;
}

@deprecated("'c_malloc' is deprecated; use 'allocate'")
inline proc c_malloc(type eltType, size: integral) do return allocate(eltType, size.safeCast(c_size_t));

@deprecated("'c_calloc' is deprecated; use 'allocate' with 'clear=true'")
inline proc c_calloc(type eltType, size: integral) do return allocate(eltType, size.safeCast(c_size_t), clear=true);

@deprecated("'c_aligned_alloc' is deprecated; use 'allocate' with an 'alignment'")
inline proc c_aligned_alloc(type eltType, alignment: integral, size: integral) do
  return allocate(eltType, size.safeCast(c_size_t), alignment=alignment.safeCast(c_size_t));

@deprecated("'c_free' is deprecated; use 'deallocate'")
inline proc c_free(data: c_ptr(void)) do deallocate(data);

@deprecated("'c_memcpy' is deprecated; use 'OS.POSIX.memcpy'")
inline proc c_memcpy(dest: c_ptr(void), src: c_ptrConst(void), n: integral) {
  POSIX.memcpy(dest, src, n.safeCast(c_size_t));
}

@deprecated("'c_memmove' is deprecated; use 'OS.POSIX.memmove'")
inline proc c_memmove(dest: c_ptr(void), src: c_ptrConst(void), n: integral) {
  POSIX.memmove(dest, src, n.safeCast(c_size_t));
}

@deprecated("'c_memcmp' is deprecated; use 'OS.POSIX.memcmp'")
inline proc c_memcmp(s1: c_ptrConst(void), s2: c_ptrConst(void), n: integral): int do
  return POSIX.memcmp(s1, s2, n.safeCast(c_size_t));

@deprecated("'c_memset' is deprecated; use 'OS.POSIX.memset'")
inline proc c_memset(s: c_ptr(void), c: integral, n: integral) do return POSIX.memset(s, c, n.safeCast(c_size_t));
