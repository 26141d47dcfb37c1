import { exponentAt, product } from '@anisogrid/basics/internal';
import { exactRational, LaurentPolynomial, toNumber } from '@anisogrid/laurent';
import type { Scheme } from '@anisogrid/subdivision';
import { galerkinSymbol } from '@anisogrid/toeplitz';
import {
  dot,
  fromStencil,
  mergeTaps,
  symbolBound,
  type ConstantOperator,
  type Tap,
} from './operator.js';

/** What a result calls the interpolation that follows the operator. */
const FOLLOWING = 'operator-dependent';
const LEAK_NOISE = 1e-12;

/** The B-spline that just meets the optimality conditions, with the given dilation. */
export function splineName(dilation: readonly number[], order: number): string {
  return dilation.map((factor) => `bspline:${factor}:${order - 1}`).join('*');
}

/** Pᵀ·A·P/|det M|. */
export function galerkinOperator(
  { taps, axes, order }: ConstantOperator,
  scheme: Scheme,
): ConstantOperator {
  const partOf = (part: 'real' | 'imaginary'): LaurentPolynomial =>
    LaurentPolynomial.fromTerms(
      taps.map((tap) => ({ exponent: tap.offset, coefficient: exactRational(tap[part]) })),
      axes,
    );
  const coarse = galerkinSymbol({ real: partOf('real'), imaginary: partOf('imaginary') }, scheme);
  const terms = (['real', 'imaginary'] as const).flatMap((part) =>
    coarse[part].terms().map(({ exponent, coefficient }) => ({
      offset: exponent,
      real: 0,
      imaginary: 0,
      [part]: toNumber(coefficient),
    })),
  );
  return fromStencil(mergeTaps(terms), order);
}

/**
 * The mask that the solver's operator-dependent interpolation has for a constant stencil. A fine point
 * solves its own equation, with the stencil summed over the axes along which it is level with the
 * coarse point.
 */
export function followingScheme({ taps }: ConstantOperator, dilation: number[]): Scheme {
  const box = { firstIndex: dilation.map((to) => 1 - to), shape: dilation.map((to) => 2 * to - 1) };
  const offsets = Array.from({ length: product(box.shape) }, (_, at) => exponentAt(box, at));
  const sumOf = (some: readonly Tap[]): number => some.reduce((sum, { real }) => sum + real, 0);
  const leak = sumOf(taps) > LEAK_NOISE * symbolBound(taps) ? sumOf(taps) : 0;
  const weightAt = (offset: number[]): number => {
    if (offset.some((part) => Math.abs(part) > 1)) return 0;
    if (offset.every((part) => part === 0)) return 1;
    const steps = offsets.filter(
      (step) => step.some(Boolean) && step.every((part, axis) => offset[axis] !== 0 || part === 0),
    );
    const pulls = steps.map((step) => {
      const summed = taps.filter((tap) =>
        offset.every((part, axis) => part === 0 || tap.offset[axis] === step[axis]),
      );
      return Math.max(0, -sumOf(summed));
    });
    // A point that nothing pulls takes the mean of its neighbours.
    const shares = pulls.some(Boolean) ? pulls : steps.map((step) => Number(dot(step, step) === 1));
    const total = shares.reduce((sum, share) => sum + share, pulls.some(Boolean) ? leak : 0);
    return steps.reduce(
      (sum, step, at) => sum + (shares[at] / total) * weightAt(step.map((to, i) => to + offset[i])),
      0,
    );
  };
  const terms = offsets.map((to) => ({ exponent: to, coefficient: exactRational(weightAt(to)) }));
  return { name: FOLLOWING, dilation, symbol: LaurentPolynomial.fromTerms(terms, dilation.length) };
}
