// A matrix mask has sum rules of order k if some finite sequence y of rows, whose sum is not 0, refines
// to a sequence Sy whose every coset has the moments of y below degree k. Only those moments of y
// matter, so it may live on the points p ≥ 0 with |p| < k, and the rules are linear in it.
import {
  InputError,
  Fraction,
  LaurentPolynomial,
  nullSpace,
  solveExactly,
  toNumber,
} from '@anisogrid/laurent';
import { boxOf } from './matrix-scheme.js';
import { cosetMoments, multiIndices } from './moments.js';
import { dilationOf } from './scheme.js';
import type { MatrixScheme } from './sources.js';

const MOST_UNKNOWNS = 256;
const ZERO = new Fraction(0n, 1n);

/** The sum rules of a matrix mask. */
export interface MatrixSumRules {
  order: number;
  /** The symbols of the entries of y. None if the order is 0. */
  sequence: LaurentPolynomial[];
}

const pointsBelow = (variables: number, order: number): number[][] =>
  Array.from({ length: order }, (_, degree) => multiIndices(variables, degree)).flat();

/** One row per coset, monomial and column of the mask; one column per point and entry of y. */
function equations(scheme: MatrixScheme, points: readonly number[][]): Fraction[][] {
  const { symbols } = scheme;
  const dilation = dilationOf(scheme);
  const columns = points.flatMap((point) =>
    symbols.map((row, i) =>
      row.flatMap((symbol, j) => {
        const moments = cosetMoments(symbol.shift(dilation.apply(point)), dilation, (index) =>
          BigInt(index),
        );
        return points.flatMap((powers) => {
          const own = powers.reduce(
            (to, power, axis) => to * BigInt(point[axis]) ** BigInt(power),
            1n,
          );
          return moments(powers).map((moment) =>
            new Fraction(moment, symbol.denominator).sub(i === j ? own : 0n),
          );
        });
      }),
    ),
  );
  return columns[0].map((_, row) => columns.map((column) => column[row]));
}

const dot = (first: readonly Fraction[], second: readonly Fraction[]): Fraction =>
  first.reduce(
    (sum, entry, index) => (entry.n === 0n ? sum : sum.add(entry.mul(second[index]))),
    ZERO,
  );

/** The y of least residual whose entry `unit` sums to 1, and that residual relative to its terms. */
function leastSquares(
  rows: Fraction[][],
  size: number,
  unit: number,
): { solution: Fraction[]; defect: number } {
  const columns = rows[0].map((_, column) => rows.map((row) => row[column]));
  const constraint = columns.map((_, column) => Number(column % size === unit));
  const normal = columns.map((first, at) => [
    ...columns.map((to) => dot(first, to)),
    constraint[at],
  ]);
  const rhs = [...columns.map(() => 0), 1];
  const solution = solveExactly([...normal, [...constraint, 0]], rhs)!.slice(0, -1);
  const sizes = solution.map((entry) => Math.abs(toNumber(entry)));
  const defects = rows.map((row) => {
    const terms = row.reduce((sum, entry, at) => sum + Math.abs(toNumber(entry)) * sizes[at], 1);
    return Math.abs(toNumber(dot(row, solution))) / terms;
  });
  return { solution, defect: defects.reduce((most, defect) => Math.max(most, defect)) };
}

function sequenceOfOrder(
  scheme: MatrixScheme,
  order: number,
  tolerance: number,
): LaurentPolynomial[] | undefined {
  const size = scheme.symbols.length;
  const { variables } = scheme.symbols[0][0];
  const points = pointsBelow(variables, order);
  if (points.length * size > MOST_UNKNOWNS) {
    throw new InputError(`The sum rules of order ${order} have over ${MOST_UNKNOWNS} unknowns.`);
  }
  const toSequence = (solution: Fraction[]): LaurentPolynomial[] =>
    scheme.symbols.map((_, entry) =>
      LaurentPolynomial.fromTerms(
        points.map((exponent, at) => ({ exponent, coefficient: solution[at * size + entry] })),
        variables,
      ),
    );
  const rows = equations(scheme, points);
  const exact = nullSpace(rows)
    .map(toSequence)
    .find((sequence) => sequence.some((symbol) => symbol.sum().n !== 0n));
  if (exact || tolerance === 0) return exact;
  // An entry whose true sum is 0 cannot be made the unit, and shows that by a large defect.
  const best = scheme.symbols
    .map((_, unit) => leastSquares(rows, size, unit))
    .reduce((least, fit) => (fit.defect < least.defect ? fit : least));
  return best.defect <= tolerance ? toSequence(best.solution) : undefined;
}

/** The highest order of sum rules that hold to within a relative tolerance, and their sequence. */
export function sumRulesOf(
  scheme: MatrixScheme,
  tolerance: number,
  enough = Infinity,
): MatrixSumRules {
  if (dilationOf(scheme).cosets === 1) {
    throw new InputError('A matrix mask needs a dilation that refines some axis.');
  }
  const bound = scheme.symbols.length * boxOf(scheme).shape.reduce((sum, to) => sum + to, 1);
  let rules: MatrixSumRules = { order: 0, sequence: [] };
  while (rules.order < Math.min(bound, enough)) {
    const sequence = sequenceOfOrder(scheme, rules.order + 1, tolerance);
    if (!sequence) break;
    rules = { order: rules.order + 1, sequence };
  }
  return rules;
}
