import { InputError, LaurentPolynomial, solveExactly, type Term } from '@anisogrid/laurent';
import { multiIndices } from './moments.js';
import { toScheme } from './scheme.js';
import type { Scheme } from './sources.js';

const LARGEST_ORDER = 8;
const LARGEST_DILATION = 64;

/** The unknown entries of one coset: its points in a diamond, up to the mirrors that fix it. */
function cosetPoints(phase: number[], dilation: number, order: number): number[][] {
  const points: number[][] = [];
  for (let row = 0; row < order; row++) {
    for (let column = phase[1] === 0 ? 0 : row - order; column < order - row; column++) {
      points.push([phase[0] + 2 * row, phase[1] + dilation * column]);
    }
  }
  return points;
}

/** Solves one coset's sum rules, Σ a(α)·α^μ = δ(μ) for |μ| < 2n. */
function cosetTerms(phase: number[], dilation: number, order: number): Term[] {
  const mirrors = (value: number, mirrored: boolean): number[] =>
    mirrored && value !== 0 ? [value, -value] : [value];
  const orbits = cosetPoints(phase, dilation, order).map(([row, column]) =>
    mirrors(row, true).flatMap((first) =>
      mirrors(column, phase[1] === 0).map((second) => [first, second]),
    ),
  );
  // The rules that are odd in a mirrored variable hold by symmetry.
  const rules = Array.from({ length: 2 * order }, (_, degree) => multiIndices(2, degree))
    .flat()
    .filter(([first, second]) => first % 2 === 0 && (phase[1] !== 0 || second % 2 === 0));
  const matrix = rules.map(([first, second]) =>
    orbits.map(
      ([[row, column], ...images]) =>
        BigInt(images.length + 1) * BigInt(row) ** BigInt(first) * BigInt(column) ** BigInt(second),
    ),
  );
  const rhs = rules.map((_, index) => (index === 0 ? 1n : 0n));
  const entries = solveExactly(matrix, rhs);
  if (!entries) throw new Error(`The sum rules of the coset (${phase}) have no solution.`);
  return orbits.flatMap((orbit, index) =>
    orbit.map((exponent) => ({ exponent, coefficient: entries[index] })),
  );
}

/**
 * The interpolatory scheme for M = diag(2, m) that reproduces degree 2n − 1 on the smallest support,
 * found by solving the sum rules coset by coset. It equals `interpolatory:2,m:n`, whose closed
 * formula is far quicker.
 */
export function minimalInterpolatory(dilation: number, order: number): Scheme {
  const within = (value: number, least: number, most: number): boolean =>
    Number.isInteger(value) && value >= least && value <= most;
  if (!within(dilation, 2, LARGEST_DILATION) || !within(order, 1, LARGEST_ORDER)) {
    throw new InputError(
      `Expected a dilation m from 2 to ${LARGEST_DILATION} and an order n from 1 to ` +
        `${LARGEST_ORDER}, got ${dilation} and ${order}.`,
    );
  }
  let symbol = LaurentPolynomial.constant(1n, 2);
  for (let coset = 1; coset < 2 * dilation; coset++) {
    const terms = cosetTerms([coset % 2, Math.floor(coset / 2)], dilation, order);
    symbol = symbol.add(LaurentPolynomial.fromTerms(terms, 2));
  }
  const name = `interpolatory:2,${dilation}:${order}`;
  return toScheme({ name, dilation: [2, dilation], symbol });
}
