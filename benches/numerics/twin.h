#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

// Asks for huge pages, as chplvm does for large arrays.
static void *allocate(size_t size) {
  void *block;
  if (posix_memalign(&block, 2 << 20, size) != 0) abort();
#ifdef MADV_HUGEPAGE
  madvise(block, size, MADV_HUGEPAGE);
#endif
  return block;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}
