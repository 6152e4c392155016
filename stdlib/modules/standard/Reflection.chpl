// Questions about fields and calls, answered at compile time. Fields count from zero, and are those
// that a type itself declares.

private extern proc location_file(location: int): __ptr(uint(8));
private extern proc location_line(location: int): int;

proc getNumFields(type t) param do return __numFields(t);

@deprecated("'numFields' is deprecated; use 'getNumFields'")
proc numFields(type t) param do return __numFields(t);

proc getFieldName(type t, param idx: int) param do return __fieldName(t, idx);

// The field's position, or -1.
proc getFieldIndex(type t, param name: string) param {
  for param i in 0..<__numFields(t) {
    if __fieldName(t, i) == name then return i;
  }
  return -1;
}

proc hasField(type t, param name: string) param do return getFieldIndex(t, name) >= 0;

private proc indexOf(type t, param name: string) param {
  if !hasField(t, name) then compilerError("field '", name, "' not found in ", t: string);
  return getFieldIndex(t, name);
}

proc getField(const ref obj, param idx: int) param where __fieldKind(obj.type, idx) == "param" {
  return __field(obj, idx);
}

proc getField(const ref obj, param idx: int) type where __fieldKind(obj.type, idx) == "type" {
  return __field(obj, idx);
}

inline proc getField(const ref obj, param idx: int) const ref where _isStoredField(obj.type, idx) {
  return __field(obj, idx);
}

proc getField(const ref obj, param name: string) param where __fieldKind(obj.type, indexOf(obj.type, name)) == "param" {
  return __field(obj, indexOf(obj.type, name));
}

proc getField(const ref obj, param name: string) type where __fieldKind(obj.type, indexOf(obj.type, name)) == "type" {
  return __field(obj, indexOf(obj.type, name));
}

inline proc getField(const ref obj, param name: string) const ref
where _isStoredField(obj.type, indexOf(obj.type, name)) {
  return __field(obj, indexOf(obj.type, name));
}

inline proc getFieldRef(ref x, param i: int) ref where !isClassType(x.type) do return __field(x, i);
inline proc getFieldRef(x, param i: int) ref where isClassType(x.type) do return __field(x.borrow(), i);

inline proc getFieldRef(ref x, param s: string) ref where !isClassType(x.type) {
  return getFieldRef(x, indexOf(x.type, s));
}

inline proc getFieldRef(x, param s: string) ref where isClassType(x.type) {
  return getFieldRef(x, indexOf(x.type, s));
}

proc canResolve(param fname: string) param do return __resolvesCall(fname);
proc canResolve(param fname: string, args...) param do return __resolvesCall(fname, (...args));

proc canResolveMethod(obj, param fname: string) param do return __resolvesMethod(obj, fname);
proc canResolveMethod(obj, param fname: string, args...) param do return __resolvesMethod(obj, fname, (...args));

proc canResolveTypeMethod(type t, param fname: string) param do return __resolvesMethod(t, fname);

proc canResolveTypeMethod(type t, param fname: string, args...) param {
  return __resolvesMethod(t, fname, (...args));
}

// Where the call is.
proc getLineNumber(): int do return location_line(__location());
proc getFileName(): string do return _stringFromC(location_file(__location()));
