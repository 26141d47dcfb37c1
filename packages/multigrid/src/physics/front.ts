import { InputError } from '@anisogrid/laurent';
import { type Ranks, singleRank } from '@anisogrid/simd/internal';
import * as plain from '../solver.js';
import type { Method, Problem, Result, SolutionArray, SolveOptions, Solver } from '../types.js';
import { createTerminalSolver } from './terminal-solver.js';

export async function createSolverOn(
  ranks: Ranks,
  problem: Problem,
  method?: Method,
): Promise<Solver> {
  if (problem?.terminals === undefined) return plain.createSolverOn(ranks, problem, method);
  if (ranks.size > 1) {
    throw new InputError(
      'terminals cannot be split across ranks, since one conductor may lie in many slabs. Use fixed cells and sources.',
    );
  }
  return createTerminalSolver(problem, method);
}

export async function solveOn<Out extends SolutionArray = Float64Array>(
  ranks: Ranks,
  problem: Problem,
  method?: Method,
  options?: SolveOptions<Out>,
): Promise<Result<Out>> {
  if (problem?.terminals === undefined) return plain.solveOn(ranks, problem, method, options);
  const solver = await createSolverOn(ranks, problem, method);
  try {
    return await solver.solve(undefined, options);
  } finally {
    solver.dispose();
  }
}

/** Sets a problem up once, for any number of right-hand sides. Its arrays are copied. */
export function createSolver(problem: Problem, method?: Method): Promise<Solver> {
  return createSolverOn(singleRank, problem, method);
}

/**
 * Solves −Σᵢ ∂ᵢ(kᵢ ∂ᵢu) + c·u = f. Rejects with an `InputError` for a problem that has no answer,
 * and with a `ConvergenceError` if the accuracy asked is not reached.
 *
 * @example const { solution } = await solve({ shape: [1000, 777], rhs: 1 });
 */
export function solve<Out extends SolutionArray>(
  problem: Problem,
  method: Method | undefined,
  options: SolveOptions<Out> & { out: Out },
): Promise<Result<Out>>;
export function solve(problem: Problem, method?: Method, options?: SolveOptions): Promise<Result>;
export function solve(
  problem: Problem,
  method?: Method,
  options?: SolveOptions<SolutionArray>,
): Promise<Result<SolutionArray>> {
  return solveOn(singleRank, problem, method, options);
}
