// hypre's algebraic multigrid inside conjugate gradients. Points with a zero diagonal get no row.
#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>

static HYPRE_IJVector solution_vector;
static HYPRE_ParCSRMatrix sparse_matrix;
static HYPRE_ParVector sparse_rhs, sparse_solution;
static HYPRE_Solver amg, sparse_cg;

// Each rank's rows must be consecutive. Returns the row of each point, or -1.
static int *number_rows(const System *system, int *first, int *last) {
  int rank, ranks, next = 0, *rows = malloc(system->count * sizeof(int));
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  for (int owner = 0; owner < ranks; owner++) {
    Slab slab = slab_of(system, owner, ranks);
    if (owner == rank) *first = next;
    for (int i = 0; i < slab.count; i++)
      rows[slab.points[i]] = diagonal_at(system, slab.points[i]) > 0 ? next++ : -1;
    if (owner == rank) *last = next - 1;
    free(slab.points);
  }
  return rows;
}

static void set_stencil_row(HYPRE_IJMatrix matrix, const System *system, const int *rows, int point) {
  int row = rows[point], size = 1, columns[7] = {row};
  double values[7] = {diagonal_at(system, point)};
  for (int axis = 0; axis < system->axes; axis++)
    for (int step = -1; step <= 1; step += 2) {
      double value = entry_at(system, point, axis, step);
      if (value == 0) continue;
      columns[size] = rows[point + step * system->stride[axis]];
      values[size++] = value;
    }
  HYPRE_IJMatrixSetValues(matrix, 1, &size, &row, columns, values);
}

static void set_compressed_row(HYPRE_IJMatrix matrix, const System *system, int row) {
  int first = system->pointers[row], size = system->pointers[row + 1] - first, columns[size];
  for (int k = 0; k < size; k++) columns[k] = system->columns[first + k];
  HYPRE_IJMatrixSetValues(matrix, 1, &size, &row, columns, system->values + first);
}

static void amg_assemble(const System *system, const Slab *slab) {
  int first = 0, last = 0, *rows = number_rows(system, &first, &last);
  HYPRE_IJMatrix matrix;
  HYPRE_IJMatrixCreate(MPI_COMM_WORLD, first, last, first, last, &matrix);
  HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
  HYPRE_IJMatrixInitialize(matrix);
  HYPRE_IJVector rhs_vector, *vectors[] = {&rhs_vector, &solution_vector};
  for (int i = 0; i < 2; i++) {
    HYPRE_IJVectorCreate(MPI_COMM_WORLD, first, last, vectors[i]);
    HYPRE_IJVectorSetObjectType(*vectors[i], HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(*vectors[i]);
  }
  for (int i = 0; i < slab->count; i++) {
    int point = slab->points[i], row = rows[point];
    if (row < 0) continue;
    if (system->pointers) set_compressed_row(matrix, system, row);
    else set_stencil_row(matrix, system, rows, point);
    HYPRE_IJVectorSetValues(rhs_vector, 1, &row, &system->rhs[point]);
  }
  HYPRE_IJMatrixAssemble(matrix);
  HYPRE_IJVectorAssemble(rhs_vector);
  HYPRE_IJVectorAssemble(solution_vector);
  HYPRE_IJMatrixGetObject(matrix, (void **)&sparse_matrix);
  HYPRE_IJVectorGetObject(rhs_vector, (void **)&sparse_rhs);
  HYPRE_IJVectorGetObject(solution_vector, (void **)&sparse_solution);
  free(rows);
}

static void amg_clear(void) { HYPRE_ParVectorSetConstantValues(sparse_solution, 0); }

static int amg_solve(void) {
  HYPRE_BoomerAMGCreate(&amg);
  HYPRE_BoomerAMGSetTol(amg, 0);
  HYPRE_BoomerAMGSetMaxIter(amg, 1);
  HYPRE_BoomerAMGSetAggNumLevels(amg, option("aggressive", 0));
  HYPRE_BoomerAMGSetCoarsenType(amg, option("coarsening", 10));
  HYPRE_BoomerAMGSetPMaxElmts(amg, option("interpolationEntries", 4));
  HYPRE_BoomerAMGSetStrongThreshold(amg, option("threshold", 0.25));

  int iterations;
  HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &sparse_cg);
  HYPRE_ParCSRPCGSetTol(sparse_cg, option("tolerance", 0));
  HYPRE_ParCSRPCGSetTwoNorm(sparse_cg, 1);
  HYPRE_ParCSRPCGSetMaxIter(sparse_cg, 500);
  HYPRE_ParCSRPCGSetPrecond(sparse_cg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, amg);
  HYPRE_ParCSRPCGSetup(sparse_cg, sparse_matrix, sparse_rhs, sparse_solution);
  HYPRE_ParCSRPCGSolve(sparse_cg, sparse_matrix, sparse_rhs, sparse_solution);
  HYPRE_ParCSRPCGGetNumIterations(sparse_cg, &iterations);
  return iterations;
}

static void amg_destroy(void) {
  HYPRE_ParCSRPCGDestroy(sparse_cg);
  HYPRE_BoomerAMGDestroy(amg);
}

static void amg_read(const System *system, Slab *slab, double *whole) {
  int first, last, *rows = number_rows(system, &first, &last);
  for (int i = 0; i < slab->count; i++) {
    int point = slab->points[i];
    if (rows[point] >= 0) HYPRE_IJVectorGetValues(solution_vector, 1, &rows[point], &whole[point]);
  }
  free(rows);
}

static const Backend amg_backend = {amg_assemble, amg_clear, amg_solve, amg_destroy, amg_read};
