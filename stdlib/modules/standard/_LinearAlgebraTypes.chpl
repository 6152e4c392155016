// The element types, checks and working copies that the parts of LinearAlgebra share.

public use _Matrices;

/* The type in which to factorise. */
proc _fieldType(type T) type {
  if _elementCode(T) >= 0 then return T;
  else if isImagType(T) then return complex(2 * numBits(T));
  else if isIntegralType(T) || T == bool then return real;
  else compilerError("this routine needs integer, real or complex elements, not '", T: string, "'");
}

proc _productType(type S, type T) type {
  if isImagType(S) then return _productType(_fieldType(S), T);
  else if isImagType(T) then return _productType(S, _fieldType(T));
  else if S == T then return T;
  else return (__zeroed(S) * __zeroed(T)).type;
}

inline proc _height(const ref A): int do return A.dim(0).size: int;
inline proc _width(const ref A): int do return A.dim(1).size: int;

/* The position of an index in a range, from 0. */
inline proc _ordinalIn(indices: range(?), i): int {
  if indices.strides == strideKind.one then return (i - indices.low): int;
  else return indices.indexOrder(i): int;
}

proc _checkSquare(const ref A, param routine: string) {
  _checkRank(A, 2, routine);
  if _height(A) != _width(A) then halt(routine, "() needs a square matrix, but A is ", _shapeOf(A));
}

/* A dense copy on this locale, with the same indices. */
proc _denseCopy(const ref A, type T = A.eltType) {
  var copy: [{(...A.dims())}] T;
  if A.isSparse() {
    copy = A.IRV: T;
    for (idx, element) in zip(A.domain, A) do copy[idx] = element: T;
  } else if T == A.eltType {
    copy = A;
  } else if A._isDistributed {
    copy = _denseCopy(_denseCopy(A), T);
  } else {
    forall (target, source) in zip(copy, A) do target = source: T;
  }
  return copy;
}

/* The domain of a product in which at least one factor is a matrix. */
proc _productIndices(const ref A, const ref B) {
  if A.rank == 1 then return {B.dim(1)};
  else if B.rank == 1 then return {A.dim(0)};
  else return {A.dim(0), B.dim(1)};
}
