// The polynomial covers somewhat more than the waves that the next grid cannot hold, since a B-spline
// passes on those near that limit only weakly.
const WIDENING = 1.5;
const SWEEPS_PER_ROOT = 0.9;
const MAX_SWEEPS = 12;

/**
 * For Σ strengthᵢ·(2 − 2cos xᵢ)^(order/2): the weights that make Jacobi sweeps a Chebyshev polynomial on
 * the rough waves. Colours would need three or more at these orders, and scatter each across memory.
 */
export function chebyshevWeights(
  order: number,
  strengths: readonly number[],
  isCoarsened: readonly boolean[],
): number[] {
  const half = order / 2;
  // The largest eigenvalue over the diagonal is 4^q / binomial(2q, q).
  let largest = 1;
  for (let k = 1; k <= half; k++) largest *= (2 * k) / (2 * k - 1);
  const weakest = Math.min(...strengths.filter((_, axis) => isCoarsened[axis]));
  return chebyshevSteps(largest, (2 ** half * strengths.reduce((a, b) => a + b)) / weakest);
}

/** Whether so few sweeps as the planner allows can smooth waves whose eigenvalues span this ratio. */
export const canSmooth = (ratio: number): boolean => WIDENING * ratio <= MAX_SWEEPS ** 2;

/** The steps of a Chebyshev polynomial for the eigenvalues from `largest` / `ratio` up to `largest`. */
export function chebyshevSteps(largest: number, ratio: number, sweeps?: number): number[] {
  const range = WIDENING * ratio;
  const count = sweeps ?? Math.min(MAX_SWEEPS, Math.round(SWEEPS_PER_ROOT * Math.sqrt(range)));
  const least = largest / Math.min(range, Math.max(count ** 2, 3));
  // Large and small weights alternate, so that no wave grows much on the way.
  return Array.from({ length: count }, (_, sweep) => {
    const root = sweep % 2 === 0 ? sweep / 2 : count - (sweep + 1) / 2;
    return 2 / (largest + least + (largest - least) * Math.cos((Math.PI * (root + 0.5)) / count));
  });
}
