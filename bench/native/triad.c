// The STREAM triad on the given number of threads. Prints the best rate, in bytes a second.
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

enum { LENGTH = 1 << 25, PASSES = 10 };

int main(int count, char **arguments) {
  omp_set_num_threads(count > 1 ? atoi(arguments[1]) : 1);
  size_t bytes = LENGTH * sizeof(double);
  double *a = malloc(bytes), *b = malloc(bytes), *c = malloc(bytes), best = 0;
#pragma omp parallel for
  for (int i = 0; i < LENGTH; i++) a[i] = b[i] = c[i] = i;
  for (int pass = 0; pass < PASSES; pass++) {
    double start = omp_get_wtime();
#pragma omp parallel for
    for (int i = 0; i < LENGTH; i++) a[i] = b[i] + 3 * c[i];
    double rate = 3 * bytes / (omp_get_wtime() - start);
    if (rate > best) best = rate;
  }
  printf("%.0f\n", best);
  return a[LENGTH - 1] != 4.0 * (LENGTH - 1);
}
