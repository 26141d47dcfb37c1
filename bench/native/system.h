// The linear system that the harness wrote to a folder, and this rank's slab of it.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char **arguments;

static void fail(const char *what, const char *detail) {
  fprintf(stderr, "%s %s\n", what, detail);
  MPI_Abort(MPI_COMM_WORLD, 1);
}

// The value of the argument `name=value`, or NULL.
static const char *text_option(const char *name) {
  size_t length = strlen(name);
  for (char **argument = arguments; *argument; argument++)
    if (!strncmp(*argument, name, length) && (*argument)[length] == '=')
      return *argument + length + 1;
  return NULL;
}

static double option(const char *name, double fallback) {
  return text_option(name) ? atof(text_option(name)) : fallback;
}

static double axis_option(const char *name, int axis) {
  char key[32];
  snprintf(key, sizeof key, "%s%d", name, axis);
  return option(key, 0);
}

// Axes are in hypre's order, fastest first: the reverse of the harness's.
typedef struct {
  int axes, split, shape[3], stride[3], count;
  double weight[3];
  // Without `diagonal` the coefficients are the constants `weight`.
  double *rhs, *diagonal, *coupling[3];
  // A matrix on no grid has one axis, and these compressed rows.
  double *pointers, *columns, *values;
} System;

typedef struct {
  int low[3], high[3], count, *points;
} Slab;

static FILE *open_array(const char *name, const char *mode) {
  char path[4096];
  snprintf(path, sizeof path, "%s/%s.f64", text_option("folder"), name);
  FILE *file = fopen(path, mode);
  if (!file) fail("cannot open", path);
  return file;
}

static double *read_array(const char *name, size_t count) {
  FILE *file = open_array(name, "rb");
  double *values = malloc(count * sizeof(double));
  if (fread(values, sizeof(double), count, file) != count) fail("too few values in", name);
  fclose(file);
  return values;
}

static System read_system(void) {
  System system = {.axes = option("axes", 0), .shape = {1, 1, 1}, .count = 1};
  system.split = system.axes - 1 - option("split", 0);
  for (int axis = 0; axis < 3; axis++) {
    if (axis < system.axes) {
      system.shape[axis] = axis_option("length", system.axes - 1 - axis);
      system.weight[axis] = axis_option("weight", system.axes - 1 - axis);
    }
    system.stride[axis] = system.count;
    system.count *= system.shape[axis];
  }
  system.rhs = read_array("rhs", system.count);
  if (system.weight[0] > 0) return system;
  if (option("compressed", 0)) {
    system.pointers = read_array("rowPointers", system.count + 1);
    system.columns = read_array("columnIndices", system.pointers[system.count]);
    system.values = read_array("values", system.pointers[system.count]);
    return system;
  }
  system.diagonal = read_array("diagonal", system.count);
  for (int axis = 0; axis < system.axes; axis++) {
    char name[32];
    snprintf(name, sizeof name, "coupling%d", system.axes - 1 - axis);
    system.coupling[axis] = read_array(name, system.count);
  }
  return system;
}

static Slab slab_of(const System *system, int rank, int ranks) {
  Slab slab = {.count = 1};
  for (int axis = 0; axis < 3; axis++) {
    int length = system->shape[axis], is_split = axis == system->split;
    slab.low[axis] = is_split ? length * rank / ranks : 0;
    slab.high[axis] = (is_split ? length * (rank + 1) / ranks : length) - 1;
    slab.count *= slab.high[axis] - slab.low[axis] + 1;
  }
  int *next = slab.points = malloc(slab.count * sizeof(int));
  for (int k = slab.low[2]; k <= slab.high[2]; k++)
    for (int j = slab.low[1]; j <= slab.high[1]; j++)
      for (int i = slab.low[0]; i <= slab.high[0]; i++)
        *next++ = i + j * system->stride[1] + k * system->stride[2];
  return slab;
}

static double diagonal_at(const System *system, int point) {
  if (system->pointers)
    for (int entry = system->pointers[point];; entry++)
      if (system->columns[entry] == point) return system->values[entry];
  if (system->diagonal) return system->diagonal[point];
  return 2 * (system->weight[0] + system->weight[1] + system->weight[2]);
}

// The entry that joins `point` to its neighbour `step` (-1 or 1) away along `axis`.
static double entry_at(const System *system, int point, int axis, int step) {
  int neighbour = point / system->stride[axis] % system->shape[axis] + step;
  if (neighbour < 0 || neighbour >= system->shape[axis]) return 0;
  if (!system->diagonal) return -system->weight[axis];
  return -system->coupling[axis][step < 0 ? point : point + system->stride[axis]];
}

// A solver behind the driver. Only `solve` is timed, and it returns the iteration count.
typedef struct {
  void (*assemble)(const System *, const Slab *);
  void (*clear_solution)(void);
  int (*solve)(void);
  void (*destroy_solver)(void);
  void (*read_solution)(const System *, Slab *, double *whole);
} Backend;
