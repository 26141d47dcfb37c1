import {
  apply,
  identity,
  inner,
  sizeOf,
  times,
  transposed,
  type Dense,
} from '../floating/dense.js';
import { eigenpairs, modulus } from '../floating/spectrum.js';
import { productOf, type Word } from '../words/products.js';
import type { Task } from '../task.js';

const plus = (first: Dense, second: Dense, weight = 1): Dense =>
  first.map((entry, index) => entry + weight * second[index]);

const outer = (column: Dense, row: Dense): Dense =>
  new Float64Array(row.length ** 2).map(
    (_, at) => column[Math.floor(at / row.length)] * row[at % row.length],
  );

const partsOf = (vector: Dense, size: number): Dense[] =>
  vector.length > size ? [vector.slice(0, size), vector.slice(size)] : [vector];

/** The largest value of a form on the unit combinations of one or two vectors. */
function largestOn(form: Dense, [first, second]: Dense[]): number {
  const image = apply(form, first);
  const a = inner(first, image);
  if (!second) return a;
  const [b, d] = [inner(second, image), inner(second, apply(form, second))];
  return (a + d) / 2 + Math.hypot((a - d) / 2, b);
}

/** Combinations of the left vectors that are dual to the right ones. */
function dualBasis(left: Dense[], right: Dense[]): Dense[] {
  const [a, b, c, d] = left.flatMap((row) => right.map((column) => inner(row, column)));
  if (right.length === 1) return [left[0].map((entry) => entry / a)];
  const determinant = a * d - b * c;
  return [
    left[0].map((entry, i) => (d * entry - b * left[1][i]) / determinant),
    left[0].map((entry, i) => (a * left[1][i] - c * entry) / determinant),
  ];
}

/**
 * A quadratic form that a product does not increase, and that is above the limit of the `earlier`
 * forms under any product followed by powers of this one. Branch and bound never ends along those
 * powers; with this form to fall under, it can. The form is c·(|Ux|² + η·Y(x)), where U takes the
 * coordinates along the leading eigenvector (or pair) and Y is a Lyapunov form on the rest. The
 * factor c is `headroom` times an estimate, from below, of the least that will do.
 */
export function* anchorForm(
  family: Dense[],
  word: Word,
  earlier: Dense[],
  headroom: number,
): Task<Dense | undefined> {
  const size = sizeOf(family[0]);
  const { product } = productOf(family, word);
  const [leading, next] = eigenpairs(product);
  yield 60 * size ** 3;
  if (!leading || (next && modulus(next) > 0.9999 * modulus(leading))) return undefined;
  const right = partsOf(leading.vector, size);
  const left = partsOf(eigenpairs(transposed(product))[0].vector, size);
  if (left.length !== right.length) return undefined;
  const duals = dualBasis(left, right);
  const along = duals.map((dual) => outer(dual, dual)).reduce((sum, term) => plus(sum, term));
  const rest = duals.reduce((to, dual, i) => plus(to, outer(right[i], dual), -1), identity(size));

  let lyapunov = times(transposed(rest), rest);
  let power: Dense = times(rest, product).map((entry) => entry / modulus(leading));
  for (let doubling = 0; doubling < 16; doubling++) {
    lyapunov = plus(lyapunov, times(transposed(power), times(lyapunov, power)));
    power = times(power, power);
    yield 3 * size ** 3;
  }

  // The orbit of the eigenvector shows how large c must be, and how small η.
  const unit = identity(size);
  const highest = (vectors: Dense[]): number =>
    Math.max(...earlier.map((form) => largestOn(form, vectors)));
  let [reach, weight] = [highest(right), 4];
  let beam = [right];
  for (let depth = 0; depth < 30 + 2 * word.length; depth++) {
    const images = beam
      .flatMap((vectors) => family.map((matrix) => vectors.map((to) => apply(matrix, to))))
      .map((vectors) => ({ vectors, square: largestOn(unit, vectors) }))
      .sort((first, second) => second.square - first.square);
    beam = images.slice(0, 60).map(({ vectors }) => vectors);
    for (const vectors of beam) {
      reach = Math.max(reach, highest(vectors));
      const aside = largestOn(lyapunov, vectors);
      if (aside > 1e-9) weight = Math.min(weight, (1 - largestOn(along, vectors)) / aside);
    }
    yield 6 * images.length * size ** 2;
  }
  if (!(weight > 1e-3 && reach < 1e3)) return undefined;
  const form = plus(along, lyapunov, 0.4 * weight);
  return plus(form, transposed(form)).map((entry) => (headroom * reach * entry) / 2);
}
