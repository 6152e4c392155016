// Whether a type, or a value's type, is one of the primitive types, an enum or a tuple.

proc isBoolType(type t) param do return __typeKind(t) == "bool";
proc isBoolValue(e) param do return isBoolType(e.type);
proc isBool(type t) param do return isBoolType(t);
proc isBool(e) param do return isBoolType(e.type);

proc isIntType(type t) param do return __typeKind(t) == "int";
proc isIntValue(e) param do return isIntType(e.type);
proc isInt(type t) param do return isIntType(t);
proc isInt(e) param do return isIntType(e.type);

proc isUintType(type t) param do return __typeKind(t) == "uint";
proc isUintValue(e) param do return isUintType(e.type);
proc isUint(type t) param do return isUintType(t);
proc isUint(e) param do return isUintType(e.type);

proc isRealType(type t) param do return __typeKind(t) == "real";
proc isRealValue(e) param do return isRealType(e.type);
proc isReal(type t) param do return isRealType(t);
proc isReal(e) param do return isRealType(e.type);

proc isImagType(type t) param do return __typeKind(t) == "imag";
proc isImagValue(e) param do return isImagType(e.type);
proc isImag(type t) param do return isImagType(t);
proc isImag(e) param do return isImagType(e.type);

proc isComplexType(type t) param do return __typeKind(t) == "complex";
proc isComplexValue(e) param do return isComplexType(e.type);
proc isComplex(type t) param do return isComplexType(t);
proc isComplex(e) param do return isComplexType(e.type);

proc isIntegralType(type t) param do return __typeKind(t) == "int" || __typeKind(t) == "uint";
proc isIntegralValue(e) param do return isIntegralType(e.type);
proc isIntegral(type t) param do return isIntegralType(t);
proc isIntegral(e) param do return isIntegralType(e.type);

proc isNumericType(type t) param {
  return isIntegralType(t) || isRealType(t) || isImagType(t) || isComplexType(t);
}
proc isNumericValue(e) param do return isNumericType(e.type);
proc isNumeric(type t) param do return isNumericType(t);
proc isNumeric(e) param do return isNumericType(e.type);

proc isStringType(type t) param do return t == string;
proc isStringValue(e) param do return isStringType(e.type);
proc isString(type t) param do return isStringType(t);
proc isString(e) param do return isStringType(e.type);

proc isBytesType(type t) param do return t == bytes;
proc isBytesValue(e) param do return isBytesType(e.type);
proc isBytes(type t) param do return isBytesType(t);
proc isBytes(e) param do return isBytesType(e.type);

proc isNothingType(type t) param do return __typeKind(t) == "nothing";
proc isNothingValue(e) param do return isNothingType(e.type);
proc isNothing(type t) param do return isNothingType(t);
proc isNothing(e) param do return isNothingType(e.type);

proc isPrimitiveType(type t) param {
  return isNothingType(t) || isVoidType(t) || isBoolType(t) || isNumericType(t) || isStringType(t) || isBytesType(t);
}
proc isPrimitiveValue(e) param do return isPrimitiveType(e.type);
proc isPrimitive(type t) param do return isPrimitiveType(t);
proc isPrimitive(e) param do return isPrimitiveType(e.type);

proc isEnumType(type t) param do return __typeKind(t) == "enum";
proc isEnumValue(e) param do return isEnumType(e.type);
proc isEnum(type t) param do return isEnumType(t);
proc isEnum(e) param do return isEnumType(e.type);

proc isTupleType(type t) param do return __typeKind(t) == "tuple";
proc isTupleValue(e) param do return isTupleType(e.type);
proc isTuple(type t) param do return isTupleType(t);
proc isTuple(e) param do return isTupleType(e.type);

proc isHomogeneousTupleType(type t) param do return isTupleType(t) && hasOneElementType(t);
proc isHomogeneousTupleValue(e) param do return isHomogeneousTupleType(e.type);
proc isHomogeneousTuple(type t) param do return isHomogeneousTupleType(t);
proc isHomogeneousTuple(e) param do return isHomogeneousTupleType(e.type);

private proc hasOneElementType(type t) param {
  for param i in 1..<t.size {
    if t(i) != t(0) then return false;
  }
  return true;
}

proc isVoidType(type t) param do return __typeKind(t) == "void";

proc isAbstractEnumType(type t) param {
  return isEnumType(t) && !__enumHasValue(__enumFromOrder(t, __enumSize(t) - 1));
}

@deprecated("'isFloatType' is deprecated; use 'isRealType' or 'isImagType'")
proc isFloatType(type t) param do return isRealType(t) || isImagType(t);
