import { apply, identity, normalize, sizeOf, times, type Dense } from '../floating/dense.js';
import { productOf, type Word } from '../words/products.js';
import type { Task } from '../task.js';

const MOST_SQUARINGS = 60;
// What is left of a part of the vector that dies out.
const NEGLIGIBLE = 2 ** -70;

/**
 * The leading eigenvector of a product of nonnegative matrices, of length 1. Nothing is subtracted, so
 * small entries are as accurate as large ones.
 */
export function* perronVector(family: Dense[], word: Word, value: number): Task<Dense> {
  const size = sizeOf(family[0]);
  const { product, logScale } = productOf(family, word);
  yield word.length * size ** 3;
  // The shift leaves one eigenvalue on the circle, where a cyclic matrix has several.
  const shift = Math.exp(word.length * Math.log(value) - logScale) / 4;
  let power: Dense = identity(size).map((entry, at) => shift * entry + product[at]);
  let vector: Dense = new Float64Array(size).fill(1);
  for (let squarings = 0; squarings < MOST_SQUARINGS; squarings++) {
    normalize((power = times(power, power)));
    const before = vector;
    vector = apply(power, vector);
    normalize(vector);
    yield size ** 3;
    const isSettled = (entry: number, i: number): boolean =>
      entry < NEGLIGIBLE || Math.abs(entry - before[i]) <= 1e-14 * entry;
    if (vector.every(isSettled)) break;
  }
  return vector.map((entry) => (entry < NEGLIGIBLE ? 0 : entry));
}
