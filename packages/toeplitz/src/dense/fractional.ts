import { product } from '@anisogrid/basics/internal';
import type { DenseSymbol } from './symbol.js';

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
  real[centre] = reaction;
  strengths.forEach((strength, axis) => {
    const stride = product(shape.slice(axis + 1));
    fractionalWeights(alpha, grid[axis]).forEach((weight, k) => {
      real[centre + k * stride] += strength * weight;
      if (k > 0) real[centre - k * stride] += strength * weight;
    });
  });
  return { shape, real };
}
