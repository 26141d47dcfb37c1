import { accurateSum, product } from '@anisogrid/basics/internal';
import type { DenseSymbol } from './symbol.js';

const FAR_ENTRY = 64;

/** Γ(1 + x) for 0 ≤ x ≤ 2, by Stirling's series far out and the recurrence back. */
function factorial(x: number): number {
  const STEPS = 20;
  const far = x + STEPS;
  const series = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188].reduceRight(
    (sum, term) => sum / far ** 2 + term,
  );
  let value = Math.sqrt(2 * Math.PI * far) * far ** x * Math.exp(series / far - far);
  for (let step = 1; step <= STEPS; step++) value *= far / (x + step);
  return value;
}

/** The Fourier coefficients 0, 1, … of (2 − 2cos x)^(α/2): (−1)^k·binomial(α, α/2 + k). */
function fractionalWeights(alpha: number, count: number): Float64Array {
  const weights = new Float64Array(count);
  weights[0] = factorial(alpha) / factorial(alpha / 2) ** 2;
  for (let k = 1; k < count; k++)
    weights[k] = (weights[k - 1] * (k - 1 - alpha / 2)) / (k + alpha / 2);
  return weights;
}

/** Σᵢ strengthᵢ·(2 − 2cos xᵢ)^(α/2) + reaction, for 0 < α ≤ 2: all entries that a grid of this shape holds. */
export function fractionalSymbol(
  strengths: readonly number[],
  alpha: number,
  reaction: number,
  grid: readonly number[],
): DenseSymbol {
  const shape = grid.map((length) => 2 * length - 1);
  const real = new Float64Array(product(shape));
  const centre = real.length >> 1;
  const rowSums = [reaction];
  real[centre] = reaction;
  const strides = grid.map((_, axis) => product(shape.slice(axis + 1)));
  strengths.forEach((strength, axis) => {
    const weights = fractionalWeights(alpha, grid[axis]);
    weights.forEach((weight, k) => {
      real[centre + k * strides[axis]] += strength * weight;
      if (k > 0) real[centre - k * strides[axis]] += strength * weight;
    });
    // The whole series sums to 0, and the part that was cut off telescopes.
    const last = grid[axis] - 1;
    rowSums.push((-2 * strength * weights[last] * (last - alpha / 2)) / alpha);
  });
  // The smoothest waves feel the sum of the entries, in which the rounding of the diagonal would swamp their
  // eigenvalue. A small entry further out has the digits to make up for it.
  const axis = grid.indexOf(Math.max(...grid));
  if (grid[axis] > FAR_ENTRY) {
    const excess = accurateSum(real) - accurateSum(rowSums);
    for (const side of [-1, 1]) real[centre + side * FAR_ENTRY * strides[axis]] -= excess / 2;
  }
  return { shape, real };
}
