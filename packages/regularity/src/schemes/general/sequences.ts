import { overCommonDenominator } from '@anisogrid/basics/internal';
import { LaurentPolynomial, nullSpace, type Dilation, type Fraction } from '@anisogrid/laurent';
import { dilationOf, type MatrixScheme } from '@anisogrid/subdivision';
import { range } from '../../exact/matrix.js';
import { multiIndices, placesIn, type Point } from '../transition.js';

/** A finite sequence of vectors, as the symbol of each entry. */
export type Sequence = LaurentPolynomial[];

/** The axes whose differences are taken together, and how much a step of M stretches them. */
export interface Directions {
  axes: number[];
  stretch: readonly [least: number, greatest: number];
}

/** Each axis apart if M is diagonal. Any other M mixes them. */
export function directionsOf({ diagonal, variables, moduli }: Dilation): Directions[] {
  if (!diagonal) return [{ axes: range(variables), stretch: moduli }];
  return diagonal
    .map(Math.abs)
    .map((factor, axis) => ({ axes: [axis], stretch: [factor, factor] }));
}

/** The centred symbols of all differences of one total order along some axes. */
export function differencesAlong(
  axes: number[],
  variables: number,
  order: number,
): LaurentPolynomial[] {
  const one = LaurentPolynomial.constant(1n, variables);
  return multiIndices(axes.length, order).map((powers) =>
    powers.reduce((product, power, index) => {
      const unit = range(variables).map((axis) => Number(axis === axes[index]));
      const difference = one.subtract(LaurentPolynomial.monomial(unit)).power(power);
      return product.multiply(difference).shift(unit.map((step) => -step * (power >> 1) + 0));
    }, one),
  );
}

/** The sequences that are a vector at the origin. */
const atOrigin = (vector: Fraction[], variables: number): Sequence =>
  vector.map((entry) => LaurentPolynomial.constant(entry, variables));

/** A basis of the rows y with y·ΣA(α) = y for the sum over each coset. */
function constantRows(scheme: MatrixScheme): Fraction[][] {
  const { symbols } = scheme;
  const dilation = dilationOf(scheme);
  return nullSpace(
    dilation.digits.flatMap((digit) =>
      symbols.map((_, j) =>
        symbols.map((row, i) =>
          row[j]
            .polyphase(dilation, digit)
            .sum()
            .sub(Number(i === j)),
        ),
      ),
    ),
  );
}

/**
 * Sequences whose shifts span all that `constantRows` sum to 0: the first differences, and the vectors
 * that those rows annihilate. A scheme converges exactly when it makes these decay.
 */
export function zeroSumSequences(scheme: MatrixScheme): Sequence[] {
  const variables = scheme.dilation.length;
  const zero = LaurentPolynomial.constant(0n, variables);
  const differences = differencesAlong(range(variables), variables, 1).flatMap((difference) =>
    scheme.symbols.map((row, entry) =>
      row.map((_, other) => (other === entry ? difference : zero)),
    ),
  );
  return [...differences, ...nullSpace(constantRows(scheme)).map((to) => atOrigin(to, variables))];
}

/** A vector on Ω as a sequence. */
export function sequenceOf(vector: bigint[], omega: Point[]): Sequence {
  const size = vector.length / omega.length;
  return range(size).map((entry) =>
    LaurentPolynomial.fromTerms(
      omega.map((exponent, place) => ({ exponent, coefficient: vector[place * size + entry] })),
      omega[0].length,
    ),
  );
}

/** The points at which any of the sequences is not 0. */
export const supportOf = (sequences: Sequence[]): Point[] =>
  sequences.flat().flatMap((symbol) => symbol.terms().map(({ exponent }) => [...exponent]));

/** Multiples of the sequences, as integer vectors on an Ω that holds them. */
export function vectorsOf(sequences: Sequence[], omega: Point[]): bigint[][] {
  const placeOf = placesIn(omega);
  return sequences.map((sequence) => {
    const terms = sequence.flatMap((symbol, entry) =>
      symbol.terms().map((term) => ({ ...term, entry })),
    );
    const { numerators } = overCommonDenominator(terms.map(({ coefficient }) => coefficient));
    const vector = new Array<bigint>(omega.length * sequence.length).fill(0n);
    terms.forEach(({ exponent, entry }, index) => {
      vector[placeOf([...exponent])! * sequence.length + entry] = numerators[index];
    });
    return vector;
  });
}
