import { toFloats, type ExactMatrix } from '../exact/matrix.js';
import type { Subspace } from '../exact/subspace.js';
import type { Dense } from '../floating/dense.js';
import { logGrowth } from '../radius/drift.js';
import type { Word } from '../words/products.js';
import type { RadiusResult } from '../radius/result.js';
import type { AxisInquiry } from './analysis.js';
import type { Prepared } from './prepare.js';
import { differenceScheme } from './spaces.js';
import { transitionOf, transitionOn } from './transition.js';

/** Bounds, rounded outwards. */
export interface Bracket {
  lower: number;
  upper: number;
}

/** The bracket of the least of some numbers. */
export const least = (brackets: Bracket[]): Bracket => ({
  lower: Math.min(...brackets.map(({ lower }) => lower)),
  upper: Math.min(...brackets.map(({ upper }) => upper)),
});

/** −log ρ/log m. Logarithms are right to an ulp, and the bracket is widened by several. */
export function exponentOf({ lower, upper, exact }: RadiusResult, dilation: number): Bracket {
  const [low, high] = [upper, lower].map((radius) => -Math.log(radius) / Math.log(dilation));
  const whole = Math.round(low);
  if (whole > 0 && exact === `1/${BigInt(dilation) ** BigInt(whole)}`) {
    return { lower: whole, upper: whole };
  }
  const widening = 8 * Number.EPSILON;
  return { lower: Math.max(0, low * (1 - widening)), upper: Math.max(0, high * (1 + widening)) };
}

function restrictRoughly(matrix: ExactMatrix, space: Subspace): Dense {
  const [entries, coefficients] = [toFloats(matrix), toFloats(space)];
  const { pivots, rest } = space;
  return Float64Array.from(
    pivots.flatMap((row) =>
      pivots.map((column, j) =>
        rest.reduce(
          (sum, other, i) =>
            sum + entries[row * matrix.size + other] * coefficients[i * pivots.length + j],
          entries[row * matrix.size + column],
        ),
      ),
    ),
  );
}

/** An estimate of how far rounding has moved an exponent, from the best product of nearby masks. */
export function uncertainty(
  { scheme, neighbours, report }: Prepared,
  { omega, space }: AxisInquiry,
  axis: number,
  word: Word,
): number {
  if (!scheme || neighbours.length === 0) return 0;
  const [centre, ...others] = [scheme, ...neighbours].map((nearby) => {
    // For a long filter, only the divided symbol has eigenvalues that floats can find.
    const family =
      scheme.dilation.length === 1
        ? transitionOf(differenceScheme(nearby, report.sumRuleOrder)).family.map((to) =>
            toFloats(to),
          )
        : transitionOn(nearby, omega).family.map((matrix) => restrictRoughly(matrix, space));
    return logGrowth(family, word) / Math.log(scheme.dilation[axis]);
  });
  return (
    2 * Math.max(0, ...others.map((other) => Math.abs(other - centre)).filter(Number.isFinite))
  );
}
