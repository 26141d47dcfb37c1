import { apply, lengthOf, sizeOf, transposed, type Dense } from '../floating/dense.js';
import { eigenpairs, modulus } from '../floating/spectrum.js';
import { productOf, type Word } from '../words/products.js';
import type { Task } from '../task.js';

/** A leading eigenvector of a best product, from which a polytope grows. */
export interface Root {
  word: Word;
  /** If complex, twice as long as the matrices are wide. */
  vector: Dense;
}

/** |Σ first[i]·second[i]|, or the same with `second` conjugated if that is larger. */
function pairing(first: Dense, second: Dense, size: number): number {
  let [xx, yy, xy, yx] = [0, 0, 0, 0];
  for (let i = 0; i < size; i++) {
    const [firstImaginary, secondImaginary] = [first[size + i] ?? 0, second[size + i] ?? 0];
    xx += first[i] * second[i];
    yy += firstImaginary * secondImaginary;
    xy += first[i] * secondImaginary;
    yx += firstImaginary * second[i];
  }
  return Math.max(Math.hypot(xx - yy, xy + yx), Math.hypot(xx + yy, xy - yx));
}

/** How far products of the family push a vector along each of the left eigenvectors. */
function* reaches(family: Dense[], start: Dense, duals: Dense[]): Task<number[]> {
  const size = sizeOf(family[0]);
  const furthest = duals.map(() => 0);
  let beam = [start];
  for (let depth = 0; depth < 12; depth++) {
    const images = beam.flatMap((vector) => family.map((matrix) => apply(matrix, vector)));
    const scored = images.map((vector) => {
      const values = duals.map((dual) => pairing(dual, vector, size));
      values.forEach((value, index) => (furthest[index] = Math.max(furthest[index], value)));
      return { vector, length: lengthOf(vector) };
    });
    scored.sort((first, second) => second.length - first.length);
    beam = scored.slice(0, 40).map(({ vector }) => vector);
    yield images.length * (size + 20) * (size + 4 * duals.length);
  }
  return furthest;
}

/**
 * Lengths for tied roots, such that no root's images pass another root. Without them the polytope
 * would only creep towards its limit (Guglielmi and Protasov's balancing).
 */
function balancedLengths(reach: number[][]): number[] {
  for (const margin of [1.2, 1.05, 1.01, 1.001, 1 - 1e-12]) {
    const lengths = reach.map(() => 1);
    for (let pass = 0; pass <= reach.length; pass++) {
      const before = `${lengths}`;
      reach.forEach((row, from) =>
        row.forEach((value, to) => {
          if (from !== to) lengths[to] = Math.max(lengths[to], margin * value * lengths[from]);
        }),
      );
      if (`${lengths}` === before) return lengths.map((length) => length / Math.max(...lengths));
    }
  }
  return reach.map(() => 1);
}

/** The leading eigenvectors of tied products, for a family scaled so that their radius is 1. */
export function* findRoots(family: Dense[], words: Word[]): Task<Root[]> {
  const size = sizeOf(family[0]);
  const roots: Root[] = [];
  const duals: Dense[] = [];
  for (const word of words) {
    const { product } = productOf(family, word);
    const pairs = eigenpairs(product);
    const leftPairs = words.length > 1 ? eigenpairs(transposed(product)) : [];
    const leading = pairs.filter((pair) => modulus(pair) >= modulus(pairs[0]) * (1 - 1e-9));
    for (const { vector, real, imaginary } of leading) {
      // Tied products often share an eigenvector.
      if (roots.some((root) => pairing(root.vector, vector, size) > 1 - 1e-15)) continue;
      roots.push({ word, vector });
      const twins = leftPairs.filter(
        (left) => Math.hypot(left.real - real, left.imaginary - imaginary) < 1e-7 * modulus(left),
      );
      const scale = twins.length === 1 ? pairing(twins[0].vector, vector, size) : 0;
      duals.push(scale > 1e-8 ? twins[0].vector.map((to) => to / scale) : new Float64Array(size));
    }
    yield 60 * size ** 3;
  }
  if (words.length === 1) return roots;
  const reach: number[][] = [];
  for (const { vector } of roots) reach.push(yield* reaches(family, vector, duals));
  return balancedLengths(reach).map((length, index) => ({
    word: roots[index].word,
    vector: roots[index].vector.map((entry) => entry * length),
  }));
}
