// Older names for parts of ranges.

@deprecated("'BoundedRangeType' is deprecated; use 'boundKind' instead")
record BoundedRangeType {
  proc type bounded param do return boundKind.both;
  proc type boundedLow param do return boundKind.low;
  proc type boundedHigh param do return boundKind.high;
  proc type boundedNone param do return boundKind.neither;
}

@deprecated("'range.stridable' is deprecated; use 'strides' instead")
proc range.stridable param do return strides != strideKind.one;

@deprecated("'range.boundedType' is deprecated; use 'bounds' instead")
proc range.boundedType param do return bounds;

@deprecated("'range.alignedLow' is deprecated; use 'low' instead")
proc const range.alignedLow do return low;

@deprecated("'range.alignedHigh' is deprecated; use 'high' instead")
proc const range.alignedHigh do return high;

@deprecated("'range.aligned' is deprecated; use 'isAligned()' instead")
proc const range.aligned do return isAligned();

@deprecated("'range.isAmbiguous()' is deprecated; use '!isAligned()' instead")
proc const range.isAmbiguous() do return !isAligned();

@deprecated("'range.isNaturallyAligned()' is deprecated; compare 'first' with the bound instead")
proc const range.isNaturallyAligned() do return _hasStart() && !_showsAlignment();

@deprecated("'range.length' is deprecated; use 'size' instead")
proc const range.length do return size;

@deprecated("'range.intIdxType' is deprecated; use 'idxType' instead")
proc range.intIdxType type do return if _isInteger(idxType) then idxType else int;

@deprecated("'range.boundsCheck()' is deprecated; use 'contains()' instead")
proc const range.boundsCheck(other: range(?)) do return _sliceIsWithin(this, other);

@deprecated("'range.boundsCheck()' is deprecated; use 'contains()' instead")
proc const range.boundsCheck(i: idxType) do return contains(i);

@deprecated("'range.safeCast()' is deprecated; use 'tryCast()' instead")
proc const range.safeCast(type t) do return try! tryCast(t);

@deprecated("'isBoundedRange()' is deprecated; compare 'bounds' with 'boundKind.both' instead")
proc isBoundedRange(r) param {
  if isRange(r) then return r.bounds == boundKind.both;
  else return false;
}
