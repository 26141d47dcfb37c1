// hypre's structured multigrid, alone or inside conjugate gradients.
#include <HYPRE_struct_ls.h>

static HYPRE_StructMatrix struct_matrix;
static HYPRE_StructVector struct_rhs, struct_solution;
static HYPRE_StructSolver pfmg, struct_cg;
static int low[3], high[3];

static void pfmg_assemble(const System *system, const Slab *slab) {
  // PFMG keeps the even indices, so a grid nests between Dirichlet sides if it starts at 1.
  for (int axis = 0; axis < 3; axis++) {
    low[axis] = slab->low[axis] + option("origin", 1);
    high[axis] = slab->high[axis] + option("origin", 1);
  }
  HYPRE_StructGrid grid;
  HYPRE_StructGridCreate(MPI_COMM_WORLD, system->axes, &grid);
  HYPRE_StructGridSetExtents(grid, low, high);
  HYPRE_StructGridAssemble(grid);

  // Entry 0 is the centre, then come the lower neighbours, then the upper ones.
  int symmetric = option("symmetric", 1), constant = option("constant", 0);
  int size = 1 + system->axes * (symmetric ? 1 : 2), entries[7] = {0, 1, 2, 3, 4, 5, 6};
  HYPRE_StructStencil stencil;
  HYPRE_StructStencilCreate(system->axes, size, &stencil);
  for (int entry = 0; entry < size; entry++) {
    int offset[3] = {0};
    if (entry) offset[(entry - 1) % system->axes] = entry <= system->axes ? -1 : 1;
    HYPRE_StructStencilSetElement(stencil, entry, offset);
  }
  HYPRE_StructMatrixCreate(MPI_COMM_WORLD, grid, stencil, &struct_matrix);
  HYPRE_StructMatrixSetSymmetric(struct_matrix, symmetric);
  if (constant) HYPRE_StructMatrixSetConstantEntries(struct_matrix, size, entries);
  HYPRE_StructMatrixInitialize(struct_matrix);

  double *values = malloc(slab->count * sizeof(double));
  for (int entry = 0; entry < size; entry++) {
    int axis = (entry - 1) % system->axes, step = entry <= system->axes ? -1 : 1;
    if (constant) {
      double value = entry ? -system->weight[axis] : diagonal_at(system, 0);
      HYPRE_StructMatrixSetConstantValues(struct_matrix, 1, &entry, &value);
      continue;
    }
    for (int i = 0; i < slab->count; i++) {
      int point = slab->points[i];
      values[i] = entry ? entry_at(system, point, axis, step) : diagonal_at(system, point);
    }
    HYPRE_StructMatrixSetBoxValues(struct_matrix, low, high, 1, &entry, values);
  }
  HYPRE_StructMatrixAssemble(struct_matrix);

  for (int i = 0; i < slab->count; i++) values[i] = system->rhs[slab->points[i]];
  HYPRE_StructVector *vectors[] = {&struct_rhs, &struct_solution};
  for (int i = 0; i < 2; i++) {
    HYPRE_StructVectorCreate(MPI_COMM_WORLD, grid, vectors[i]);
    HYPRE_StructVectorInitialize(*vectors[i]);
    HYPRE_StructVectorSetBoxValues(*vectors[i], low, high, values);
    HYPRE_StructVectorAssemble(*vectors[i]);
  }
  free(values);
}

static void pfmg_clear(void) { HYPRE_StructVectorSetConstantValues(struct_solution, 0); }

static int pfmg_solve(void) {
  int iterations, accelerated = option("cg", 0);
  HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &pfmg);
  HYPRE_StructPFMGSetZeroGuess(pfmg);
  HYPRE_StructPFMGSetTol(pfmg, accelerated ? 0 : option("tolerance", 0));
  HYPRE_StructPFMGSetMaxIter(pfmg, accelerated ? 1 : 100);
  HYPRE_StructPFMGSetRelaxType(pfmg, option("relax", 1));
  if (text_option("jacobi")) HYPRE_StructPFMGSetJacobiWeight(pfmg, option("jacobi", 0));
  HYPRE_StructPFMGSetRAPType(pfmg, option("rap", 0));
  HYPRE_StructPFMGSetSkipRelax(pfmg, option("skip", 0));
  HYPRE_StructPFMGSetNumPreRelax(pfmg, option("before", 1));
  HYPRE_StructPFMGSetNumPostRelax(pfmg, option("after", 1));
  if (!accelerated) {
    HYPRE_StructPFMGSetup(pfmg, struct_matrix, struct_rhs, struct_solution);
    HYPRE_StructPFMGSolve(pfmg, struct_matrix, struct_rhs, struct_solution);
    HYPRE_StructPFMGGetNumIterations(pfmg, &iterations);
    return iterations;
  }
  HYPRE_StructPCGCreate(MPI_COMM_WORLD, &struct_cg);
  HYPRE_StructPCGSetTol(struct_cg, option("tolerance", 0));
  HYPRE_StructPCGSetTwoNorm(struct_cg, 1);
  HYPRE_StructPCGSetMaxIter(struct_cg, 500);
  HYPRE_StructPCGSetPrecond(struct_cg, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, pfmg);
  HYPRE_StructPCGSetup(struct_cg, struct_matrix, struct_rhs, struct_solution);
  HYPRE_StructPCGSolve(struct_cg, struct_matrix, struct_rhs, struct_solution);
  HYPRE_StructPCGGetNumIterations(struct_cg, &iterations);
  return iterations;
}

static void pfmg_destroy(void) {
  if (struct_cg) HYPRE_StructPCGDestroy(struct_cg);
  HYPRE_StructPFMGDestroy(pfmg);
}

static void pfmg_read(const System *system, Slab *slab, double *whole) {
  double *values = malloc(slab->count * sizeof(double));
  HYPRE_StructVectorGetBoxValues(struct_solution, low, high, values);
  for (int i = 0; i < slab->count; i++) whole[slab->points[i]] = values[i];
  free(values);
}

static const Backend pfmg_backend = {pfmg_assemble, pfmg_clear, pfmg_solve, pfmg_destroy,
                                     pfmg_read};
