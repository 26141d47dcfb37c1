import { LaurentPolynomial } from '@anisogrid/laurent';
import { sumRuleOrder, type Scheme } from '@anisogrid/subdivision';
import { lowestTerms, multiplyIntegers, range, type Scaled } from '../exact/matrix.js';
import {
  basisVectors,
  eigenspace,
  invariantSpan,
  withSmallCoefficients,
  type Restriction,
} from '../exact/subspace.js';
import { flagOn, type Flag } from '../radius/known-splits.js';
import type { Task } from '../task.js';
import { moved, placesIn, transitionOn, type Point, type Transition } from './transition.js';

/** The values v of φ on Ω: the eigenvector of T₀ for 1 that sums to 1, if there is only one. */
export function* integerValues({ family }: Transition): Task<Scaled | undefined> {
  const [vector, another] = yield* eigenspace(family[0], 1n, 1n);
  const sum = vector?.reduce((total, entry) => total + entry);
  return sum && !another ? lowestTerms(vector, sum) : undefined;
}

/** The paper's U, and then its Uᵢ for each axis. */
export function* differenceSpaces(
  { omega, family }: Transition,
  { numerators: values }: Scaled,
): Task<Restriction[]> {
  const placeOf = placesIn(omega);
  const alongAxes = omega[0].map((_, axis) =>
    omega.map(
      (point, place) => (values[placeOf(moved(point, axis, 1)) ?? -1] ?? 0n) - values[place],
    ),
  );
  const toDigits = family.map(({ numerators, denominator }) =>
    multiplyIntegers(numerators, values, values.length).map(
      (to, i) => to - denominator * values[i],
    ),
  );
  const spaces = [yield* invariantSpan(family, [...toDigits, ...alongAxes])];
  for (const seed of alongAxes) spaces.push(yield* invariantSpan(family, [seed]));
  return spaces;
}

/**
 * The space that a difference of δ along an axis generates. Given the first sum rule, a scheme
 * converges exactly when the radius on it is below 1 for every axis. Unlike the zero-sum vectors on
 * Ω, it also sees the jump of a mask such as (1, 1), whose Ω is one point.
 */
export function* convergenceSpace(
  scheme: Scheme,
  { omega }: Transition,
  axis: number,
): Task<SequenceSpace> {
  const origin = scheme.dilation.map(() => 0);
  const step = placesIn(omega)(moved(origin, axis, -1)) === undefined ? 1 : -1;
  const neighbour = moved(origin, axis, step);
  const wider = transitionOn(scheme, [origin, neighbour]);
  const seed = wider.omega.map(
    (to) => BigInt(`${to}` === `${origin}`) - BigInt(`${to}` === `${neighbour}`),
  );
  return { ...(yield* invariantSpan(wider.family, [seed])), scheme, omega: wider.omega };
}

/** A basis of the span of all the vectors (φ(x + ω))_ω. */
export function* valueSpace({ family }: Transition, values: Scaled): Task<bigint[][]> {
  return basisVectors((yield* invariantSpan(family, [values.numerators])).space);
}

/** The scheme of a(z)/(1 + z + … + z^(m−1))^order, which acts on differences of that order. */
export function differenceScheme(scheme: Scheme, order: number): Scheme {
  const { firstIndex, denominator } = scheme.symbol;
  const [dilation] = scheme.dilation;
  let numerators = [...scheme.symbol.numerators];
  for (let step = 0; step < order; step++) {
    const quotient: bigint[] = [];
    for (const entry of numerators.slice(0, 1 - dilation)) {
      quotient.push(quotient.slice(1 - dilation).reduce((rest, known) => rest - known, entry));
    }
    numerators = quotient;
  }
  const shape = [numerators.length];
  return {
    ...scheme,
    symbol: new LaurentPolynomial({ firstIndex, shape, numerators, denominator }),
  };
}

/** An invariant space of sequences on `omega`, for the matrices of `scheme`. */
export interface SequenceSpace extends Restriction {
  scheme: Scheme;
  omega: Point[];
}

/**
 * The space that the differences of some order of these sequences on Ω generate, on a wider Ω. In one
 * variable the symbol takes as many of the differences as it can, which keeps the numbers short.
 */
export function* higherDifferenceSpace(
  whole: Scheme,
  omega: Point[],
  sequences: bigint[][],
  axis: number,
  fullOrder: number,
): Task<SequenceSpace> {
  const divided = whole.dilation.length === 1 ? Math.min(fullOrder, sumRuleOrder(whole)) : 0;
  const scheme = divided > 0 ? differenceScheme(whole, divided) : whole;
  const order = fullOrder - divided;
  const steps = range(order + 1).map((step) => step - (fullOrder >> 1));
  const wider = transitionOn(
    scheme,
    omega.flatMap((point) => steps.map((step) => moved(point, axis, step))),
  );
  const placeOf = placesIn(wider.omega);
  const seeds = sequences.map(() => wider.omega.map(() => 0n));
  let binomial = 1n;
  steps.forEach((step, index) => {
    omega.forEach((point, from) => {
      const to = placeOf(moved(point, axis, step))!;
      seeds.forEach((seed, row) => (seed[to] += binomial * sequences[row][from]));
    });
    binomial = (-binomial * BigInt(order - index)) / BigInt(index + 1);
  });
  const restriction = yield* invariantSpan(wider.family, seeds, withSmallCoefficients);
  return { ...restriction, scheme, omega: wider.omega };
}

/** The exponents of the monomials of one total degree. */
function monomials(variables: number, degree: number): number[][] {
  if (variables === 1) return [[degree]];
  return range(degree + 1).flatMap((first) =>
    monomials(variables - 1, degree - first).map((others) => [first, ...others]),
  );
}

/** The moments that the sum rules cover, on a space. Each maps to a multiple of itself, plus lower ones. */
export function momentFlag({ scheme, omega, space }: SequenceSpace): Flag {
  const moments = range(sumRuleOrder(scheme))
    .flatMap((degree) => monomials(omega[0].length, degree))
    .map((powers) =>
      omega.map((point) =>
        point.reduce((value, index, axis) => value * BigInt(index) ** BigInt(powers[axis]), 1n),
      ),
    );
  return flagOn(moments, space);
}
