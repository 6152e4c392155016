// The twin of gemm.chpl, on OpenBLAS. The time of the fastest round goes to standard error.
#include <cblas.h>
#include <math.h>
#include <stdio.h>

#include "twin.h"

int main(void) {
  const long n = 2000, rounds = 5;
  double *a = allocate(n * n * sizeof *a), *b = allocate(n * n * sizeof *b), *c = allocate(n * n * sizeof *c);
  for (long i = 0; i < n; i++)
    for (long j = 0; j < n; j++) {
      a[i * n + j] = (3 * i + 5 * j) % 11 - 4;
      b[i * n + j] = (7 * i + j) % 13 - 5;
    }

  double best = INFINITY;
  for (long round = 0; round < rounds; round++) {
    double start = now();
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1.0, a, n, b, n, 0.0, c, n);
    best = fmin(best, now() - start);
  }

  long sum = 0;
  for (long i = 0; i < n; i++)
    for (long j = 0; j < n; j++) sum += (long)c[i * n + j] * ((i + 2 * j) % 7);
  printf("%ld\n", sum);
  fprintf(stderr, "%f\n", best);
}
