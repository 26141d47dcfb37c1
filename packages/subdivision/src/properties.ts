import { magnitude, withJson } from '@anisogrid/basics/internal';
import { Fraction, LaurentPolynomial } from '@anisogrid/laurent';
import {
  checkTolerance,
  isNormalized,
  relativeDefect,
  sumRuleOrder,
  type ToleranceOptions,
} from './generation.js';
import { toMatrixScheme } from './matrix-scheme.js';
import { sumRulesOf } from './matrix-sum-rules.js';
import { parameterShift, reproducedUpTo } from './reproduction.js';
import { dilationOf, toGeneralScheme } from './scheme.js';
import type { AnySource, GeneralSource } from './sources.js';

/** The mirrors that leave a mask unchanged. */
export interface Symmetry {
  /** The middle of the mask, through which the mirrors pass: 0 for a centred mask of odd length. */
  center: Fraction[];
  /** Per axis, whether reversing that axis alone leaves the mask unchanged. */
  axes: boolean[];
  /** Whether reversing all axes at once does. */
  central: boolean;
}

/** What the mask alone says about a scheme. The degrees presume that it converges. */
export interface SchemeProperties {
  nonzeros: number;
  /** The sum of the mask, p(1). */
  sum: Fraction;
  interpolatory: boolean;
  symmetry: Symmetry;
  sumRuleOrder: number;
  generationDegree: number;
  reproductionDegree: number;
  /** τ, as `parameterShift` gives it. */
  shift: Fraction[] | null;
}

function isNegligible(
  { numerators, denominator }: LaurentPolynomial,
  options: ToleranceOptions,
): boolean {
  const tolerance = checkTolerance(options);
  return numerators.every((value) => relativeDefect(magnitude(value), denominator) <= tolerance);
}

/** Whether p(0) = 1 and p(Mα) = 0 for α ≠ 0, so that refinement keeps the given values. */
export function isInterpolatory(source: GeneralSource, options: ToleranceOptions = {}): boolean {
  const scheme = toGeneralScheme(source);
  const { symbol } = scheme;
  const origin = symbol.shape.map(() => 0);
  if (symbol.coefficient(origin).n === 0n) return false;
  const kept = symbol.polyphase(dilationOf(scheme), origin);
  return isNegligible(kept.subtract(LaurentPolynomial.constant(1n, kept.variables)), options);
}

/** The mask's mirror symmetries. */
export function symmetry(source: GeneralSource, options: ToleranceOptions = {}): Symmetry {
  const { symbol } = toGeneralScheme(source);
  const twiceCenter = symbol.firstIndex.map((low, axis) => 2 * low + symbol.shape[axis] - 1);
  const unchanged = (reversed: (axis: number) => boolean): boolean => {
    const image = symbol
      .dilate(twiceCenter.map((_, axis) => (reversed(axis) ? -1 : 1)))
      .shift(twiceCenter.map((offset, axis) => (reversed(axis) ? offset : 0)));
    return isNegligible(image.subtract(symbol), options);
  };
  return {
    center: twiceCenter.map((offset) => withJson(new Fraction(BigInt(offset), 2n))),
    axes: twiceCenter.map((_, axis) => unchanged((other) => other === axis)),
    central: unchanged(() => true),
  };
}

/** All the algebraic properties at once; exact, unless a tolerance is given. */
export function schemeProperties(
  source: GeneralSource,
  options: ToleranceOptions = {},
): SchemeProperties {
  const scheme = toGeneralScheme(source);
  const order = sumRuleOrder(scheme, options);
  const generated = isNormalized(scheme, options) ? order - 1 : -1;
  return {
    nonzeros: scheme.symbol.numerators.filter((numerator) => numerator !== 0n).length,
    sum: scheme.symbol.sum(),
    interpolatory: isInterpolatory(scheme, options),
    symmetry: symmetry(scheme, options),
    sumRuleOrder: order,
    generationDegree: generated,
    reproductionDegree: reproducedUpTo(scheme, generated, options),
    shift: parameterShift(scheme),
  };
}

/** What a matrix mask alone says about its scheme. */
export interface MatrixSchemeProperties {
  /** The number of rows of each matrix. */
  multiplicity: number;
  /** Whether A(0) is diagonal and regular and A(Mα) = 0 for α ≠ 0, as in Hermite interpolation. */
  interpolatory: boolean;
  sumRuleOrder: number;
  generationDegree: number;
  /**
   * The symbols of a finite sequence y of rows that shows the sum rules: each coset of Sy has the moments
   * of y, below that order. Its sum y₀ gives Σ y₀·φ(x − α) = 1. Empty if the order is 0.
   */
  sumRuleSequence: LaurentPolynomial[];
}

/** The algebraic properties of a matrix mask; exact, unless a tolerance is given. */
export function matrixSchemeProperties(
  source: AnySource,
  options: ToleranceOptions = {},
): MatrixSchemeProperties {
  const scheme = toMatrixScheme(source);
  const { order, sequence } = sumRulesOf(scheme, checkTolerance(options));
  const origin = scheme.dilation.map(() => 0);
  const keepsValues = (symbol: LaurentPolynomial, isDiagonal: boolean): boolean => {
    const centre = LaurentPolynomial.monomial(origin, isDiagonal ? symbol.coefficient(origin) : 0n);
    const rest = symbol.polyphase(dilationOf(scheme), origin).subtract(centre);
    return centre.isZero !== isDiagonal && isNegligible(rest, options);
  };
  return {
    multiplicity: scheme.symbols.length,
    interpolatory: scheme.symbols.every((row, i) => row.every((to, j) => keepsValues(to, i === j))),
    sumRuleOrder: order,
    generationDegree: order - 1,
    sumRuleSequence: sequence,
  };
}
