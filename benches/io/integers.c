// The same work as integers.chpl, through C's stdio.
#include <stdio.h>

int main(void) {
  const long n = 10000000;
  FILE *scratch = tmpfile();
  if (!scratch) {
    perror("tmpfile");
    return 1;
  }

  for (long i = 1; i <= n; i++) fprintf(scratch, "%ld\n", i * 2654435761 % 2000000011 - 1000000000);
  rewind(scratch);

  long value, count = 0, total = 0;
  while (fscanf(scratch, "%ld", &value) == 1) {
    count += 1;
    total += value;
  }
  printf("%ld %ld\n", count, total);
  return 0;
}
