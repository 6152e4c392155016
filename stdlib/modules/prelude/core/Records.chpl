// Assignment and comparison of the records and unions that do not define their own.

proc _isStoredField(type T, param i: int) param {
  return __fieldKind(T, i) == "var" || __fieldKind(T, i) == "const";
}

// A record holds all of its fields, and a union only the active one.
inline proc _holdsField(const ref x, param i: int): bool {
  if __typeKind(x.type) == "union" then return __activeField(x) == i;
  else return true;
}

private proc assignsByField(type T) param {
  return __typeKind(T) != "union" && __isConstCopyable(T);
}

inline proc __assignRecord(ref a, const ref b) where assignsByField(a.type) {
  for param i in 0..<__numFields(a.type) {
    if _isStoredField(a.type, i) {
      if __typeKind(__field(a, i).type) != "nothing" then __field(a, i) = __field(b, i);
    }
  }
}

// Unions are replaced whole, as are records that take ownership from the right-hand side.
inline proc __assignRecord(ref a, in b) where !assignsByField(a.type) {
  var replaced = __take(a);
  __moveInit(a, b);
}

// `==` as one `bool`, which it is not for arrays.
inline proc _sameValue(const ref a, const ref b): bool {
  if __typeKind(a.type) == "nothing" then return true;
  else if __typeKind((a == b).type) == "bool" then return a == b;
  else return a.size == b.size && (&& reduce (a == b));
}

proc __equalRecords(const ref a, const ref b): bool {
  if __typeKind(a.type) == "union" {
    if __activeField(a) != __activeField(b) then return false;
  }
  for param i in 0..<__numFields(a.type) {
    if _isStoredField(a.type, i) {
      if _holdsField(a, i) && !_sameValue(__field(a, i), __field(b, i)) then return false;
    }
  }
  return true;
}

proc __lessRecords(const ref a, const ref b): bool {
  for param i in 0..<__numFields(a.type) {
    if _isStoredField(a.type, i) {
      if __field(a, i) < __field(b, i) then return true;
      if __field(b, i) < __field(a, i) then return false;
    }
  }
  return false;
}
