import { ratioToNumber } from '@anisogrid/basics/internal';
import { InputError, toNumber } from '@anisogrid/laurent';
import { toMatrixScheme } from './matrix-scheme.js';
import { sumRulesOf } from './matrix-sum-rules.js';
import { cosetMoments, momentScale, multiIndices } from './moments.js';
import { dilationOf, toGeneralScheme } from './scheme.js';
import {
  isMatrixSource,
  type AnySource,
  type GeneralScheme,
  type GeneralSource,
} from './sources.js';

/** For masks that were rounded. */
export interface ToleranceOptions {
  /** A condition holds if it fails by at most this, relative to its terms. The default is 0. */
  tolerance?: number;
}

/** Refuses a tolerance that would let every condition pass. */
export function checkTolerance({ tolerance = 0 }: ToleranceOptions): number {
  if (tolerance >= 0 && tolerance <= 0.01) return tolerance;
  throw new InputError(`The tolerance must be from 0 to 0.01, got ${tolerance}.`);
}

/** numerator/scale, kept above 0 unless it is exactly 0. */
export function relativeDefect(numerator: bigint, scale: bigint): number {
  return numerator === 0n ? 0 : Math.max(ratioToNumber(numerator, scale), Number.MIN_VALUE);
}

/** No nonzero mask meets conditions of this order, so a search may stop here. */
export function orderBound({ symbol }: GeneralScheme): number {
  return symbol.shape.reduce((total, length) => total + length, 1);
}

function defectsOf(scheme: GeneralScheme): (degree: number) => number {
  const { symbol } = scheme;
  const dilation = dilationOf(scheme);
  // Twice the distance from the middle of the mask: an integer, and the same wherever the mask sits.
  const coordinate = (index: number, axis: number): bigint =>
    BigInt(2 * (index - symbol.firstIndex[axis]) - symbol.shape[axis] + 1);
  const moments = cosetMoments(symbol, dilation, coordinate);
  const scale = momentScale(symbol, coordinate);
  const cosets = BigInt(dilation.cosets);
  return (degree) =>
    multiIndices(dilation.variables, degree).reduce((worst, powers) => {
      const sums = moments(powers);
      const spread =
        sums.reduce((a, b) => (a > b ? a : b)) - sums.reduce((a, b) => (a < b ? a : b));
      return spread === 0n
        ? worst
        : Math.max(worst, relativeDefect(cosets * spread, scale(powers)));
    }, 0);
}

/**
 * How far the sum rule for monomials of this degree is from holding: the largest difference between
 * two cosets' moments, relative to the size of their terms. It is 0 only if the rule holds exactly.
 */
export function sumRuleDefect(scheme: GeneralSource, degree: number): number {
  if (!Number.isInteger(degree) || degree < 0) {
    throw new InputError(`The degree must be a whole number, got ${degree}.`);
  }
  return defectsOf(toGeneralScheme(scheme))(degree);
}

/**
 * The order of the sum rules, which is also that of the zero conditions: all derivatives of the
 * symbol below this order vanish on E_M \ {1}. Infinity if every dilation is 1, as that set is empty.
 */
export function sumRuleOrder(source: AnySource, options: ToleranceOptions = {}): number {
  const tolerance = checkTolerance(options);
  if (isMatrixSource(source)) return sumRulesOf(toMatrixScheme(source), tolerance).order;
  const scheme = toGeneralScheme(source);
  if (dilationOf(scheme).cosets === 1) return Infinity;
  const defect = defectsOf(scheme);
  let order = 0;
  while (order < orderBound(scheme) && defect(order) <= tolerance) order++;
  return order;
}

/** Whether the mask sums to |det M|, as that of a convergent scheme must. */
export function isNormalized(source: GeneralSource, options: ToleranceOptions = {}): boolean {
  const scheme = toGeneralScheme(source);
  const tolerance = checkTolerance(options);
  const excess = scheme.symbol.sum().div(dilationOf(scheme).cosets).sub(1).abs();
  return excess.n === 0n || toNumber(excess) < tolerance;
}

/** The highest degree of the polynomials that the scheme generates; −1 if not even constants. */
export function generationDegree(source: AnySource, options: ToleranceOptions = {}): number {
  // The sum rules of a matrix mask include its normalisation.
  if (isMatrixSource(source)) return sumRuleOrder(source, options) - 1;
  const scheme = toGeneralScheme(source);
  return isNormalized(scheme, options) ? sumRuleOrder(scheme, options) - 1 : -1;
}
