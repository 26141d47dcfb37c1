import { magnitude } from '@anisogrid/basics/internal';
import { Fraction, LaurentPolynomial } from '@anisogrid/laurent';
import {
  checkTolerance,
  isNormalized,
  relativeDefect,
  sumRuleOrder,
  type ToleranceOptions,
} from './generation.js';
import { parameterShift, reproducedUpTo } from './reproduction.js';
import { toScheme, type SchemeSource } from './scheme.js';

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
export function isInterpolatory(source: SchemeSource, options: ToleranceOptions = {}): boolean {
  const { symbol, dilation } = toScheme(source);
  const origin = dilation.map(() => 0);
  if (symbol.coefficient(origin).n === 0n) return false;
  const kept = symbol.polyphase(dilation, origin);
  return isNegligible(kept.subtract(LaurentPolynomial.constant(1n, kept.variables)), options);
}

/** The mask's mirror symmetries. */
export function symmetry(source: SchemeSource, options: ToleranceOptions = {}): Symmetry {
  const { symbol } = toScheme(source);
  const twiceCenter = symbol.firstIndex.map((low, axis) => 2 * low + symbol.shape[axis] - 1);
  const unchanged = (reversed: (axis: number) => boolean): boolean => {
    const image = symbol
      .dilate(twiceCenter.map((_, axis) => (reversed(axis) ? -1 : 1)))
      .shift(twiceCenter.map((offset, axis) => (reversed(axis) ? offset : 0)));
    return isNegligible(image.subtract(symbol), options);
  };
  return {
    center: twiceCenter.map((offset) => new Fraction(BigInt(offset), 2n)),
    axes: twiceCenter.map((_, axis) => unchanged((other) => other === axis)),
    central: unchanged(() => true),
  };
}

/** All the algebraic properties at once; exact, unless a tolerance is given. */
export function schemeProperties(
  source: SchemeSource,
  options: ToleranceOptions = {},
): SchemeProperties {
  const scheme = toScheme(source);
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
