import { magnitude, overCommonDenominator } from '@anisogrid/basics/internal';
import { exactRational, Fraction } from '@anisogrid/laurent';
import type { Combination, PolytopeProof } from '../checker/certificate.js';
import {
  lowestTerms,
  multiplyExactly,
  multiplyIntegers,
  range,
  toFloats,
  type ExactMatrix,
  type Scaled,
} from '../exact/matrix.js';
import { eigenspace, kernel } from '../exact/subspace.js';
import type { Word } from '../words/products.js';
import type { Task } from '../task.js';
import type { Polytope } from './grow.js';
import { SEED_RADIUS } from './hull.js';
import { fractionText, toCombination, toInteger } from './proof.js';

const MOST_NUMBERS = 40_000;

/** The eigenvectors of a product for the eigenvalue value^length, or else for its negative. */
export function* attainingVectors(
  family: ExactMatrix[],
  word: Word,
  value: Fraction,
): Task<bigint[][][]> {
  const product = word.map((to) => family[to]).reduce((done, next) => multiplyExactly(next, done));
  const [top, bottom] = [value.n ** BigInt(word.length), value.d ** BigInt(word.length)];
  return [yield* eigenspace(product, top, bottom), yield* eigenspace(product, -top, bottom)];
}

/** The exact eigenvector that a floating one stands for. */
function exactRoot(spaces: bigint[][][], vector: Float64Array): Scaled | undefined {
  for (const space of spaces) {
    // Each vector of a kernel's basis has a coordinate in which all the others are 0.
    const weights = space.map((own) => {
      const free = range(own.length).filter((i) => space.every((to) => (to === own) === !!to[i]));
      const at = free.reduce((a, b) => (magnitude(own[b]) > magnitude(own[a]) ? b : a));
      return exactRational(vector[at]).div(new Fraction(own[at], 1n));
    });
    const { numerators, denominator } = overCommonDenominator(weights);
    if (space.length === 0) continue;
    const root = lowestTerms(multiplyIntegers(numerators, space.flat(), space.length), denominator);
    if (toFloats(root).every((entry, i) => Math.abs(entry - vector[i]) < 1e-9)) return root;
  }
  return undefined;
}

/**
 * Redoes a floating polytope in rationals, to show that the radius is exactly `value`. The family
 * is in the polytope's coordinates. Fails if an image on the boundary is in fact outside.
 */
export function* exactPolytopeProof(
  { hull, origins, images }: Polytope,
  family: ExactMatrix[],
  basis: bigint[],
  value: Fraction,
): Task<PolytopeProof | undefined> {
  const { size } = hull;
  if (hull.complex || hull.count * size > MOST_NUMBERS) return undefined;
  const imageOf = (letter: number, { numerators, denominator }: Scaled): Scaled =>
    lowestTerms(
      multiplyIntegers(family[letter].numerators, numerators, size).map((to) => to * value.d),
      family[letter].denominator * denominator * value.n,
    );
  const vertices: Scaled[] = [];
  for (const [index, origin] of origins.entries()) {
    const vertex = !origin
      ? {
          numerators: range(size).map((i) => BigInt(i === index)),
          denominator: BigInt(1 / SEED_RADIUS),
        }
      : 'word' in origin
        ? exactRoot(yield* attainingVectors(family, origin.word, value), origin.vector)
        : imageOf(origin.letter, vertices[origin.parent]);
    if (!vertex) return undefined;
    vertices.push(vertex);
    yield 200 * size ** 2;
  }

  const floats = vertices.map((vertex) => toFloats(vertex));
  const combinations: Combination[] = [];
  for (const [place, image] of images.entries()) {
    const target = imageOf(place % family.length, vertices[Math.floor(place / family.length)]);
    // The weights were found at a scale above `value`, so they miss the exact image by a little.
    const missed = image.vertices.reduce(
      (rest, vertex, term) =>
        rest.map((entry, i) => entry - image.weights[term] * floats[vertex][i]),
      toFloats(target),
    );
    const cost = [...image.weights, ...missed.map((entry) => entry / SEED_RADIUS)];
    if (cost.reduce((sum, part) => sum + Math.abs(part), 0) < 1 - 1e-8) {
      combinations.push(toCombination(image));
      continue;
    }
    // A mixture may leave a real part of the image to the seeds, which are the first vertices.
    const seeds = range(size).filter((seed) => Math.abs(missed[seed]) > 1e-6 * SEED_RADIUS);
    const weighted = image.vertices.filter((_, term) => Math.abs(image.weights[term]) > 1e-9);
    const used = [...new Set([...weighted, ...seeds])];
    const columns = [...used.map((vertex) => vertices[vertex]), target];
    const system = range(size).flatMap((row) => columns.map((to) => to.numerators[row]));
    const relation = (yield* kernel(system, columns.length)).find((to) => to[used.length] !== 0n);
    if (!relation) return undefined;
    const { numerators, denominator } = lowestTerms(
      used.map((_, term) => relation[term] * columns[term].denominator),
      -relation[used.length] * target.denominator,
    );
    if (numerators.reduce((sum, to) => sum + magnitude(to), 0n) > denominator) return undefined;
    combinations.push({
      vertices: used,
      weights: numerators.map(toInteger),
      denominator: toInteger(denominator),
    });
  }
  const unit = overCommonDenominator(vertices.map((to) => new Fraction(1n, to.denominator)));
  const integers = vertices.map(({ numerators }, index) =>
    numerators.map((entry) => toInteger(entry * unit.numerators[index])),
  );
  return {
    kind: 'polytope',
    basis: basis.map(toInteger),
    complex: false,
    radius: integers[0][0],
    vertices: integers.slice(size),
    scale: fractionText(value),
    images: combinations,
  };
}
