// Times hypre on a system from the harness. Arguments are name=value; prints one line of JSON.
#include "system.h"

#include "boomeramg.h"
#include "pfmg.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

// A figure of /proc/self/status, in bytes; 0 where the system has none.
static double status_bytes(const char *name) {
  char line[256];
  double kilobytes = 0;
  FILE *file = fopen("/proc/self/status", "r");
  if (!file) return 0;
  while (fgets(line, sizeof line, file))
    if (!strncmp(line, name, strlen(name))) kilobytes = atof(line + strlen(name));
  fclose(file);
  return 1024 * kilobytes;
}

// Returns freed memory to the system and restarts the peak, so that scratch is not counted.
static void forget_scratch(void) {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  FILE *file = fopen("/proc/self/clear_refs", "w");
  if (!file) return;
  fputs("5", file);
  fclose(file);
}

static void sum_over_ranks(double *values, int count) {
  MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

int main(int count, char **values) {
  int rank, ranks;
  MPI_Init(&count, &values);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  HYPRE_Init();
  arguments = values;

  Backend backend = option("amg", 0) ? amg_backend : pfmg_backend;
  System system = read_system();
  Slab slab = slab_of(&system, rank, ranks);
  forget_scratch();
  double baseline = status_bytes("VmRSS:") - status_bytes("RssFile:"), bytes = 0;
  backend.assemble(&system, &slab);
  forget_scratch();

  int iterations = 0, solves = option("solves", 1);
  if (rank == 0) printf("{\"seconds\":[");
  for (int solve = 0; solve < solves; solve++) {
    backend.clear_solution();
    MPI_Barrier(MPI_COMM_WORLD);
    double start = MPI_Wtime();
    iterations = backend.solve();
    MPI_Barrier(MPI_COMM_WORLD);
    double seconds = MPI_Wtime() - start;
    if (rank == 0) printf("%s%.6f", solve ? "," : "", seconds);
    if (solve == 0) bytes = status_bytes("VmHWM:") - status_bytes("RssFile:") - baseline;
    backend.destroy_solver();
  }
  sum_over_ranks(&bytes, 1);

  double *solution = calloc(system.count, sizeof(double));
  backend.read_solution(&system, &slab, solution);
  sum_over_ranks(solution, system.count);
  if (rank == 0) {
    FILE *file = open_array("solution", "wb");
    fwrite(solution, sizeof(double), system.count, file);
    fclose(file);
    printf("],\"iterations\":%d,\"version\":\"%s\"", iterations, HYPRE_RELEASE_VERSION);
    int rows = 0;
    for (int point = 0; point < system.count; point++) rows += diagonal_at(&system, point) > 0;
    // The right-hand side and the solution do not count.
    if (baseline > 0) printf(",\"bytes\":%.0f", bytes - 2.0 * sizeof(double) * rows);
    printf("}\n");
  }
  HYPRE_Finalize();
  MPI_Finalize();
}
