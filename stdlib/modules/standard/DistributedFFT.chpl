/* Three-dimensional transforms of arrays whose first dimension is spread over the locales:

     var signal: [newSlabDom((nx, ny, nz))] complex, spectrum: [newSlabDom((ny, nx, nz))] complex;
     doFFT_Transposed(FFTtype.DFT, signal, spectrum, FFTW_FORWARD);
*/

public use BlockDist, FFTW;
private use _LocalElements, _Transforms;

// Accepted, with no effect: there is one algorithm, and it moves data in bulk.
config param usePerformant = true;
config param usePrimitiveComm = true;

/* A transform of complex numbers, or a real-to-real one. */
enum FFTtype { DFT, R2R }

/* A domain that gives each locale a block of the first dimension, from a domain or from a tuple of three sizes. */
proc newSlabDom(dom: domain(?)) {
  if dom.rank != 3 || !dom.isRectangular() then compilerError("newSlabDom() needs a rectangular domain of rank 3");
  return blockDist.createDomain(dom, reshape(Locales, {0..<numLocales, 0..0, 0..0}));
}

proc newSlabDom(sz) where isTuple(sz) {
  if sz.size != 3 then compilerError("newSlabDom() needs three sizes");
  return newSlabDom({0..<sz(0), 0..<sz(1), 0..<sz(2)});
}

/* Puts the unnormalised transform of `src` into `dst`, with its first two dimensions exchanged. Both are over slab
   domains. `signOrKind` is the sign of a `DFT`; for `R2R` it holds one of FFTW's kinds for each dimension of `src`. */
proc doFFT_Transposed(param ftType: FFTtype, const ref src: [] ?T, ref dst: [] T, signOrKind) {
  type Wanted = if ftType == FFTtype.DFT then complex(128) else real(64);
  if T != Wanted then
    compilerError("this transform needs elements of type '", Wanted: string, "', not '", T: string, "'");
  _checkRank(src, 3, "doFFT_Transposed");
  _checkRank(dst, 3, "doFFT_Transposed");
  const (nx, ny, nz) = src.shape;
  _checkShapes(dst.shape == (ny, nx, nz), "doFFT_Transposed", "src", src, "dst, which must be transposed,", dst);
  const kinds = if ftType == FFTtype.R2R then _realAxisKinds(src, signOrKind)
                else for param d in 0..2 do _axisKindForSign(signOrKind);
  if src.size == 0 then return;
  checkSlabs(src, "src");
  checkSlabs(dst, "dst");

  const count = numLocales, slabs = _allocate(_slab(T), count);
  coforall id in 0..<count do on new locale(id) {
    var own = transformPlanes(src, kinds);
    _moveElements(__offset(slabs, id), __addressOf(own), 1);
  }
  coforall id in 0..<count with (ref dst) do on new locale(id) do gatherAndFinish(dst, slabs, kinds(0));
  coforall id in 0..<count {
    const elements = slabs[id].elements;
    if elements != nil then on new locale(id) do _free(elements);
  }
  _free(slabs);
}

/* Yields the indices of `r`, starting further along on each locale and wrapping round, so that locales which
   all talk to each other do not all start with the same one. */
iter offset(r: range(?)): r.idxType {
  for position in 0..<r.size do yield rotated(r, position);
}

iter offset(r: range(?), param tag: iterKind): r.idxType where tag == iterKind.standalone {
  forall position in 0..<r.size do yield rotated(r, position);
}

/* Copies `numBytes` contiguous bytes, from those that start at `src` to those that start at `dst`, in one message. */
proc copy(ref dst, const ref src, numBytes: int) {
  if numBytes < 0 then halt("copy() cannot copy ", numBytes, " bytes");
  _moveElements(_bytePointer(__addressOf(dst)), _bytePointer(__addressOf(src)), numBytes);
}

private inline proc rotated(r: range(?), position: int) do
  return r.orderToIndex((position + r.size * here.id / numLocales) % r.size);

/* A locale's planes after their own transforms. They are stored as `[y, x, z]`, so that the part that each other
   locale needs is contiguous. */
record _slab {
  type T;
  var elements: __ptr(T);
  var firstPlane, planeCount: int;
}

private proc checkSlabs(const ref A, name: string) {
  var planes = 0, areWhole = true;
  if A.hasSingleLocalSubdomain() then
    for id in 0..<numLocales {
      const part = A.localSubdomain(new locale(id));
      if part.isEmpty() then continue;
      planes += part.dim(0).size;
      areWhole &&= part.dim(0).stride == A.dim(0).stride && part.dim(1) == A.dim(1) && part.dim(2) == A.dim(2);
    }
  if !areWhole || planes != A.dim(0).size then
    halt("doFFT_Transposed() needs arrays over domains from newSlabDom(), and ", name, " is not one");
}

private proc transformPlanes(const ref src, kinds: 3*int) {
  type T = src.eltType;
  param width = _realsIn(T);
  const part = src.localSubdomain();
  if part.isEmpty() then return new _slab(T);
  const source = new _localElements(src.localSlice(part)), (planes, ny, nz) = source.sizes, steps = source.steps;
  const result = new _slab(T, _allocate(T, source.size), src.dim(0).indexOrder(part.dim(0).first), planes);
  const transform = new _Transform((new _axis(planes, width * steps(0), width * nz, _repeatedAxis),
                                    new _axis(ny, width * steps(1), width * planes * nz, kinds(1)),
                                    new _axis(nz, width * steps(2), width, kinds(2))));
  transform.run(source.start, result.elements);
  return result;
}

/* Fetches this locale's part of every slab, in one message each, and transforms along the remaining dimension. */
private proc gatherAndFinish(ref dst, sharedSlabs, kind: int) {
  type T = dst.eltType;
  param width = _realsIn(T);
  const part = dst.localSubdomain();
  if part.isEmpty() then return;
  ref own = dst.localSlice(part);
  const target = new _localElements(own, isRead = false), (rows, nx, nz) = target.sizes, steps = target.steps;
  const firstRow = dst.dim(0).indexOrder(part.dim(0).first), start = target.start;
  const count = numLocales, slabs = _allocate(_slab(T), count);
  _moveElements(slabs, sharedSlabs, count);

  forall id in offset(0..<count) {
    const from = slabs[id], rowSize = from.planeCount * nz;
    if rowSize == 0 then continue;
    var block = __offset(from.elements, firstRow * rowSize);
    if id != here.id {
      const fetched = _allocate(T, rows * rowSize);
      _moveElements(fetched, block, rows * rowSize);
      block = fetched;
    }
    _copyStrided(new _stridedElements(T, 3, __offset(start, from.firstPlane * steps(1)), steps),
                 new _stridedElements(T, 3, block, (rowSize, nz, 1)), (rows, from.planeCount, nz));
    if id != here.id then _free(block);
  }
  _free(slabs);

  const transform = new _Transform(for param d in 0..2 do
    new _axis(target.sizes(d), width * steps(d), width * steps(d), if d == 1 then kind else _repeatedAxis));
  transform.run(start, start);
  target.writeBack(own);
}
