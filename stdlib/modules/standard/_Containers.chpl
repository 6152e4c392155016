// What the containers share.

// Gives `place` a new value without assignment, which some types lack and which cannot resize an array.
inline proc _replaceBits(ref place, in value) {
  var replaced = __take(place);
  __moveInit(place, value);
}

inline proc _swapBits(ref a, ref b) {
  var held = __take(a);
  __moveInit(a, __take(b));
  __moveInit(b, held);
}

proc _checkConcrete(type T, param what: string) {
  if __isGeneric(T) then compilerError(what, " type cannot currently be generic: ", T: string);
}

proc _checkCopyable(type T, param container: string) {
  if !__isConstCopyable(T) then compilerError("cannot copy a value of type ", T: string, " out of a ", container);
}

// Whether `x` is a source of many elements rather than one.
proc _holdsMany(x, type eltType) param {
  if __typeKind(x.type) != "record" && __typeKind(x.type) != "iterator" then return false;
  else if __isCoercible(x.type, eltType) || !__resolves(__yieldType(x)) then return false;
  else return __isCoercible(__yieldType(x), eltType);
}
