// The planner's own transfers.
import { exactRational, InputError, LaurentPolynomial } from '@anisogrid/laurent';
import { type Scheme, toScheme } from '@anisogrid/subdivision';
import { servingMask, termsOf, type Zero } from '@anisogrid/toeplitz';
import { product } from '../problem/checks.js';
import { formatFrequency, isLarge, leastLength, type Stage } from './stage.js';

// A minimum above this share of the mean slows a cycle that ignores it, but does not stop it.
const BEARABLE_DEPTH = 1e-4;

/**
 * Point smoothers leave the error smooth only along the strong axes, so only those are coarsened.
 * An axis far stronger than the rest smooths well enough to be coarsened by three.
 */
export function dilationFor(
  strengths: readonly number[],
  canHalve: readonly boolean[],
  canThird: readonly boolean[] = [],
): number[] {
  const live = strengths.map((strength, axis) => (canHalve[axis] ? strength : 0));
  const strongest = Math.max(...live);
  return live.map((strength, axis) => {
    if (!canHalve[axis] || 2 * strength < strongest) return 1;
    const rest = Math.max(...live.with(axis, 0));
    return canThird[axis] && strength >= 6 * rest ? 3 : 2;
  });
}

export const halvableAxes = ({ shape, periodic }: Stage): boolean[] =>
  shape.map((length, axis) => length > 1 && (!periodic[axis] || length % 2 === 0));

/** The centred B-splines of least degree that the optimality conditions accept. */
export const splinesFor = (dilation: readonly number[], order: number): Scheme =>
  toScheme(dilation.map((factor) => `bspline:${factor}:${order - 1}`).join('*'));

/** A mask that serves all the zeros, and coarsens these axes. */
function servingScheme(zeros: readonly Zero[], isCoarsened: readonly boolean[]): Scheme | null {
  const found = servingMask(
    zeros,
    [...isCoarsened.keys()].filter((axis) => isCoarsened[axis]),
  );
  if (!found) return null;
  const terms = termsOf(found.mask).map(({ offset, real }) => ({
    exponent: offset,
    coefficient: exactRational(real),
  }));
  return {
    name: `mask for ${zeros.length} ${zeros.length > 1 ? 'zeros' : 'zero'}`,
    dilation: found.dilation,
    symbol: LaurentPolynomial.fromTerms(terms, isCoarsened.length),
  };
}

function maskFor(zeros: readonly Zero[], halves: readonly number[]): Scheme | null {
  const [lowest, ...others] = zeros;
  if (others.length === 0 && lowest.frequency.every((angle) => angle === 0))
    return splinesFor(halves, lowest.order);
  const isCoarsened = halves.map((factor) => factor > 1);
  const deep = [lowest, ...others.filter(({ depth }) => depth < BEARABLE_DEPTH)];
  return servingScheme(zeros, isCoarsened) ?? servingScheme(deep, isCoarsened);
}

function refuseZeros({ zeros }: Stage): never {
  const places = zeros.slice(0, 4).map(({ frequency }) => formatFrequency(frequency));
  throw new InputError(
    `The stencil's symbol vanishes at ${zeros.length > 16 ? 'many' : zeros.length} frequencies, such as ${places.join(', ')}. ` +
      'Coarse grids must represent all those waves, and no transfer of a usable size does, as none does for a ' +
      'curve of zeros. Name "transfers" to try one all the same.',
  );
}

/** The planner's mask for a grid, which halves `axes` or else the strong ones. Null if none fits. */
export function plannedScheme(stage: Stage, axes?: readonly boolean[]): Scheme | null {
  const { shape, strengths, zeros } = stage;
  const halves = axes?.map((is) => (is ? 2 : 1)) ?? dilationFor(strengths, halvableAxes(stage));
  if (product(halves) === 1) return null;
  const scheme = maskFor(zeros, halves);
  if (!scheme) return isLarge(stage) && !stage.isDense ? refuseZeros(stage) : null;
  const isShort = shape.map((length, axis) => length < leastLength(scheme, stage, axis));
  if (!isShort.includes(true)) return scheme;
  // An axis too short for its mask stays as it is.
  return plannedScheme({ ...stage, shape: shape.map((to, axis) => (isShort[axis] ? 1 : to)) });
}
