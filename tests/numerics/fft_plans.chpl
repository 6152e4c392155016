// A plan follows its arrays' contents, can be copied and shared, and notices when an array is gone.
use FFTW;

var signal, spectrum: [1..4] complex;
const plan = plan_dft(signal, spectrum, FFTW_FORWARD, FFTW_MEASURE | FFTW_UNALIGNED), same = plan;
for scale in 1..2 {
  signal = scale;
  execute(same);
  writeln(spectrum.re);
}
destroy_plan(plan);
destroy_plan(same);

plan_with_nthreads(1);
var rows: [0..2, 0..1] real = 1;
forall i in 0..2 with (ref rows) do execute(plan_r2r(rows[i, ..], FFTW_REDFT10, FFTW_ESTIMATE));
writeln(rows);
cleanup_threads();

var shifted: [0..4] complex = 1;
execute(plan_dft(shifted[0..3], shifted[1..4], FFTW_FORWARD, FFTW_ESTIMATE));
writeln(shifted.re);

var empty: [1..0] complex;
execute(plan_dft(empty, FFTW_FORWARD, FFTW_ESTIMATE));

var stale: fftw_plan;
{
  var brief: [1..8] complex;
  stale = plan_dft(brief, FFTW_FORWARD, FFTW_ESTIMATE);
}
execute(stale);
