// Whether a type, or a value's type, is a class, record, union, procedure or synchronizing type.

proc isClassType(type t) param do return __typeKind(t) == "class";
proc isClassValue(e) param do return isClassType(e.type);
proc isClass(type t) param do return isClassType(t);
proc isClass(e) param do return isClassType(e.type);

proc isOwnedClassType(type t) param do return isClassType(t) && __classManager(t) == "owned";
proc isOwnedClassValue(e) param do return isOwnedClassType(e.type);
proc isOwnedClass(type t) param do return isOwnedClassType(t);
proc isOwnedClass(e) param do return isOwnedClassType(e.type);

proc isSharedClassType(type t) param do return isClassType(t) && __classManager(t) == "shared";
proc isSharedClassValue(e) param do return isSharedClassType(e.type);
proc isSharedClass(type t) param do return isSharedClassType(t);
proc isSharedClass(e) param do return isSharedClassType(e.type);

proc isUnmanagedClassType(type t) param do return isClassType(t) && __classManager(t) == "unmanaged";
proc isUnmanagedClassValue(e) param do return isUnmanagedClassType(e.type);
proc isUnmanagedClass(type t) param do return isUnmanagedClassType(t);
proc isUnmanagedClass(e) param do return isUnmanagedClassType(e.type);

proc isBorrowedClassType(type t) param do return isClassType(t) && __classManager(t) == "borrowed";
proc isBorrowedClassValue(e) param do return isBorrowedClassType(e.type);
proc isBorrowedClass(type t) param do return isBorrowedClassType(t);
proc isBorrowedClass(e) param do return isBorrowedClassType(e.type);

proc isNilableClassType(type t) param do return isClassType(t) && __isNilable(t);
proc isNilableClassValue(e) param do return isNilableClassType(e.type);
proc isNilableClass(type t) param do return isNilableClassType(t);
proc isNilableClass(e) param do return isNilableClassType(e.type);

proc isNonNilableClassType(type t) param do return isClassType(t) && !__isNilable(t);
proc isNonNilableClassValue(e) param do return isNonNilableClassType(e.type);
proc isNonNilableClass(type t) param do return isNonNilableClassType(t);
proc isNonNilableClass(e) param do return isNonNilableClassType(e.type);

proc isRecordType(type t) param do return __typeKind(t) == "record" && !isLanguageType(t);
proc isRecordValue(e) param do return isRecordType(e.type);
proc isRecord(type t) param do return isRecordType(t);
proc isRecord(e) param do return isRecordType(e.type);

proc isUnionType(type t) param do return __typeKind(t) == "union";
proc isUnionValue(e) param do return isUnionType(e.type);
proc isUnion(type t) param do return isUnionType(t);
proc isUnion(e) param do return isUnionType(e.type);

proc isProcedureType(type t) param do return __typeKind(t) == "proc";
proc isProcedureValue(e) param do return isProcedureType(e.type);
proc isProcedure(type t) param do return isProcedureType(t);
proc isProcedure(e) param do return isProcedureType(e.type);

proc isSyncType(type t) param do return __typeKind(t) == "record" && __isSubtype(t, _sync(?));
proc isSyncValue(e) param do return isSyncType(e.type);
proc isSync(type t) param do return isSyncType(t);
proc isSync(e) param do return isSyncType(e.type);

proc isSingleType(type t) param do return __typeKind(t) == "record" && __isSubtype(t, _single(?));
proc isSingleValue(e) param do return isSingleType(e.type);
proc isSingle(type t) param do return isSingleType(t);
proc isSingle(e) param do return isSingleType(e.type);

proc isAtomicType(type t) param do return __typeKind(t) == "record" && __isSubtype(t, _atomic(?));
proc isAtomicValue(e) param do return isAtomicType(e.type);
proc isAtomic(type t) param do return isAtomicType(t);
proc isAtomic(e) param do return isAtomicType(e.type);

// Types that are records only in their implementation.
private proc isLanguageType(type t) param {
  return t == string || t == bytes || isRangeType(t) || isDomainType(t) || isArrayType(t) ||
         isSyncType(t) || isSingleType(t) || isAtomicType(t);
}
