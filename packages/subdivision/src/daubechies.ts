import { magnitude } from '@anisogrid/basics/internal';
import { LaurentPolynomial } from '@anisogrid/laurent';
import { bspline, flatnessFactor } from './families.js';

// The factorisation loses up to two bits per order, and works with far more than it keeps.
const WORKING_BITS = 320n;
const KEPT_BITS = 64n;
const MOST_ITERATIONS = 200;

/** How far an entry of `daubechies` is from the true one, at most. */
export const DAUBECHIES_ROUNDOFF = 1e-17;

/** Gauss–Jordan elimination in fixed point, on rows that end in their right-hand side. */
function solve(rows: bigint[][]): bigint[] {
  for (const column of rows.keys()) {
    for (let row = column + 1; row < rows.length; row++) {
      if (magnitude(rows[row][column]) <= magnitude(rows[column][column])) continue;
      [rows[row], rows[column]] = [rows[column], rows[row]];
    }
    const pivot = rows[column][column];
    const unit = rows[column].map((entry) => (entry << WORKING_BITS) / pivot);
    rows = rows.map((row, index) =>
      index === column
        ? unit
        : row.map((entry, at) => entry - ((row[column] * unit[at]) >> WORKING_BITS)),
    );
  }
  return rows.map((row) => row.at(-1)!);
}

/**
 * The q with q(z)·q(1/z) = Σ correlation(|k|)·z^k and no zero in the unit disc, in fixed point. Newton's
 * method, started from a constant, converges to this factor (Wilson, 1969).
 */
function spectralFactor(correlation: readonly bigint[]): bigint[] {
  let factor = correlation.map((_, index) => (index === 0 ? correlation[0] : 0n));
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const known = factor;
    factor = solve(
      correlation.map((target, lag) => [
        ...known.map((_, at) => (known[at + lag] ?? 0n) + (known[at - lag] ?? 0n)),
        known.reduce(
          (sum, to, at) => sum + ((to * (known[at + lag] ?? 0n)) >> WORKING_BITS),
          target,
        ),
      ]),
    );
    const change = factor.reduce((sum, entry, at) => sum + magnitude(entry - known[at]), 0n);
    if (change >> (WORKING_BITS - 2n * KEPT_BITS) === 0n) return factor;
  }
  throw new Error('The spectral factorisation did not converge.');
}

/**
 * Daubechies' orthonormal mask of least phase with 2n entries, from index 0. It is 2·((1 + z)/2)ⁿ·q(z),
 * and only q is rounded, so the sum and the sum rules are exact.
 */
export function daubechies(order: number): LaurentPolynomial {
  const square = flatnessFactor(order, order - 1);
  const correlation = square.numerators
    .slice(order - 1)
    .map((numerator) => (numerator << WORKING_BITS) / square.denominator);
  const numerators = spectralFactor(correlation).map((to) => to >> (WORKING_BITS - KEPT_BITS));
  const denominator = 1n << KEPT_BITS;
  numerators[0] += denominator - numerators.reduce((sum, numerator) => sum + numerator);
  const spline = bspline(2, order - 1);
  const firstIndex = [-spline.firstIndex[0]];
  return spline.multiply(
    new LaurentPolynomial({ firstIndex, shape: [order], numerators, denominator }),
  );
}
