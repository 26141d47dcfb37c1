// The inner products G(α) = ∫φ(x)·φ(x − α)ᵀdx, for a scheme that converges in L₂: the limit of Tⁿδ.
import { ratioToNumber } from '@anisogrid/basics/internal';
import { LaurentPolynomial, sampleOnTorus, toNumber } from '@anisogrid/laurent';
import type { MatrixScheme } from '@anisogrid/subdivision';
import { eigenspace } from '../../exact/subspace.js';
import type { Task } from '../../task.js';
import { correlationFrom, transferOn, type Correlation, type Transfer } from './transfer.js';

const MOST_EXACT_STATES = 256;
const MOST_ITERATIONS = 2000;
const SETTLED = 1e-13;
const SCALE = 2 ** 50;
/** Frequencies per axis, for 1, 2 or 3 variables. */
const SAMPLES = [4097, 257, 49];

/** T on the states that G needs. The first is the origin. */
export function gramTransfer(scheme: MatrixScheme): Task<Transfer> {
  const one = LaurentPolynomial.constant(1n, scheme.dilation.length);
  return transferOn(
    scheme,
    scheme.symbols.map((row) => row.map(() => one)),
  );
}

/** Whether Σ G(α)·e^(−iα·x) of a scalar φ is clearly positive, which makes its shifts stable. */
export function* isClearlyStable(transfer: Transfer): Task<boolean> {
  const rows = transfer.rows.map(({ columns, numerators }) => ({
    columns,
    weights: numerators.map((numerator) => ratioToNumber(numerator, transfer.denominator)),
  }));
  let values = rows.map((_, place) => Number(place === 0));
  for (let iteration = 0, change = 1; !(change < SETTLED); iteration++) {
    if (iteration === MOST_ITERATIONS) return false;
    const known = values;
    values = rows.map(({ columns, weights }) =>
      columns.reduce((sum, to, at) => sum + weights[at] * known[to], 0),
    );
    change = values.reduce((most, value, at) => Math.max(most, Math.abs(value - known[at])), 0);
    yield rows.length * rows[0].columns.length;
  }
  const [[gram]] = correlationFrom(
    transfer,
    values.map((to) => BigInt(Math.round(to * SCALE))),
    1,
  );
  const count = SAMPLES[gram.variables - 1];
  const { real } = sampleOnTorus(
    gram,
    gram.shape.map(() => count),
  );
  // A minimum is within half a step of a sample along each axis, and the slope there is 0.
  const margin = gram.terms().reduce((sum, { exponent, coefficient }) => {
    const phase = (Math.PI / (count - 1)) * exponent.reduce((to, index) => to + Math.abs(index), 0);
    return sum + Math.abs(toNumber(coefficient)) * (phase ** 2 / 2 + 1e-9);
  }, 0);
  return real.every((value) => value > margin);
}

/** A multiple of G in exact arithmetic, unless that would take too long. */
export function* exactGram(transfer: Transfer, size: number): Task<Correlation | undefined> {
  const { rows, denominator } = transfer;
  if (rows.length > MOST_EXACT_STATES) return undefined;
  const numerators = new Array<bigint>(rows.length ** 2).fill(0n);
  rows.forEach((row, i) =>
    row.columns.forEach((j, at) => (numerators[i * rows.length + j] = row.numerators[at])),
  );
  const vectors = yield* eigenspace({ size: rows.length, numerators, denominator }, 1n, 1n);
  // A mask that keeps several constant rows has as many limits. A generic sum holds the roughest.
  const sum = vectors.reduce((total, vector, at) =>
    total.map((to, i) => to + BigInt(at * at + 7) * vector[i]),
  );
  return correlationFrom(transfer, sum, size);
}
