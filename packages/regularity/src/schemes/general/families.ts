import type { MatrixScheme } from '@anisogrid/subdivision';
import { toFloats, type ExactMatrix } from '../../exact/matrix.js';
import {
  basisVectors,
  eigenspace,
  invariantSpan,
  withSmallCoefficients,
} from '../../exact/subspace.js';
import { BestProducts } from '../../words/products.js';
import type { Task } from '../../task.js';
import { transitionOf, transitionOn } from '../transition.js';
import {
  differencesAlong,
  sequenceOf,
  supportOf,
  vectorsOf,
  zeroSumSequences,
  type Directions,
  type Sequence,
} from './sequences.js';

/** The transition matrices on the differences of one order of φ. */
export interface Differences {
  order: number;
  family: ExactMatrix[];
}

// A defective eigenvalue overshoots in floats, by less than this.
const CLEARLY_ABOVE = 1.002;

/** The transition matrices on the smallest invariant space that holds the sequences. */
function* familyOn(scheme: MatrixScheme, sequences: Sequence[]): Task<ExactMatrix[]> {
  const { omega, family } = transitionOn(scheme, supportOf(sequences));
  return (yield* invariantSpan(family, vectorsOf(sequences, omega), withSmallCoefficients)).family;
}

/** The family whose radius is below 1 exactly if the scheme converges, given the first sum rule. */
export const convergenceFamily = (scheme: MatrixScheme): Task<ExactMatrix[]> =>
  familyOn(scheme, zeroSumSequences(scheme));

/** For a convergent scheme, a basis of the span of all the sequences (φ(x + ω))_ω. */
export function* valueSequences(scheme: MatrixScheme): Task<Sequence[]> {
  const { omega, family } = transitionOf(scheme);
  const { space } = yield* invariantSpan(family, yield* eigenspace(family[0], 1n, 1n));
  return basisVectors(space).map((vector) => sequenceOf(vector, omega));
}

/** The family on the differences of one order of such sequences. */
export function differenceFamily(
  scheme: MatrixScheme,
  values: Sequence[],
  { axes }: Directions,
  order: number,
): Task<ExactMatrix[]> {
  return familyOn(
    scheme,
    differencesAlong(axes, scheme.dilation.length, order).flatMap((difference) =>
      values.map((sequence) => sequence.map((symbol) => symbol.multiply(difference))),
    ),
  );
}

/** The fastest growth among some short products: an estimate of the radius from below. */
export function* shortGrowth(family: ExactMatrix[]): Task<number> {
  const best = new BestProducts(family.map((matrix) => toFloats(matrix)));
  yield* best.searchBeam(family.length, 3);
  return best.value;
}

/**
 * The differences of the least order that is seen to be above the exponent: they decay more slowly
 * than those of a smooth function. If the matrices outgrow their limit first, `tooLarge` says so.
 */
export function* tellingDifferences(
  scheme: MatrixScheme,
  values: Sequence[],
  directions: Directions,
): Task<Differences & { tooLarge?: string }> {
  let found: Differences | undefined;
  for (let order = 1; ; order++) {
    try {
      found = { order, family: yield* differenceFamily(scheme, values, directions, order) };
    } catch (error) {
      if (!found || (error as Error).name !== 'InputError') throw error;
      return { ...found, tooLarge: (error as Error).message };
    }
    const smooth = directions.stretch[0] ** -order;
    if ((yield* shortGrowth(found.family)) > CLEARLY_ABOVE * smooth) return found;
  }
}
