import { formatShape } from './problem/checks.js';
import type { Result } from './types.js';

const FAILURES: Partial<Record<Result['status'], string>> = {
  'max-iterations': 'reached its limit of iterations',
  stagnated: 'stopped making progress',
  diverged: 'diverged',
};

export const hasFailed = ({ status }: Pick<Result, 'status'>): boolean => status in FAILURES;

type Reached = Pick<Result, 'status' | 'residual' | 'errorEstimate'>;

const describeReached = ({ residual, errorEstimate }: Reached): string =>
  `the relative residual is ${residual.toExponential(2)}` +
  (errorEstimate === undefined ? '' : ` and the estimated error ${errorEstimate.toExponential(2)}`);

/** With `isOnBounds`, the tolerance is the accuracy asked of the bounds on a flux. */
export function roundingWarnings(
  reached: Reached,
  tolerance: number,
  isOnBounds: boolean,
): string[] {
  if (reached.status !== 'rounding-limit') return [];
  if (isOnBounds) {
    const width = reached.errorEstimate?.toExponential(2);
    return [
      `Rounding in float64 keeps the bounds on the flux ${width} apart, short of the accuracy ${tolerance}.`,
    ];
  }
  return [
    `Rounding in float64 stopped the solve short of the tolerance ${tolerance}: ${describeReached(reached)}.`,
  ];
}

/** The iteration ended without an answer to the accuracy asked. `result` holds what it reached. */
export class ConvergenceError extends Error {
  override readonly name = 'ConvergenceError';

  constructor(readonly result: Result) {
    const { status, iterations, levels } = result;
    super(
      `The solve ${FAILURES[status] ?? status}: after ${iterations} iteration${iterations === 1 ? '' : 's'} ` +
        `${describeReached(result)}. ` +
        [
          ...result.warnings,
          `Levels: ${levels.map(({ shape }) => formatShape(shape)).join(', ')}.`,
        ].join(' '),
    );
  }
}
