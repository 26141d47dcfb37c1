// Reads a matrix mask as `prepare` reads a scalar one: rescaled, and with the sum rules that rounding broke.
import {
  exactRational,
  Fraction,
  LaurentPolynomial,
  solveExactly,
  toNumber,
} from '@anisogrid/laurent';
import {
  dilationOf,
  isMatrixSource,
  maskPrecision,
  matrixSchemeProperties,
  sumRuleOrder,
  toGeneralScheme,
  toMatrixScheme,
  type AnySource,
  type MatrixScheme,
  type MatrixSource,
} from '@anisogrid/subdivision';
import { range } from '../exact/matrix.js';
import { genericVector } from '../floating/dense.js';
import type { Task } from '../task.js';
import { prepare, type Prepared } from './prepare.js';
import { digitsOf, multiIndices, type Point } from './transition.js';

// A rule may fail by this many times the error of an entry, and its repair may move them as much again.
const ERROR_GROWTH = 30;
const FLOAT_ERROR = 1e-15;
const NEIGHBOURS = 2;

const ZERO = new Fraction(0n, 1n);
const sumOf = (values: Fraction[]): Fraction => values.reduce((sum, to) => sum.add(to), ZERO);

function mapSymbols(
  scheme: MatrixScheme,
  change: (symbol: LaurentPolynomial, row: number, column: number) => LaurentPolynomial,
): MatrixScheme {
  return {
    ...scheme,
    symbols: scheme.symbols.map((row, i) => row.map((to, j) => change(to, i, j))),
  };
}

function mapCoefficients(
  symbol: LaurentPolynomial,
  change: (coefficient: Fraction, index: number) => Fraction,
): LaurentPolynomial {
  const terms = symbol
    .terms()
    .map((to, at) => ({ ...to, coefficient: change(to.coefficient, at) }));
  return LaurentPolynomial.fromTerms(terms, symbol.variables);
}

/** The smallest box around all the entries. */
function boxOf({ symbols }: MatrixScheme): { low: Point; high: Point } {
  const parts = symbols.flat().filter(({ isZero }) => !isZero);
  const ends = (end: (part: LaurentPolynomial, axis: number) => number): number[][] =>
    parts[0].shape.map((_, axis) => parts.map((part) => end(part, axis)));
  return {
    low: ends((part, axis) => part.firstIndex[axis]).map((list) => Math.min(...list)),
    high: ends((part, axis) => part.firstIndex[axis] + part.shape[axis] - 1).map((list) =>
      Math.max(...list),
    ),
  };
}

/** The mask, moved to hold the origin. That only moves φ. */
function nearOrigin(scheme: MatrixScheme): MatrixScheme {
  const { low, high } = boxOf(scheme);
  const offset = low.map((first, axis) =>
    first <= 0 && high[axis] >= 0 ? 0 : -((first + high[axis]) >> 1),
  );
  return mapSymbols(scheme, (symbol) => symbol.shift(offset));
}

/** Σ p(α)·α^μ, for each μ. */
export function momentsOf(symbol: LaurentPolynomial, powers: readonly Point[]): Fraction[] {
  const terms = symbol.terms();
  return powers.map((power) =>
    sumOf(
      terms.map(({ exponent, coefficient }) =>
        coefficient.mul(
          exponent.reduce((to, index, axis) => to * BigInt(index) ** BigInt(power[axis]), 1n),
        ),
      ),
    ),
  );
}

/**
 * The nearest mask that has the sum rules of a given sequence y, if changes at the `free` entries can
 * make one. For a fixed y the rules are linear, and apart for each coset and column.
 */
function nearestWith(
  scheme: MatrixScheme,
  sequence: LaurentPolynomial[],
  powers: Point[],
  free: (row: number, column: number) => Point[],
): { scheme: MatrixScheme; distance: number } | undefined {
  const dilation = dilationOf(scheme);
  const dilated = sequence.map((symbol) => symbol.dilate(dilation));
  const changes = scheme.symbols.map((row) =>
    row.map(() => LaurentPolynomial.constant(0n, dilation.variables)),
  );
  let distance = 0;
  for (const [column, wanted] of sequence.entries()) {
    const refined = dilated
      .map((symbol, row) => symbol.multiply(scheme.symbols[row][column]))
      .reduce((sum, part) => sum.add(part));
    for (const [coset, digit] of dilation.digits.entries()) {
      const found = momentsOf(
        refined.polyphase(dilation, digit).dilate(dilation).shift(digit),
        powers,
      );
      const misfit = momentsOf(wanted, powers).map((moment, at) => moment.sub(found[at]));
      const unknowns = dilated.flatMap((symbol, row) =>
        free(row, column)
          .filter((point) => dilation.cosetOf(point) === coset)
          .map((point) => ({ row, point, effects: momentsOf(symbol.shift(point), powers) })),
      );
      const normal = powers.map((_, i) =>
        powers.map((__, j) => sumOf(unknowns.map(({ effects }) => effects[i].mul(effects[j])))),
      );
      const multipliers = solveExactly(normal, misfit);
      if (!multipliers) return undefined;
      for (const { row, point, effects } of unknowns) {
        const change = sumOf(effects.map((effect, at) => effect.mul(multipliers[at])));
        changes[row][column] = changes[row][column].add(LaurentPolynomial.monomial(point, change));
        distance = Math.hypot(distance, toNumber(change));
      }
    }
  }
  return { scheme: mapSymbols(scheme, (symbol, i, j) => symbol.add(changes[i][j])), distance };
}

/** Restores the sum rules that hold nearly, changing as few entries as will do: the nonzero ones first. */
function restored(
  scheme: MatrixScheme,
  tolerance: number,
): { scheme: MatrixScheme; distance: number; order: number } | undefined {
  const { sumRuleOrder: order, sumRuleSequence } = matrixSchemeProperties(scheme, { tolerance });
  if (order === 0) return undefined;
  if (sumRuleOrder(scheme) === order) return { scheme, distance: 0, order };
  const sequence = sumRuleSequence.map((symbol) =>
    mapCoefficients(symbol, (to) => to.mul(1n << 64n).round()),
  );
  const { low, high } = boxOf(scheme);
  const powers = range(order).flatMap((degree) => multiIndices(low.length, degree));
  for (let rim = -1; rim <= order * dilationOf(scheme).cosets; rim++) {
    const free = (row: number, column: number): Point[] =>
      rim < 0
        ? scheme.symbols[row][column].terms().map(({ exponent }) => [...exponent])
        : digitsOf(low.map((first, axis) => high[axis] - first + 1 + 2 * rim)).map((point) =>
            point.map((index, axis) => index + low[axis] - rim),
          );
    const nearest = nearestWith(scheme, sequence, powers, free);
    if (nearest && nearest.distance <= ERROR_GROWTH * tolerance) return { ...nearest, order };
  }
  return undefined;
}

function* prepareMatrices(source: MatrixSource, asked?: number): Task<Prepared<MatrixScheme>> {
  const given = nearOrigin(toMatrixScheme(source));
  const { cosets } = dilationOf(given);
  const entries = given.symbols
    .flat()
    .flatMap((to) => to.terms().map(({ coefficient }) => coefficient));
  const holdsExactly = (scale: number): boolean =>
    sumRuleOrder(mapSymbols(given, (to) => to.scale(scale))) > 0;
  const { digit, isPlain, roundoff } = maskPrecision(source);
  const looksExact = digit > 0.002 || (isPlain && [1, cosets].some(holdsExactly));
  const error = asked || (roundoff ?? asked ?? (looksExact ? 0 : digit / 2));
  const rounded = error > 0;
  const tolerance = rounded ? Math.min(0.01, ERROR_GROWTH * Math.max(error, FLOAT_ERROR)) : 0;
  const trace = given.symbols.reduce((sum, row, at) => sum + toNumber(row[at].sum()), 0);
  const report = {
    rounded,
    sum: trace,
    scale: 1,
    sumRuleOrder: 0,
    correction: 0,
    firstSumRuleDefect: 0,
  };
  const notes: string[] = [];

  const transposed = mapSymbols(given, (_, i, j) => given.symbols[j][i]);
  const adviseTransposing = (order: number, scale: number): void => {
    const other = sumRuleOrder(
      mapSymbols(transposed, (to) => to.scale(scale)),
      { tolerance },
    );
    if (other <= order) return;
    notes.push(
      `With each matrix transposed, the sum rules have order ${other} and not ${order}. A mask that acts ` +
        'on columns of data, as Hermite schemes are often written, needs that (--transpose).',
    );
  };
  for (const scale of [1, cosets, Math.sqrt(cosets)]) {
    const scaled = mapSymbols(given, (symbol) => symbol.scale(scale));
    const fit = restored(scaled, tolerance);
    yield 1e6;
    if (!fit) continue;
    if (scale !== 1) notes.push(`The mask was multiplied by ${Number(scale.toPrecision(9))}.`);
    adviseTransposing(fit.order, scale);
    if (rounded) {
      notes.push(
        `The mask was taken as rounded. Sum rules of order ${fit.order} hold to within ` +
          `${fit.distance && fit.distance.toExponential(1)}, and a mask that meets them exactly was analysed. ` +
          'The results are not proved.',
      );
    }
    const noise = genericVector(NEIGHBOURS * entries.length);
    let used = 0;
    const neighbours = range(rounded ? NEIGHBOURS : 0).flatMap(() => {
      const moved = mapSymbols(scaled, (symbol) =>
        mapCoefficients(symbol, (to) =>
          to.add(exactRational(Math.fround(2 * error * noise[used++]))),
        ),
      );
      const nearby = restored(moved, Math.min(0.01, 3 * tolerance));
      return nearby?.order === fit.order ? nearby.scheme : [];
    });
    const found = { scale, sumRuleOrder: fit.order, correction: fit.distance / scale };
    return { scheme: fit.scheme, neighbours, report: { ...report, ...found }, notes };
  }
  notes.push(
    'The first sum rule fails: no row y has y·ΣA(α) = y for the sum over each coset, also if the mask ' +
      `is multiplied by ${cosets} or √${cosets}. The scheme does not converge.`,
  );
  adviseTransposing(0, 1);
  return { neighbours: [], report: { ...report, firstSumRuleDefect: NaN }, notes };
}

/** Prepares a mask of either kind. A scalar one comes back as 1×1. */
export function* prepareAny(source: AnySource, tolerance?: number): Task<Prepared<MatrixScheme>> {
  if (isMatrixSource(source)) return yield* prepareMatrices(source, tolerance);
  const { scheme, neighbours, ...rest } = yield* prepare(
    source,
    toGeneralScheme(source),
    tolerance,
  );
  return {
    ...rest,
    scheme: scheme && toMatrixScheme(scheme),
    neighbours: neighbours.slice(0, NEIGHBOURS).map(toMatrixScheme),
  };
}
