import { product } from '@anisogrid/basics/internal';
import {
  createSolver,
  type Field,
  type Result,
  type SolveOptions,
  type Solver,
} from '@anisogrid/multigrid';
import { MAX_POINTS } from '@anisogrid/multigrid/internal';
import type { Call } from './call.js';
import { optionsOf, problemOf } from './inputs.js';

const solvers = new Map<number, { solver: Solver; shape: readonly number[] }>();

function solverOf(call: Call): Solver {
  const { solver, shape } = solvers.get(call.request.solver)!;
  call.shape = shape;
  return solver;
}

/** The options of one solve, with the right-hand side if the call has one. */
export async function solveOptionsOf(call: Call): Promise<SolveOptions & { rhs?: Field }> {
  const points = product(call.shape);
  // The library has the words for a grid that is malformed or too large.
  const fits = Number.isInteger(points) && points > 0 && points <= MAX_POINTS;
  return {
    ...(await optionsOf(call, 'rhs', 'rhsImaginary', 'guess')),
    out: fits ? call.scratch.take(points) : undefined,
    onIteration: call.report,
  };
}

/** Sets up the solver of this number, and gives its grid. */
export async function openSolver(call: Call): Promise<readonly number[]> {
  dropSolver(call.request.solver);
  const problem = await problemOf(call);
  solvers.set(call.request.solver, { solver: await createSolver(problem), shape: problem.shape });
  return problem.shape;
}

/** `Solver.solve`. */
export async function solveAgain(call: Call): Promise<Result> {
  const solver = solverOf(call);
  const { rhs, ...options } = await solveOptionsOf(call);
  return solver.solve(rhs, options);
}

/** `Solver.update`. */
export async function updateSolver(call: Call): Promise<void> {
  const solver = solverOf(call);
  const loaded = await problemOf(call, { shape: call.shape });
  const changes = Object.entries(loaded).filter(([key]) => key in call.request.keys);
  await solver.update(Object.fromEntries(changes));
}

/** Frees a solver, if this process has it. */
export function dropSolver(number: number): void {
  solvers.get(number)?.solver.dispose();
  solvers.delete(number);
}
