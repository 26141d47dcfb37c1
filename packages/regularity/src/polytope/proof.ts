import type { Fraction } from '@anisogrid/laurent';
import type { Combination, Integer, PolytopeProof } from '../checker/certificate.js';
import { range } from '../exact/matrix.js';
import { apply, type Dense } from '../floating/dense.js';
import type { Task } from '../task.js';
import type { Image, Polytope } from './grow.js';
import { SEED_RADIUS } from './hull.js';

/** As a JSON number where that is exact, and as text otherwise. */
export function toInteger(value: bigint | number): Integer {
  // Adding 0 turns −0, which JSON does not keep, into 0.
  return Number.isSafeInteger(Number(value)) ? Number(value) + 0 : String(BigInt(value));
}

/** The weights, rounded to the default denominator. */
export function toCombination({ vertices, weights }: Image): Combination {
  return { vertices, weights: weights.map((weight) => toInteger(Math.round(weight * 2 ** 52))) };
}

/** The largest norm of an image, with room for the rounding of the certificate's numbers. */
export function* largestImage(family: Dense[], { hull, images }: Polytope): Task<number> {
  let [largest, longest] = [0, 0];
  for (const [place, { vertices, weights }] of images.entries()) {
    const vertex = hull.vertex(Math.floor(place / family.length));
    const parts = vertices.map((_, term) =>
      hull.complex ? weights.slice(2 * term, 2 * term + 2) : [weights[term], 0],
    );
    const moduli = parts.map(([real, imaginary]) => Math.hypot(real, imaginary));
    const columns = vertices.map((index, term) => ({
      vertex: index < 0 ? -1 - index : index,
      conjugate: index < 0,
      cos: parts[term][0] / moduli[term],
      sin: parts[term][1] / moduli[term],
    }));
    const target = apply(family[place % family.length], vertex);
    largest = Math.max(largest, hull.cost(target, { columns, weights: moduli }));
    longest = Math.max(longest, ...vertex.map(Math.abs));
    yield 4 * hull.width ** 2;
  }
  return largest + (4 * Number.EPSILON * hull.width * longest) / SEED_RADIUS;
}

/** The proof, in integers, for a polytope that was grown with the family divided by `scale`. */
export function polytopeProof(
  { hull, images }: Polytope,
  basis: bigint[],
  scale: Fraction,
): PolytopeProof {
  const vertices = range(hull.count).map((index) => hull.vertex(index));
  const longest = vertices.reduce((most, to) => Math.max(most, ...to.map(Math.abs)), 0);
  const unit = 2 ** (52 - Math.floor(Math.log2(longest)));
  return {
    kind: 'polytope',
    basis: basis.map(toInteger),
    complex: hull.complex,
    radius: toInteger(SEED_RADIUS * unit),
    vertices: vertices
      .slice(hull.size)
      .map((vertex) => Array.from(vertex, (entry) => toInteger(Math.round(entry * unit)))),
    scale: fractionText(scale),
    images: images.map(toCombination),
  };
}

/** "p" or "p/q". */
export const fractionText = ({ s, n, d }: Fraction): string =>
  d === 1n ? `${s * n}` : `${s * n}/${d}`;
