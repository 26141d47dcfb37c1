import { magnitude } from '@anisogrid/basics/internal';
import type { Task } from '../task.js';
import {
  bitCount,
  largestMagnitude,
  lowestTerms,
  multiplyIntegers,
  range,
  type ExactMatrix,
  type Scaled,
} from './matrix.js';
import { invert, modulo, primes, rowSpace, spin, toResidues, type Echelon } from './modular.js';

/** A subspace. Its basis is the identity in the rows `pivots`, and the numbers in the rows `rest`. */
export interface Subspace extends Scaled {
  pivots: number[];
  rest: number[];
}

/** The basis vectors, each multiplied by the denominator. */
export function basisVectors({ pivots, rest, numerators, denominator }: Subspace): bigint[][] {
  return pivots.map((pivot, j) => {
    const vector = new Array<bigint>(pivots.length + rest.length).fill(0n);
    vector[pivot] = denominator;
    rest.forEach((row, i) => (vector[row] = numerators[i * pivots.length + j]));
    return vector;
  });
}

/** Whether the subspace holds the vector. */
function contains(space: Subspace, vector: readonly bigint[]): boolean {
  const { pivots, rest, numerators, denominator } = space;
  return rest.every(
    (row, i) =>
      vector[row] * denominator ===
      pivots.reduce((sum, pivot, j) => sum + numerators[i * pivots.length + j] * vector[pivot], 0n),
  );
}

/** The orthogonal complement. */
export function complement({ pivots, rest, numerators, denominator }: Subspace): Subspace {
  const negated = pivots.flatMap((_, j) => rest.map((__, i) => -numerators[i * pivots.length + j]));
  return { pivots: rest, rest: pivots, numerators: negated, denominator };
}

/** The same subspace with coefficients of at most 2, so that its basis is well conditioned. */
export function withSmallCoefficients(space: Subspace): Subspace {
  const [pivots, rest] = [[...space.pivots], [...space.rest]];
  const width = pivots.length;
  let { numerators, denominator } = space;
  for (let largest; (largest = largestMagnitude(numerators)) > 2n * denominator;) {
    const [old, scale] = [numerators, denominator];
    const place = old.findIndex((entry) => magnitude(entry) === largest);
    const [row, column] = [Math.floor(place / width), place % width];
    const exchanged = old.map((entry, index) => {
      const [i, j] = [Math.floor(index / width), index % width];
      if (i === row) return j === column ? scale * scale : -entry * scale;
      if (j === column) return entry * scale;
      return entry * old[place] - old[i * width + column] * old[row * width + j];
    });
    ({ numerators, denominator } = lowestTerms(exchanged, old[place] * scale));
    [pivots[column], rest[row]] = [rest[row], pivots[column]];
  }
  const rows = range(rest.length).sort((first, second) => rest[first] - rest[second]);
  return {
    pivots,
    rest: rows.map((row) => rest[row]),
    numerators: rows.flatMap((row) => numerators.slice(row * width, (row + 1) * width)),
    denominator,
  };
}

function part(matrix: ExactMatrix, rows: number[], columns: number[]): bigint[] {
  const entries: bigint[] = [];
  for (const i of rows)
    for (const j of columns) entries.push(matrix.numerators[i * matrix.size + j]);
  return entries;
}

/** The family on a nonzero subspace, in its basis, or `undefined` if that is not invariant. */
export function* restrict(
  family: readonly ExactMatrix[],
  { pivots, rest, numerators, denominator }: Subspace,
): Task<ExactMatrix[] | undefined> {
  const restricted: ExactMatrix[] = [];
  for (const matrix of family) {
    const imageRows = (rows: number[]): bigint[] => {
      const direct = part(matrix, rows, pivots).map((entry) => entry * denominator);
      if (rest.length === 0) return direct;
      const through = multiplyIntegers(part(matrix, rows, rest), numerators, rest.length);
      return direct.map((entry, index) => entry + through[index]);
    };
    const image = imageRows(pivots);
    const expected = multiplyIntegers(numerators, image, pivots.length);
    if (imageRows(rest).some((to, index) => to * denominator !== expected[index])) return undefined;
    restricted.push({
      size: pivots.length,
      ...lowestTerms(image, matrix.denominator * denominator),
    });
    yield 50 * pivots.length * (rest.length + 1) * matrix.size;
  }
  return restricted;
}

/** The matrix modulo an invariant subspace. */
export function quotient(matrix: ExactMatrix, space: Subspace): ExactMatrix {
  const { pivots, rest, numerators, denominator } = space;
  const through = multiplyIntegers(numerators, part(matrix, pivots, rest), pivots.length);
  const entries = part(matrix, rest, rest).map((to, index) => to * denominator - through[index]);
  return { size: rest.length, ...lowestTerms(entries, matrix.denominator * denominator) };
}

/** Small fractions with these residues, if there are any: Wang's rational reconstruction. */
function reconstruct(residues: bigint[], modulus: bigint): Scaled | undefined {
  const limit = 1n << BigInt((bitCount(modulus) >> 1) - 3);
  let denominator = 1n;
  for (const residue of residues) {
    let [last, current, lastFactor, factor] = [modulus, (residue * denominator) % modulus, 0n, 1n];
    while (current > limit) {
      const whole = last / current;
      [last, current] = [current, last - whole * current];
      [lastFactor, factor] = [factor, lastFactor - whole * factor];
    }
    denominator *= magnitude(factor);
    if (denominator > limit) return undefined;
  }
  const numerators = residues.map((residue) => {
    const numerator = (residue * denominator) % modulus;
    return numerator > modulus / 2n ? numerator - modulus : numerator;
  });
  return { numerators, denominator };
}

/**
 * Recovers a rational subspace from its images modulo primes. `confirm` must test the guess in
 * exact arithmetic, so unlucky primes cost time and never truth.
 */
export function* lift<Result>(
  modular: (prime: number) => Echelon,
  confirm: (guess: Subspace) => Task<Result | undefined>,
  mostPrimes = Infinity,
): Task<Result | undefined> {
  // An unlucky prime shows other pivots, and so gathers in an entry of its own.
  const gathered = new Map<string, { residues: bigint[]; modulus: bigint; nextTry: bigint }>();
  for (const prime of primes()) {
    if (mostPrimes-- <= 0) break;
    const space = modular(prime);
    yield space.size ** 3;
    const { pivots, rows } = space.reduced();
    const rest = range(space.size).filter((index) => !pivots.includes(index));
    const fresh = rest.flatMap((index) => rows.map((row) => row[index]));
    const state = gathered.get(`${pivots}`) ?? {
      residues: fresh.map(() => 0n),
      modulus: 1n,
      nextTry: 1n,
    };
    gathered.set(`${pivots}`, state);
    const inverse = invert(Number(state.modulus % BigInt(prime)), prime);
    state.residues = state.residues.map((residue, index) => {
      const known = Number(residue % BigInt(prime));
      return residue + state.modulus * BigInt(modulo((fresh[index] - known) * inverse, prime));
    });
    state.modulus *= BigInt(prime);
    if (state.modulus < state.nextTry) continue;
    state.nextTry = state.modulus << BigInt(bitCount(state.modulus) >> 2);
    const coefficients = reconstruct(state.residues, state.modulus);
    const result = coefficients && (yield* confirm({ pivots, rest, ...coefficients }));
    if (result !== undefined) return result;
  }
  return undefined;
}

/** The vectors that a row-major integer matrix, `width` wide, maps to 0. */
export function* nullSpace(matrix: bigint[], width: number): Task<Subspace> {
  const rows = range(matrix.length / width).map((i) => matrix.slice(i * width, (i + 1) * width));
  const span = yield* lift(
    (prime) => rowSpace(toResidues(matrix, prime), width, prime),
    function* (guess) {
      yield matrix.length;
      return rows.every((row) => contains(guess, row)) ? guess : undefined;
    },
  );
  return complement(span!);
}

/** A basis of the null space. */
export function* kernel(matrix: bigint[], width: number): Task<bigint[][]> {
  return basisVectors(yield* nullSpace(matrix, width));
}

/** A subspace in the basis of one that holds it, if its pivots are among the other's. */
export function within(inner: Subspace, outer: Subspace): Subspace | undefined {
  if (!inner.pivots.every((pivot) => outer.pivots.includes(pivot))) return undefined;
  const basis = basisVectors(inner);
  const rest = range(outer.pivots.length).filter((to) => !inner.pivots.includes(outer.pivots[to]));
  return {
    pivots: inner.pivots.map((pivot) => outer.pivots.indexOf(pivot)),
    rest,
    numerators: rest.flatMap((place) => basis.map((vector) => vector[outer.pivots[place]])),
    denominator: inner.denominator,
  };
}

/** The eigenvectors of a matrix for the eigenvalue numerator/denominator. */
export function eigenspace(
  matrix: ExactMatrix,
  numerator: bigint,
  denominator: bigint,
): Task<bigint[][]> {
  const shifted = matrix.numerators.map(
    (entry, index) =>
      entry * denominator - (index % (matrix.size + 1) === 0 ? numerator * matrix.denominator : 0n),
  );
  return kernel(shifted, matrix.size);
}

/** A subspace with the family restricted to it. */
export interface Restriction {
  space: Subspace;
  family: ExactMatrix[];
}

/**
 * The smallest invariant subspace that holds the seeds. It is exact: a rank modulo a prime is never
 * above the true rank, and the result is checked to be invariant and to hold the seeds.
 */
export function* invariantSpan(
  family: readonly ExactMatrix[],
  seeds: bigint[][],
  chooseBasis = (space: Subspace): Subspace => space,
): Task<Restriction> {
  const found = yield* lift(
    (prime) =>
      spin(
        family.map(({ numerators }) => toResidues(numerators, prime)),
        seeds.map((seed) => toResidues(seed, prime)),
        prime,
      ),
    function* (guess) {
      if (!seeds.every((seed) => contains(guess, seed))) return undefined;
      const space = chooseBasis(guess);
      if (space.pivots.length === 0) {
        return { space, family: family.map(() => ({ size: 0, numerators: [], denominator: 1n })) };
      }
      const restricted = yield* restrict(family, space);
      return restricted && { space, family: restricted };
    },
  );
  return found!;
}
