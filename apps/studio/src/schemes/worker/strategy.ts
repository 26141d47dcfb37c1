import { ConvergenceError, predict, solve } from '@anisogrid/multigrid';
import { toTransfer } from '@anisogrid/subdivision';
import type { SchemeText, Strategy } from '../model.js';
import { load } from './load.js';

const SHAPE = [255, 255];

/** Solves with the method `anisotropic`, which takes a mask of unequal factors. */
export async function strategy({
  text,
  epsilon,
}: {
  text: SchemeText;
  epsilon: number;
}): Promise<Strategy> {
  const { source, words } = await load(text);
  const problem = { shape: SHAPE, coefficient: [epsilon, 1], rhs: 1 };
  const method = { anisotropic: toTransfer(source) };
  const { status, iterations, levels, warnings } = await solve(problem, method).catch(
    (error: unknown) => (error instanceof ConvergenceError ? error.result : Promise.reject(error)),
  );
  const { twoGridFactor, optimal } = predict(problem, method);
  return {
    isConverged: status === 'converged',
    iterations,
    levels,
    predictedFactor: twoGridFactor,
    isOptimal: optimal,
    warnings,
    words: [
      ...['solve', '--anisotropic', ...words, '--shape', SHAPE.join('x')],
      ...['--coefficient', `${epsilon},1`, '--rhs', '1'],
    ],
  };
}
