// How types relate, and what may be done with their values.

proc isSubtype(type sub, type sup) param do return __isSubtype(sub, sup);
proc isProperSubtype(type sub, type sup) param do return sub != sup && __isSubtype(sub, sup);
proc isCoercible(type from, type to) param do return __isCoercible(from, to);

proc isType(type t) param do return true;
proc isType(e) param do return false;

proc isParam(param p) param do return true;
proc isParam(e) param do return false;
proc isParam(type t) param do return false;

proc isGenericType(type t) param do return __isGeneric(t);
proc isGeneric(type t) param do return __isGeneric(t);
proc isGeneric(e) param do return false;

proc isPODType(type t) param do return __isPOD(t);
proc isPODValue(e) param do return isPODType(e.type);
proc isPOD(type t) param do return isPODType(t);
proc isPOD(e) param do return isPODType(e.type);

proc isCopyableType(type t) param do return __isCopyable(t);
proc isCopyableValue(e) param do return isCopyableType(e.type);
proc isCopyable(type t) param do return isCopyableType(t);
proc isCopyable(e) param do return isCopyableType(e.type);

proc isConstCopyableType(type t) param do return __isConstCopyable(t);
proc isConstCopyableValue(e) param do return isConstCopyableType(e.type);
proc isConstCopyable(type t) param do return isConstCopyableType(t);
proc isConstCopyable(e) param do return isConstCopyableType(e.type);

proc isAssignableType(type t) param do return __isAssignable(t);
proc isAssignableValue(e) param do return isAssignableType(e.type);
proc isAssignable(type t) param do return isAssignableType(t);
proc isAssignable(e) param do return isAssignableType(e.type);

proc isConstAssignableType(type t) param do return __isConstAssignable(t);
proc isConstAssignableValue(e) param do return isConstAssignableType(e.type);
proc isConstAssignable(type t) param do return isConstAssignableType(t);
proc isConstAssignable(e) param do return isConstAssignableType(e.type);

proc isDefaultInitializableType(type t) param do return __isDefaultInitializable(t);
proc isDefaultInitializableValue(e) param do return isDefaultInitializableType(e.type);
proc isDefaultInitializable(type t) param do return isDefaultInitializableType(t);
proc isDefaultInitializable(e) param do return isDefaultInitializableType(e.type);
