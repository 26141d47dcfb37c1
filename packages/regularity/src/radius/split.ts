// Invariant subspaces over the rationals, in the manner of Parker's MeatAxe. A proper invariant
// subspace, or its complement for the transposes, meets the kernel of every factor of a matrix's
// minimal polynomial. Floats guess the factors, residues follow the kernel's vectors through the
// family, and integers confirm the subspace.
import { exactRational, Fraction } from '@anisogrid/laurent';
import {
  bitCount,
  convergents,
  distinctIndices,
  largestMagnitude,
  multiplyExactly,
  range,
  toFloats,
  type ExactMatrix,
} from '../exact/matrix.js';
import {
  applyPolynomial,
  dividePolynomials,
  minimalPolynomial,
  modulo,
  primes,
  rowSpace,
  spin,
  squareFreePart,
  toResidues,
  type Residues,
} from '../exact/modular.js';
import { complement, lift, withSmallCoefficients } from '../exact/subspace.js';
import { identity, transposed } from '../floating/dense.js';
import { eigenpairs, type Eigenpair } from '../floating/spectrum.js';
import type { Task } from '../task.js';
import { splitAlong, type Split } from './known-splits.js';

/** Picks the residues of one rational vector, given those of a matrix. */
type Seed = (matrix: Residues, prime: number) => Residues | undefined;

const LARGEST_SIZE_FOR_ALL_FACTORS = 12;
const MOST_PROBES = 12;
const MOST_PRIMES = 600;

const startVector = (size: number): Residues =>
  Float64Array.from(range(size), (index) => 1 + ((index + 3) ** 5 % 1009));

/** Real parts of the eigenvalues, and means of clusters, since a defective eigenvalue scatters. */
function eigenvalueGuesses(pairs: Eigenpair[]): number[] {
  const parts = pairs.flatMap(({ real, imaginary }) => (imaginary > 0 ? [real, real] : [real]));
  parts.sort((first, second) => first - second);
  const guesses = new Set(parts);
  for (const gap of [1e-6, 1e-3]) {
    for (let start = 0, end = 1; end <= parts.length; end++) {
      if (parts[end] - parts[end - 1] < gap * Math.abs(parts[end])) continue;
      guesses.add(parts.slice(start, end).reduce((sum, part) => sum + part) / (end - start));
      start = end;
    }
  }
  return [...guesses].sort((first, second) => Math.abs(second) - Math.abs(first));
}

/** Products of the factors that belong to each small set of eigenvalues, rounded to integers. */
function* factorsFromSubsets(pairs: Eigenpair[], size: number, scale: number): Generator<bigint[]> {
  for (let subset = 1; subset < 2 ** pairs.length; subset++) {
    let polynomial = [1];
    pairs.forEach(({ real, imaginary }, index) => {
      if (!((subset >> index) & 1)) return;
      const [x, y] = [real * scale, imaginary * scale];
      const factor = imaginary > 0 ? [x * x + y * y, -2 * x, 1] : [-x, 1];
      const known = polynomial;
      polynomial = range(known.length + factor.length - 1).map((power) =>
        factor.reduce((sum, entry, j) => sum + entry * (known[power - j] ?? 0), 0),
      );
    });
    const isIntegral = polynomial.every((to) => Math.abs(to - Math.round(to)) < 0.01);
    if (isIntegral && polynomial.length > 2 && polynomial.length <= size / 2 + 1) {
      yield polynomial.map((entry) => BigInt(Math.round(entry)));
    }
  }
}

/** Monic polynomials that may divide the minimal polynomial of the matrix of numerators. */
function* factorGuesses(matrix: ExactMatrix, hints: Fraction[]): Generator<bigint[]> {
  const { size, numerators, denominator } = matrix;
  for (const { s, n, d } of hints)
    if (denominator % d === 0n) yield [-s * n * (denominator / d), 1n];
  const bits = bitCount(largestMagnitude(numerators));
  const exponent = bits - bitCount(denominator);
  const pairs = eigenpairs(toFloats(matrix, exponent));
  const unit = new Fraction(2).pow(exponent).mul(new Fraction(denominator, 1n));
  const guesses = eigenvalueGuesses(pairs);
  const simple = guesses.flatMap((guess) => {
    const value = guess * 2 ** exponent;
    return convergents(value, 1e6).find((to) => Math.abs(to.valueOf() / value - 1) < 1e-9) ?? [];
  });
  hints.splice(0, hints.length, ...simple);
  // A rational eigenvalue of an integer matrix is an integer.
  for (const guess of guesses) {
    if (bits < 45) yield [BigInt(Math.round(-guess * unit.valueOf())), 1n];
    if (bits < 20) continue;
    for (const { s, n, d } of convergents(guess * 2 ** exponent, 1e9)) {
      if (denominator % d === 0n) yield [-s * n * (denominator / d), 1n];
    }
    const { s, n, d } = exactRational(guess).mul(unit);
    if (d === 1n) yield [-s * n, 1n];
  }
  yield [0n, 1n];
  for (const index of range(size)) yield [-numerators[index * (size + 1)], 1n];
  if (size <= LARGEST_SIZE_FOR_ALL_FACTORS && bits < 24) {
    yield* factorsFromSubsets(pairs, size, unit.valueOf());
  }
}

function kernelOf(factor: bigint[], matrix: Residues, prime: number): Residues[] {
  const size = Math.sqrt(matrix.length);
  const polynomial = toResidues(factor, prime);
  if (factor.length === 2) {
    const shifted = matrix.slice();
    for (let at = 0; at < shifted.length; at += size + 1) {
      shifted[at] = modulo(shifted[at] + polynomial[0], prime);
    }
    return rowSpace(shifted, size, prime).kernel();
  }
  const value = identity(size);
  for (let start = 0; start < value.length; start += size) {
    const column = value.subarray(start, start + size);
    column.set(applyPolynomial(polynomial, matrix, column, prime));
  }
  return rowSpace(transposed(value), size, prime).kernel();
}

/** A vector that avoids the top of every Jordan chain. It needs no eigenvalue to be rational. */
const belowJordanChains: Seed = (matrix, prime) => {
  const start = startVector(Math.sqrt(matrix.length));
  const factor = squareFreePart(minimalPolynomial(matrix, start, prime), prime);
  return applyPolynomial(factor, matrix, start, prime);
};

/** The matrices whose eigenvectors are tried: those of the family, then a few products. */
function* probes(family: ExactMatrix[]): Generator<ExactMatrix> {
  yield* family.slice(0, MOST_PROBES);
  for (let index = 1; index < Math.min(family.length, 3); index++) {
    const product = multiplyExactly(family[index], family[index - 1]);
    // Every vector is an eigenvector of 0, so it tells nothing.
    if (product.numerators.some(Boolean)) yield product;
  }
}

/** Coordinates from which zero entries alone keep the others out of reach, about half if possible. */
function closedCoordinates(family: ExactMatrix[]): number[] | undefined {
  const { size } = family[0];
  const targets = range(size).map((from) =>
    range(size).filter((to) =>
      family.some(({ numerators }) => numerators[to * size + from] !== 0n),
    ),
  );
  const closures = range(size).flatMap((start) => {
    const reached = new Set([start]);
    for (const from of reached) {
      if (reached.size === size) return [];
      for (const to of targets[from]) reached.add(to);
    }
    return reached.size < size ? [[...reached].sort((first, second) => first - second)] : [];
  });
  const imbalance = ({ length }: number[]): number => Math.abs(2 * length - size);
  return closures.sort((first, second) => imbalance(first) - imbalance(second))[0];
}

/**
 * A proper invariant subspace, if one is found: the search is thorough but not complete. `hints`
 * carries likely eigenvalues from a family to its blocks, which saves most decompositions.
 */
export function* findSplit(all: ExactMatrix[], hints: Fraction[]): Task<Split | undefined> {
  const family = distinctIndices(all).map((index) => all[index]);
  const { size } = all[0];
  if (size === 1 || family.length === 0) return undefined;
  const firstPrime = primes().next().value;
  const reduce = (matrix: ExactMatrix, prime: number, dual: boolean): Residues => {
    const residues = toResidues(matrix.numerators, prime);
    return dual ? transposed(residues) : residues;
  };
  const direct = family.map((matrix) => reduce(matrix, firstPrime, false));
  const sides = [direct.map(transposed), direct];

  function* trySeed(probe: ExactMatrix, seed: Seed): Task<Split | undefined> {
    for (const [side, matrices] of sides.entries()) {
      const dual = side === 0;
      const seedsAt = (prime: number): Residues[] =>
        [seed(reduce(probe, prime, dual), prime)].filter((vector) => vector !== undefined);
      const first = spin(matrices, seedsAt(firstPrime), firstPrime);
      const dimension = first.rows.length;
      yield 3 * size ** 3;
      if (dimension === 0 || dimension === size) continue;
      const split = yield* lift(
        (prime) => {
          if (prime === firstPrime) return first;
          // A line is spanned by its seed, and needs the family only for its size.
          const needed = dimension > 1 ? family : family.slice(0, 1);
          const reduced = needed.map((matrix) => reduce(matrix, prime, dual));
          return spin(reduced, seedsAt(prime), prime, dimension);
        },
        function* (guess) {
          if (guess.pivots.length === 0) return undefined;
          return yield* splitAlong(all, withSmallCoefficients(dual ? complement(guess) : guess));
        },
        MOST_PRIMES,
      );
      if (split) return split;
    }
    return undefined;
  }

  function* tryZeros(): Task<Split | undefined> {
    const closed = closedCoordinates(family);
    if (!closed) return undefined;
    const rest = range(size).filter((index) => !closed.includes(index));
    const numerators = new Array<bigint>(closed.length * rest.length).fill(0n);
    return yield* splitAlong(all, { pivots: closed, rest, numerators, denominator: 1n });
  }

  // A split by zeros is the cheapest, and keeps a nonnegative family so.
  const byZeros = yield* tryZeros();
  if (byZeros) return byZeros;
  for (const probe of probes(family)) {
    const residues = reduce(probe, firstPrime, false);
    const minimal = minimalPolynomial(residues, startVector(size), firstPrime);
    const tried = new Set<string>();
    yield 30 * size ** 3;
    for (const factor of factorGuesses(probe, hints)) {
      const { remainder } = dividePolynomials(minimal, toResidues(factor, firstPrime), firstPrime);
      if (remainder.length > 0 || tried.has(`${factor}`)) continue;
      tried.add(`${factor}`);
      const nullity = kernelOf(factor, residues, firstPrime).length;
      for (const place of nullity > 1 ? [0, -1] : [0]) {
        const split = yield* trySeed(probe, (to, prime) => kernelOf(factor, to, prime).at(place));
        if (split) return split;
      }
      // Norton's criterion: this eigenvector, left or right, would have shown any subspace.
      if (nullity === 1) return undefined;
    }
    const split = yield* trySeed(probe, belowJordanChains);
    if (split) return split;
  }
  return undefined;
}
