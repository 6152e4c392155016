// A complex transform in three dimensions. `--timed` adds the time of the fastest round.
use FFTW, IO, Time;

config const n = 256, rounds = 5, timed = false;

var signal, spectrum: [0..<n, 0..<n, 0..<n] complex;
const plan = plan_dft(signal, spectrum, FFTW_FORWARD, FFTW_MEASURE);
forall (x, y, z) in signal.domain with (ref signal) do
  signal[x, y, z] = ((x * y + z) % 7, (x + y * z) % 5): complex;

var best = inf;
for 1..rounds {
  var watch: stopwatch;
  watch.start();
  execute(plan);
  best = min(best, watch.elapsed());
}

for k in 0..3 {
  const element = spectrum[37 * k % n, 51 * k % n, 110 * k % n];
  writef("%.2dr %.2dr\n", element.re, element.im);
}
if timed then stderr.writeln(best);
