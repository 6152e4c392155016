/* The generator of the NAS Parallel Benchmarks, for `real`, `imag` and `complex` values. Seeds must be
   odd. `Random` has better streams. */

private use _Pcg only freshSeed;
public use _RandomClasses only NPBRandomStream;

/* An odd seed that differs from run to run. */
proc oddTimeSeed(): int do return freshSeed();

/* Fills an array with values between 0 and 1, in row-major order. */
proc fillRandom(ref arr: [], seed: int = oddTimeSeed()) {
  const stream = new NPBRandomStream(arr.eltType, seed, parSafe=false);
  stream.fillRandom(arr);
}
