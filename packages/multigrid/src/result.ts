import { formatShape } from './problem/checks.js';
import type { Result } from './types.js';

const FAILURES: Partial<Record<Result['status'], string>> = {
  'max-iterations': 'reached its limit of iterations',
  stagnated: 'stopped making progress',
  diverged: 'diverged',
};

export const hasFailed = ({ status }: Result): boolean => status in FAILURES;

/** The iteration ended without an answer to the accuracy asked. `result` holds what it reached. */
export class ConvergenceError extends Error {
  override readonly name = 'ConvergenceError';

  constructor(readonly result: Result) {
    const { status, iterations, residual, errorEstimate, levels } = result;
    const error =
      errorEstimate === undefined
        ? ''
        : `, and the estimated error ${errorEstimate.toExponential(2)}`;
    super(
      `The solve ${FAILURES[status] ?? status}: after ${iterations} iteration${iterations === 1 ? '' : 's'} ` +
        `the relative residual is ${residual.toExponential(2)}${error}. ` +
        `Levels: ${levels.map(({ shape }) => formatShape(shape)).join(', ')}.`,
    );
  }
}
