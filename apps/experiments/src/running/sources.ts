import { product } from '@anisogrid/basics/internal';
import { InputError, LaurentPolynomial } from '@anisogrid/laurent';
import type { Problem } from '@anisogrid/multigrid';
import { toeplitz } from '@anisogrid/toeplitz';
import type { Task } from '../study/task.js';

const POINT_LIMIT = 2 ** 27;

/** Uniform values in [−1, 1): a counter from the seed, mixed by MurmurHash3's finaliser. */
export function randomValues(length: number, seed: number): Float64Array {
  const mix = (bits: number): number => {
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return bits ^ (bits >>> 16);
  };
  const start = mix(seed);
  return new Float64Array(length).map(
    (_, at) => mix(start + Math.imul(at + 1, 0x9e3779b9)) / 2 ** 31,
  );
}

/** The paper's symbol Σᵢ kᵢ(2 − 2cos xᵢ)^q, for two axes. */
export function modelSymbol(weights: readonly number[], order = 2): LaurentPolynomial {
  const difference = LaurentPolynomial.fromMask([-1, 2, -1]).power(order / 2);
  const one = LaurentPolynomial.constant(1, 1);
  return difference.tensor(one).scale(weights[0]).add(one.tensor(difference).scale(weights[1]));
}

/** A·u for the paper's sum of two sine waves. Its tables read u with the other axis fastest. */
function paperSource(
  { shape, coefficient, order = 2 }: Problem,
  isRestacked: boolean,
): Float64Array {
  if (order % 2 === 1) throw new InputError(`The order must be even, got ${order}.`);
  const [rows, columns] = shape;
  const wave = (index: number, length: number): number =>
    Math.sin((5 * Math.PI * index) / (length - 1));
  const solution = new Float64Array(rows * columns).map((_, position) => {
    const stacked = isRestacked
      ? (position % columns) * rows + Math.floor(position / columns)
      : position;
    return wave(Math.floor(stacked / columns), rows) + wave(stacked % columns, columns);
  });
  const weights = ((coefficient ?? [1, 1]) as number[]).map(
    (weight, axis) => weight * (shape[axis] + 1) ** order,
  );
  return toeplitz(modelSymbol(weights, order), shape).apply(solution).values;
}

/** The task's problem, with its right-hand side. */
export function problemOf({ problem, source, seed }: Task): Problem {
  const { shape } = problem;
  if (!shape) throw new InputError('the problem needs a "shape"');
  const whole = { ...problem, shape };
  if (!source) return whole;
  const points = product(shape);
  if (points > POINT_LIMIT) {
    throw new InputError(`a grid of ${points} points is past the limit of ${POINT_LIMIT}`);
  }
  const rhs =
    source === 'random'
      ? randomValues(points, seed)
      : paperSource(whole, source === 'paper-published');
  return { ...whole, rhs };
}
