// The growth of Tⁿw, by Arnoldi's method in long fixed-point numbers. The eigenvalue sought is far below
// those of the polynomials, which w lacks exactly; in floats, rounding would bring them back in a few steps.
import { magnitude, ratioToNumber } from '@anisogrid/basics/internal';
import { exactRational, InputError } from '@anisogrid/laurent';
import { bitCount, largestMagnitude } from '../../exact/matrix.js';
import type { Task } from '../../task.js';
import { applyTransfer, type Transfer } from './transfer.js';

const FIRST_PRECISION = 512;
const MOST_PRECISION = 2 ** 15;
const SPARE_BITS = 96;
const SETTLED = 1e-13;
const MOST_NEWTON_STEPS = 20_000;

function dot(first: readonly bigint[], second: readonly bigint[]): bigint {
  let sum = 0n;
  for (let index = 0; index < first.length; index++) sum += first[index] * second[index];
  return sum;
}

function squareRoot(value: bigint): bigint {
  if (value === 0n) return 0n;
  for (let root = 1n << BigInt((bitCount(value) >> 1) + 2); ;) {
    const next = (root + value / root) >> 1n;
    if (next >= root) return root;
    root = next;
  }
}

/** Newton's method from above, for a polynomial whose root of largest modulus is positive. */
function largestRoot(coefficients: readonly bigint[], bits: bigint, above: number): number {
  let root = above;
  for (let iteration = 0; iteration < MOST_NEWTON_STEPS; iteration++) {
    const { n, d } = exactRational(root);
    const at = (n << bits) / d;
    let [value, slope] = [0n, 0n];
    for (let power = coefficients.length - 1; power >= 0; power--) {
      slope = ((slope * at) >> bits) + value;
      value = ((value * at) >> bits) + coefficients[power];
    }
    const next = slope > 0n ? root - ratioToNumber(value, slope) : root;
    if (!(next < root && next > 0)) break;
    root = next;
  }
  return root;
}

/** The growth, or `undefined` if so many bits run out first. */
function* growthWith(
  transfer: Transfer,
  seed: readonly bigint[],
  precision: number,
): Task<number | undefined> {
  const bits = BigInt(precision);
  const rowSums = transfer.rows.map(({ numerators }) =>
    numerators.reduce((sum, to) => sum + magnitude(to), 0n),
  );
  const norm = Math.max(1, ratioToNumber(largestMagnitude(rowSums), transfer.denominator));
  const work = transfer.rows.reduce((sum, { columns }) => sum + columns.length, 0);
  // A sum rule that only just fails leaves a faint but faster mode, as faint as the mask is long.
  const faintest = Math.min(64 + 2 * bitCount(transfer.denominator), 400);
  const basis: bigint[][] = [];
  const polynomials = [[1n << bits]];
  const lengths: bigint[] = [];
  let vector = seed.map((entry) => entry << bits);
  let length = squareRoot(dot(vector, vector));
  // `lost` counts the bits that rounding has spoilt, and `decay` is log₂ of the product of the lengths.
  let [lost, decay, known] = [16, 0, NaN];
  for (;;) {
    const unit = length;
    basis.push(vector.map((entry) => (entry << bits) / unit));
    vector = applyTransfer(transfer, basis.at(-1)!);
    const parts = basis.map((earlier) => {
      const part = dot(earlier, vector) >> bits;
      vector = vector.map((entry, index) => entry - ((part * earlier[index]) >> bits));
      return part;
    });
    yield (precision / 16) * (work + 8 * basis.length * vector.length);

    // The characteristic polynomial of the Hessenberg matrix, expanded along its last column.
    const polynomial = [0n, ...polynomials.at(-1)!];
    for (let row = parts.length - 1, chain = 1n << bits; row >= 0; row--) {
      const factor = (parts[row] * chain) >> bits;
      polynomials[row].forEach((entry, power) => (polynomial[power] -= (factor * entry) >> bits));
      if (row > 0) chain = (chain * lengths[row - 1]) >> bits;
    }
    polynomials.push(polynomial);
    length = squareRoot(dot(vector, vector));
    lengths.push(length);

    const size = length === 0n ? 0 : bitCount(length);
    const isExhausted = size < lost + SPARE_BITS / 2 || basis.length === seed.length;
    if (isExhausted || basis.length % 3 === 0) {
      const growth = largestRoot(polynomial, bits, 2 * norm);
      // The polynomial is of the order of growth^degree near its root.
      const needed = lost - basis.length * Math.min(0, Math.log2(growth)) + SPARE_BITS;
      if (needed > precision) return undefined;
      if (isExhausted) return growth;
      const unseen = decay + size - precision - basis.length * Math.log2(growth);
      if (Math.abs(growth - known) <= SETTLED * growth && unseen < -faintest) return growth;
      known = growth;
    }
    decay += size - precision;
    lost += Math.max(0, Math.log2(norm) + precision - size) + 2;
    if (lost + faintest + SPARE_BITS > precision) return undefined;
  }
}

/** lim ‖Tⁿw‖^(1/n), for a w on which T has a positive dominant eigenvalue. */
export function* growthOf(transfer: Transfer, seed: readonly bigint[]): Task<number> {
  for (let precision = FIRST_PRECISION; precision <= MOST_PRECISION; precision *= 2) {
    const growth = yield* growthWith(transfer, seed, precision);
    if (growth !== undefined) return growth;
  }
  throw new InputError(`The Sobolev exponent of this mask needs over ${MOST_PRECISION} bits.`);
}
