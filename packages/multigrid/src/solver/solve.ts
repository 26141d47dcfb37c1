import { readRequest } from '../problem/request.js';
import { singleRank } from '@anisogrid/simd/internal';
import type { Method, Problem, Result, SolutionArray, SolveOptions } from '../types.js';
import { withinMachine } from '../session/slabs.js';
import { solveOn } from './solver.js';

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
  const { signal, onIteration, ...plain } = options ?? {};
  return withinMachine({
    ...{ operation: 'solve', problem, method, signal, out: plain.out, hear: onIteration },
    fields: { returned: plain.solution === false ? 0 : 1 },
    inOneMemory: () => solveOn(singleRank, problem, method, options),
    forSlabs({ region }) {
      readRequest(problem, undefined, options ?? {}, region);
      return { problem: { ...problem, method: undefined }, options: plain };
    },
  });
}
