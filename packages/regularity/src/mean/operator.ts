// For even p, the mean of ‖Px‖^p over the products P of one length is a form of degree p in x, and one
// more factor maps it to the next. The p-th power of the p-radius is the growth of that linear map.
import { InputError } from '@anisogrid/laurent';
import { range } from '../exact/matrix.js';
import { apply, sizeOf, type Dense } from '../floating/dense.js';

/** The map on forms, and a positive form to start from. */
export interface MeanOperator {
  start: Dense;
  map(form: Dense): Dense;
  /** The multiplications in one `map`. */
  work: number;
}

const MOST_MONOMIALS = 2000;
const MOST_TENSOR_ENTRIES = 2 ** 20;

const monomialCount = (size: number, degree: number): number =>
  range(degree).reduce((count, step) => (count * (size + step)) / (step + 1), 1);

/** Refuses a block whose forms have too many coefficients. */
export function checkFormSize(size: number, p: number): void {
  if (monomialCount(size, p) <= MOST_MONOMIALS || size ** p <= MOST_TENSOR_ENTRIES) return;
  throw new InputError(
    `With p = ${p}, a block of ${size} rows is too large: forms of degree p may have ` +
      `${MOST_MONOMIALS} monomials, or else rows^p may be ${MOST_TENSOR_ENTRIES} at most.`,
  );
}

/** Forms as tensors with p indices, which suits a small p. */
function onTensors(family: Dense[], p: number): MeanOperator {
  const size = sizeOf(family[0]);
  const length = size ** p;
  const rest = length / size;
  const start = new Float64Array(length);
  for (let i = 0; i < size; i++) start[(i * (length - 1)) / (size - 1)] = 1;
  const map = (form: Dense): Dense => {
    const mean = new Float64Array(length);
    for (const matrix of family) {
      let tensor = form;
      // Each pass maps the last index and moves it to the front.
      for (let pass = 0; pass < p; pass++) {
        const next = new Float64Array(length);
        for (let others = 0; others < rest; others++) {
          for (let i = 0; i < size; i++) {
            let sum = 0;
            for (let j = 0; j < size; j++) sum += matrix[i * size + j] * tensor[others * size + j];
            next[i * rest + others] = sum;
          }
        }
        tensor = next;
      }
      for (let at = 0; at < length; at++) mean[at] += tensor[at] / family.length;
    }
    return mean;
  };
  return { start, map, work: family.length * p * length * size };
}

/** Forms by their monomials, scaled so that an orthogonal matrix gives an orthogonal map. */
function* onMonomials(family: Dense[], p: number): Generator<number, MeanOperator> {
  const size = sizeOf(family[0]);
  // Per degree: each monomial's exponents, one way to it from the degree below, and its multiples.
  let exponents = [range(size).fill(0)];
  const degrees = range(p).map(() => {
    const places = new Map<string, number>();
    const made: { exponent: number[]; parent: number; variable: number }[] = [];
    const multiples = exponents.map((lower, parent) =>
      range(size).map((variable) => {
        const exponent = lower.with(variable, lower[variable] + 1);
        if (!places.has(`${exponent}`)) {
          places.set(`${exponent}`, made.push({ exponent, parent, variable }) - 1);
        }
        return places.get(`${exponent}`)!;
      }),
    );
    exponents = made.map(({ exponent }) => exponent);
    return { made, multiples };
  });
  const count = exponents.length;
  const factorial = (value: number): number => range(value).reduce((all, to) => all * (to + 1), 1);
  const scales = exponents.map((to) => Math.sqrt(to.reduce((all, e) => all * factorial(e), 1)));
  const mean = new Float64Array(count * count);
  for (const matrix of family) {
    let images: Dense[] = [Float64Array.of(1)];
    for (const { made, multiples } of degrees) {
      const lower = images;
      images = made.map(({ parent, variable }) => {
        const image = new Float64Array(made.length);
        lower[parent].forEach((coefficient, term) => {
          for (let j = 0; j < size; j++) {
            image[multiples[term][j]] += coefficient * matrix[variable * size + j];
          }
        });
        return image;
      });
      yield 4 * made.length * multiples.length * size;
    }
    images.forEach((image, from) =>
      image.forEach((entry, to) => {
        mean[to * count + from] += (entry * scales[to]) / (scales[from] * family.length);
      }),
    );
  }
  const start = Float64Array.from(exponents, (exponent) => Number(exponent.includes(p)));
  return { start, map: (form) => apply(mean, form), work: count * count };
}

/** The cheaper of the two ways to hold the map. */
export function* meanOperator(family: Dense[], p: number): Generator<number, MeanOperator> {
  const size = sizeOf(family[0]);
  const count = monomialCount(size, p);
  const suitsTensors =
    size ** p <= MOST_TENSOR_ENTRIES && family.length * p * size ** (p + 1) < count ** 2;
  return suitsTensors || count > MOST_MONOMIALS
    ? onTensors(family, p)
    : yield* onMonomials(family, p);
}
