/* Moves and destroys values without copying or assignment, for authors of containers.

   These routines bypass Chapel's tracking of lifetimes. A variable that has been destroyed or moved from
   must be given a value with `moveInitialize` before it is used or goes out of scope. */

private use _Containers;

/* Whether values of a type have anything to do when their lives end. */
proc needsDestroy(type t) param: bool do return __needsDeinit(t);

/* Ends the life of a value. */
proc destroy(ref obj) {
  if needsDestroy(obj.type) then __deinit(obj);
}

/* Moves `src` into `dst`, whose old contents are overwritten without being destroyed. */
proc moveInitialize(ref dst, in src) {
  if dst.type != src.type then
    compilerError("type mismatch move-initializing an expression of type '", dst.type: string,
                  "' from one of type '", src.type: string, "'");
  __moveInit(dst, src);
}

/* Returns the value in `src`, which then no longer owns it. */
proc moveFrom(const ref src) do return __take(src);

/* Exchanges two values. */
proc moveSwap(ref x: ?t, ref y: t) do _swapBits(x, y);

/* Moves the elements of `src` over those of `dst`, which are not destroyed. Throws
   `IllegalArgumentError` if the arrays differ in size or overlap. */
proc moveArrayElements(ref dst: [], const ref src: []) throws {
  moveArrayElements(dst, dst.domain, src, src.domain);
}

/* The same for a region of each array, given as a domain or a range. It also throws if a region is out
   of bounds. */
proc moveArrayElements(ref dst: [], const dstRegion, const ref src: [], const srcRegion) throws {
  if dst.eltType != src.eltType then compilerError("Cannot move elements between arrays of different element types");
  if !dst.domain.isRectangular() || !src.domain.isRectangular() then
    compilerError("Can only move elements between rectangular arrays");
  if !covers(dst, dstRegion) then throw new IllegalArgumentError("Destination region contains invalid indices");
  if !covers(src, srcRegion) then throw new IllegalArgumentError("Source region contains invalid indices");
  if dstRegion.size != srcRegion.size then
    throw new IllegalArgumentError("Destination and source regions specify a different number of elements");
  if overlaps(dst, dstRegion, src, srcRegion) then
    throw new IllegalArgumentError("Arguments to 'moveArrayElements' alias the same data");
  for (i, j) in zip(inSequence(dstRegion), inSequence(srcRegion)) do __moveInit(dst[i], __take(src[j]));
}

// Lets regions of different shapes be zipped.
private iter inSequence(region) {
  for i in region do yield i;
}

private proc covers(const ref array, region): bool {
  if isRange(region) then return array.domain.dim(0).contains(region);
  else return array.domain.contains(region);
}

// Compares addresses, since two views may name the same elements by different indices.
private proc overlaps(const ref a, aRegion, const ref b, bRegion): bool {
  const (aLow, aHigh) = addressBounds(a, aRegion);
  const (bLow, bHigh) = addressBounds(b, bRegion);
  if aHigh < bLow || bHigh < aLow then return false;
  import Set.set;
  var addresses: set(uint);
  for i in aRegion do addresses.add(addressOf(a[i]));
  for j in bRegion {
    if addresses.contains(addressOf(b[j])) then return true;
  }
  return false;
}

private inline proc addressOf(const ref element): uint do return __reinterpret(__addressOf(element), uint);

private proc addressBounds(const ref array, region): 2*uint {
  if region.size == 0 then return (max(uint), 0: uint);
  const first = addressOf(array[region.low]);
  const last = addressOf(array[region.high]);
  return (min(first, last), max(first, last));
}

// Older spellings.

@deprecated("'needsDeinit' is deprecated; use 'needsDestroy'")
proc needsDeinit(type t) param: bool do return needsDestroy(t);

@deprecated("'explicitDeinit' is deprecated; use 'destroy'")
proc explicitDeinit(ref arg) do destroy(arg);

@deprecated("'moveToValue' is deprecated; use 'moveFrom'")
proc moveToValue(const ref arg) do return moveFrom(arg);
