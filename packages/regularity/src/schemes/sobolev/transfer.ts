// The transfer operator (TF)(α) = Σ A(k)·F(Mα − k + l)·A(l)ᵀ/|det M|. It takes the autocorrelation of a
// sequence u to that of A∗u, seen at the points Mα, so its powers give the 2-norms of refined differences.
import { overCommonDenominator } from '@anisogrid/basics/internal';
import { Fraction, InputError, LaurentPolynomial } from '@anisogrid/laurent';
import { dilationOf, type MatrixScheme } from '@anisogrid/subdivision';
import type { Task } from '../../task.js';
import type { Sequence } from '../general/sequences.js';
import type { Point } from '../transition.js';

/** A finite sequence of matrices with F(−α) = F(α)ᵀ, as the symbol of each entry. */
export type Correlation = LaurentPolynomial[][];

/** One entry of such a sequence. It stands for its mirror image too. */
interface State {
  point: Point;
  i: number;
  j: number;
}

/** T on an invariant set of states, as integers over one denominator. */
export interface Transfer {
  states: State[];
  rows: { columns: number[]; numerators: bigint[] }[];
  denominator: bigint;
}

const MOST_ENTRIES = 2 ** 21;

const mirror = (symbol: LaurentPolynomial): LaurentPolynomial =>
  symbol.dilate(symbol.shape.map(() => -1));
const keyOf = ({ point, i, j }: State): string => `${point};${i};${j}`;
const imageOf = ({ point, i, j }: State): State => ({
  point: point.map((to) => 0 - to),
  i: j,
  j: i,
});
const leads = ({ point, i, j }: State): boolean =>
  (point.find((index) => index !== 0) ?? j - i) >= 0;

/** The sum of the sequences' autocorrelations. */
export function correlationOf(sequences: Sequence[]): Correlation {
  return sequences[0].map((_, i) =>
    sequences[0].map((__, j) =>
      sequences.map((to) => to[i].multiply(mirror(to[j]))).reduce((sum, part) => sum.add(part)),
    ),
  );
}

/** T on the least invariant set of states that holds a correlation. */
export function* transferOn(scheme: MatrixScheme, start: Correlation): Task<Transfer> {
  const { symbols } = scheme;
  const dilation = dilationOf(scheme);
  const common = overCommonDenominator(
    symbols.flat().map((to) => new Fraction(1n, to.denominator)),
  ).denominator;
  const integral = symbols.map((row) => row.map((symbol) => symbol.scale(common)));
  // For each entry (p, q) of F, the taps by the coset whose points they send into Mℤᵈ.
  const taps = symbols.map((_, p) =>
    symbols.map((__, q) => {
      const byCoset = dilation.digits.map((): (State & { numerator: bigint })[] => []);
      integral.forEach((first, i) =>
        integral.forEach((second, j) => {
          for (const { exponent, coefficient } of first[p].multiply(mirror(second[q])).terms()) {
            const tap = { point: [...exponent], i, j, numerator: coefficient.s * coefficient.n };
            byCoset[dilation.cosetOf(exponent.map((index) => -index))].push(tap);
          }
        }),
      );
      return byCoset;
    }),
  );
  const transfer: Transfer = {
    states: [],
    rows: [],
    denominator: common * common * BigInt(dilation.cosets),
  };
  const places = new Map<string, number>();
  const rowOf = (state: State): Transfer['rows'][number] => {
    const key = keyOf(state);
    if (!places.has(key)) {
      places.set(key, transfer.states.push(state) - 1);
      transfer.rows.push({ columns: [], numerators: [] });
    }
    return transfer.rows[places.get(key)!];
  };
  start.forEach((row, i) =>
    row.forEach((symbol, j) =>
      symbol
        .terms()
        .map(({ exponent }) => ({ point: [...exponent], i, j }))
        .filter(leads)
        .forEach(rowOf),
    ),
  );
  let entries = 0;
  for (const [column, state] of transfer.states.entries()) {
    const image = imageOf(state);
    for (const { point, i: p, j: q } of leads(image) ? [state] : [state, image]) {
      const reaching = taps[p][q][dilation.cosetOf(point)];
      for (const { point: offset, i, j, numerator } of reaching) {
        const target = {
          point: dilation.applyInverse(point.map((to, axis) => to + offset[axis])),
          i,
          j,
        };
        if (!leads(target)) continue;
        const { columns, numerators } = rowOf(target);
        if (columns.at(-1) === column) numerators[columns.length - 1] += numerator;
        else numerators[columns.push(column) - 1] = numerator;
        entries++;
      }
      yield 100 * reaching.length;
    }
    if (entries > MOST_ENTRIES) {
      throw new InputError(
        `The mask is too large: its transfer matrix would have over ${MOST_ENTRIES} entries.`,
      );
    }
  }
  return transfer;
}

/** A multiple of a correlation, as integers on the states. */
export function vectorOf({ states }: Transfer, correlation: Correlation): bigint[] {
  return overCommonDenominator(
    states.map(({ point, i, j }) => correlation[i][j].coefficient(point)),
  ).numerators;
}

/** The correlation with these values on the states, whose matrices have `size` rows. */
export function correlationFrom(
  { states }: Transfer,
  values: readonly bigint[],
  size: number,
): Correlation {
  const entries = states.flatMap((state, place) =>
    (leads(imageOf(state)) ? [state] : [state, imageOf(state)]).map((to) => ({
      ...to,
      exponent: to.point,
      coefficient: values[place],
    })),
  );
  return Array.from({ length: size }, (_, i) =>
    Array.from({ length: size }, (__, j) =>
      LaurentPolynomial.fromTerms(
        entries.filter((to) => to.i === i && to.j === j),
        states[0].point.length,
      ),
    ),
  );
}

/** T·vector, rounded to integers. */
export function applyTransfer(
  { rows, denominator }: Transfer,
  vector: readonly bigint[],
): bigint[] {
  return rows.map(({ columns, numerators }) => {
    let sum = 0n;
    for (let at = 0; at < columns.length; at++) sum += numerators[at] * vector[columns[at]];
    return sum / denominator;
  });
}
