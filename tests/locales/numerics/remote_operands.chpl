// The numerical routines accept arrays that are distributed, or that lie on another locale.
use BlockDist, FFTW, LinearAlgebra;
import BLAS;

const space = {1..6, 1..6};
const model = [(i, j) in space] (if i == j then 9.0 else (i + 2 * j) % 4), square = dot(model, model);
var spread = blockDist.createArray(space, real, model), product: [spread.domain] real;
BLAS.gemm(spread, spread, product, 1.0, 0.0);
writeln(product.equals(square), " ", dot(spread, model).equals(square), " ", spread.T.equals(model.T));
writeln(isDistributed(spread), " ", isDistributed(model), " ", norm(spread), " ", trace(spread), " ", det(spread) == det(model));
writeln(inner(spread[1, ..], spread[.., 2]), " ", triu(spread).equals(triu(model)));

var result: [space] real, signal, spectrum: [0..3] complex = 1;
const plan = plan_dft(signal, spectrum, FFTW_FORWARD, FFTW_ESTIMATE);
on Locales[1] {
  BLAS.gemm(model[1..3, ..], model, result[4..6, ..], 1.0, 0.0);
  writeln(result[4..6, ..].equals(square[1..3, ..]), " ", norm(solve(model, square).minus(model)) < 1e-12);
  execute(plan);
  writeln(spectrum.re);
  execute(plan_dft(spectrum, FFTW_BACKWARD, FFTW_ESTIMATE));
  writeln(spectrum.re);
}

var field = blockDist.createArray({0..7}, complex, 1);
execute(plan_dft(field, FFTW_FORWARD, FFTW_ESTIMATE));
writeln(field.re);
