// Distributed transforms agree with local ones, however unevenly the locales share the planes.
use DistributedFFT;

proc check(param ftType: FFTtype, space, signOrKind) {
  type T = if ftType == FFTtype.DFT then complex else real;
  const (xs, ys, zs) = space.dims();
  var src: [newSlabDom(space)] T, dst: [newSlabDom({ys, xs, zs})] T;
  forall (x, y, z) in src.domain with (ref src) do
    src[x, y, z] = ((x * x + 3 * y + 2 * z) % 7 + ((x + y * z) % 3) * 1.0i): T;
  const before: [space] T = src;
  doFFT_Transposed(ftType, src, dst, signOrKind);

  var wanted = before;
  execute(if ftType == FFTtype.DFT then plan_dft(wanted, signOrKind, FFTW_ESTIMATE)
          else plan_r2r(wanted, signOrKind, FFTW_ESTIMATE));
  const got: [ys, xs, zs] T = dst, after: [space] T = src;
  const error = max reduce [(x, y, z) in space] abs(got[y, x, z] - wanted[x, y, z]);
  writeln(ftType, " ", space, ": ", error < 1e-9, " ", after.equals(before));
}

check(FFTtype.DFT, {0..<8, 0..<6, 0..<5}, FFTW_FORWARD);
check(FFTtype.DFT, {1..7, -2..0, 3..3}, FFTW_BACKWARD);
check(FFTtype.DFT, {0..<2, 0..<9, 0..<4}, FFTW_FORWARD);
check(FFTtype.DFT, {0..<32, 0..<32, 0..<40}, FFTW_FORWARD);
check(FFTtype.R2R, {0..<5, 0..<10, 0..<3}, [FFTW_REDFT10, FFTW_RODFT00, FFTW_DHT]);

const slabs = newSlabDom((8, 2, 2));
var numbers: [slabs] int = reshape(0..<32, slabs);
for loc in Locales do on loc {
  writeln(here.id, ": ", slabs.localSubdomain(), " ", for i in offset(1..8) do i);
  var plane: [0..3] int;
  copy(plane[0], numbers[7 - 2 * here.id, 0, 0], 4 * numBytes(int));
  writeln(plane, " ", + reduce offset(1..8));
}

var square: [blockDist.createDomain({0..3, 0..3, 0..3})] complex, result: [newSlabDom((4, 4, 4))] complex;
doFFT_Transposed(FFTtype.DFT, square, result, FFTW_FORWARD);
