/* Questions about fields and calls, answered at compile time. Fields count from zero, and are those
   that a type itself declares. */

private proc checkHasFields(type t) {
  param kind = __typeKind(t);
  if t == string || t == bytes || !(kind == "record" || kind == "class" || kind == "union" || kind == "generic") then
    compilerError(t: string, " is not a class, record, or union type");
}

/* The number of fields, `type` and `param` fields included. */
proc getNumFields(type t) param {
  checkHasFields(t);
  return __numFields(t);
}

/* The name of a field. */
proc getFieldName(type t, param idx: int) param do return __fieldName(t, idx);

/* The field's position, or -1. */
proc getFieldIndex(type t, param name: string) param {
  for param i in 0..<__numFields(t) {
    if __fieldName(t, i) == name then return i;
  }
  return -1;
}

/* Whether there is a field of that name. */
proc hasField(type t, param name: string) param do return getFieldIndex(t, name) >= 0;

private proc indexOf(type t, param name: string) param {
  if !hasField(t, name) then compilerError("field '", name, "' not found in ", t: string);
  return getFieldIndex(t, name);
}

/* A field of `obj`, by position or by name: a `param`, a type or a `const ref`, as the field is. */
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

/* A reference by which a field can be changed, by position or by name. */
inline proc getFieldRef(ref x, param i: int) ref where !isClassType(x.type) do return __field(x, i);
inline proc getFieldRef(x, param i: int) ref where isClassType(x.type) do return __field(x.borrow(), i);

inline proc getFieldRef(ref x, param s: string) ref where !isClassType(x.type) {
  return getFieldRef(x, indexOf(x.type, s));
}

inline proc getFieldRef(x, param s: string) ref where isClassType(x.type) {
  return getFieldRef(x, indexOf(x.type, s));
}

/* Whether a field's type, or its value if it is a `param`, is settled in `t`. */
proc isFieldBound(type t, param idx: int) param do return __fieldIsBound(t, idx);
proc isFieldBound(type t, param name: string) param do return __fieldIsBound(t, indexOf(t, name));

/* Whether a call of the named routine with these arguments would compile. */
proc canResolve(param fname: string) param do return __resolvesCall(fname);
proc canResolve(param fname: string, args...) param do return __resolvesCall(fname, (...args));

/* Whether a call of the named method on `obj` would compile. */
proc canResolveMethod(obj, param fname: string) param do return __resolvesMethod(obj, fname);
proc canResolveMethod(obj, param fname: string, args...) param do return __resolvesMethod(obj, fname, (...args));

/* Whether a call of the named method on the type would compile. */
proc canResolveTypeMethod(type t, param fname: string) param do return __resolvesMethod(t, fname);

proc canResolveTypeMethod(type t, param fname: string, args...) param {
  return __resolvesMethod(t, fname, (...args));
}

/* The line of the call. */
@callSite("line")
proc getLineNumber() param: int do return 0;

/* The file that holds the call. */
@callSite("file")
proc getFileName() param: string do return "";

/* The routine that holds the call. */
@callSite("routine")
proc getRoutineName() param: string do return "";

/* The module that holds the call. */
@callSite("module")
proc getModuleName() param: string do return "";

// Older spellings.

@deprecated("'numFields' is deprecated; use 'getNumFields'")
proc numFields(type t) param do return getNumFields(t);
