// The twin of fft.chpl, on FFTW, given a number of threads. The time of the fastest round goes to standard error.
#include <fftw3.h>
#include <math.h>
#include <stdio.h>

#include "twin.h"

int main(int count, char **arguments) {
  const long n = 256, rounds = 5;
  fftw_complex *signal = allocate(n * n * n * sizeof *signal), *spectrum = allocate(n * n * n * sizeof *spectrum);
  fftw_init_threads();
  fftw_plan_with_nthreads(count > 1 ? atoi(arguments[1]) : 1);
  fftw_plan plan = fftw_plan_dft_3d(n, n, n, signal, spectrum, FFTW_FORWARD, FFTW_MEASURE);
  for (long x = 0; x < n; x++)
    for (long y = 0; y < n; y++)
      for (long z = 0; z < n; z++) {
        signal[(x * n + y) * n + z][0] = (x * y + z) % 7;
        signal[(x * n + y) * n + z][1] = (x + y * z) % 5;
      }

  double best = INFINITY;
  for (long round = 0; round < rounds; round++) {
    double start = now();
    fftw_execute(plan);
    best = fmin(best, now() - start);
  }

  for (long k = 0; k <= 3; k++) {
    double *element = spectrum[(37 * k % n * n + 51 * k % n) * n + 110 * k % n];
    printf("%.2f %.2f\n", element[0], element[1]);
  }
  fprintf(stderr, "%f\n", best);
}
