import { magnitude, withJson } from '@anisogrid/basics/internal';
import { Fraction } from '@anisogrid/laurent';
import {
  checkTolerance,
  generationDegree,
  orderBound,
  relativeDefect,
  type ToleranceOptions,
} from './generation.js';
import { cosetMoments, momentScale, multiIndices } from './moments.js';
import { toGeneralScheme } from './scheme.js';
import type { GeneralScheme, GeneralSource } from './sources.js';

const ROUNDOFF_GROWTH = 100;

/**
 * The shift τ = ∇p(1)/p(1), the mask's centre of mass, and the only shift with which a scheme can
 * reproduce linear functions. Entry α of refined data belongs to the parameter M⁻¹(α − τ). Null if
 * the mask sums to 0.
 */
export function parameterShift(source: GeneralSource): Fraction[] | null {
  const { symbol } = toGeneralScheme(source);
  const ones = symbol.shape.map(() => 1);
  const moments = cosetMoments(symbol, ones, (index) => BigInt(index));
  const [mass] = moments(ones.map(() => 0));
  if (mass === 0n) return null;
  return multiIndices(symbol.variables, 1).map((unit) =>
    withJson(new Fraction(moments(unit)[0], mass)),
  );
}

/**
 * The highest degree of the polynomials that the scheme reproduces with its `parameterShift`; −1 if
 * not even constants. Beyond generation, that asks the mask's moments about τ to vanish.
 */
export function reproductionDegree(source: GeneralSource, options: ToleranceOptions = {}): number {
  const scheme = toGeneralScheme(source);
  return reproducedUpTo(scheme, generationDegree(scheme, options), options);
}

/** `reproductionDegree`, given the generation degree. */
export function reproducedUpTo(
  scheme: GeneralScheme,
  generated: number,
  options: ToleranceOptions,
): number {
  const shift = parameterShift(scheme);
  if (generated < 1 || !shift) return generated;
  const { symbol } = scheme;
  // An irrational mask may have a moment of 0 that its rounded entries miss.
  const tolerance = Math.max(checkTolerance(options), ROUNDOFF_GROWTH * (scheme.roundoff ?? 0));
  const coordinate = (index: number, axis: number): bigint =>
    BigInt(index) * shift[axis].d - shift[axis].s * shift[axis].n;
  const ones = symbol.shape.map(() => 1);
  const moments = cosetMoments(symbol, ones, coordinate);
  const scale = momentScale(symbol, coordinate);
  const fails = (powers: number[]): boolean => {
    const [moment] = moments(powers);
    return moment !== 0n && relativeDefect(magnitude(moment), scale(powers)) > tolerance;
  };
  for (let degree = 2; degree <= Math.min(generated, orderBound(scheme)); degree++) {
    if (multiIndices(symbol.variables, degree).some(fails)) return degree - 1;
  }
  return generated;
}
