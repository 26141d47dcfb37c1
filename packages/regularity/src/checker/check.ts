import {
  absolute,
  commonDivisor,
  demand,
  dot,
  multiply,
  readIndex,
  readInteger,
  readIntegers,
  readList,
  readRatio,
  readRows,
  reduced,
  Rejection,
  rowSumNorm,
  type Check,
  type Matrix,
  type Ratio,
  type Rows,
} from './arithmetic.js';
import { checkCone, checkGrowth } from './cone.js';
import { checkForms } from './forms.js';
import { checkEllipsoid, checkPolytope } from './norms.js';
import { compareRadius } from './powers.js';

type Fields = Record<string, unknown>;

interface Block {
  family: Matrix[];
  proof: Fields;
}

/** The bounds that a certificate proves, or the part of it that fails and why. */
export type Outcome =
  | { valid: true; lower: Ratio; upper: Ratio }
  | { valid: false; part: 'structure' | 'lower' | 'upper'; reason: string };

/** Proofs that `checkUpper` has accepted, with the matrices and the bound for which it did. */
export type Memory = WeakMap<object, { matrices: string; upper: Ratio }>;

const DEEPEST_PROOF = 1000;

function readFamily(value: unknown): Matrix[] {
  const matrices = readList(value, 'matrices');
  const size = readList(matrices[0], 'A matrix').length;
  demand(size > 0, 'A matrix must not be empty.');
  return matrices.map((matrix) => {
    const ratios = readList(matrix, 'A matrix', size).map((row) =>
      readList(row, 'A row', size).map((entry) => readRatio(entry, "A matrix's entry")),
    );
    let common = 1n;
    for (const { denominator } of ratios.flat()) {
      common *= denominator / commonDivisor(common, denominator);
    }
    const rows = ratios.map((row) => row.map((to) => (to.numerator * common) / to.denominator));
    return reduced(rows, common);
  });
}

/** The two diagonal blocks of the family, once the subspace is seen to be invariant. */
function* split(family: Matrix[], proof: Fields): Check<[Matrix[], Matrix[]]> {
  const size = family[0].rows.length;
  const pivots = readList(proof.pivots, 'pivots').map((to) => readIndex(to, 'pivot', 0, size - 1));
  const rest = [...family[0].rows.keys()].filter((index) => !pivots.includes(index));
  demand(
    pivots.length > 0 && rest.length > 0 && pivots.length + rest.length === size,
    'The pivots must be some, but not all, of the rows, each named once.',
  );
  const coefficients = readRows(proof.coefficients, 'coefficients', rest.length, pivots.length);
  const scale = readInteger(proof.denominator, 'denominator');
  demand(scale > 0n, 'A denominator must be positive.');
  const combine = (first: Rows, sign: bigint, second: Rows): Rows =>
    first.map((row, i) => row.map((entry, j) => scale * entry + sign * second[i][j]));
  const blocks: [Matrix[], Matrix[]] = [[], []];
  for (const { rows, denominator } of family) {
    const part = (down: number[], across: number[]): Rows =>
      down.map((i) => across.map((j) => rows[i][j]));
    const imageOfBasis = (down: number[]): Rows =>
      combine(part(down, pivots), 1n, multiply(part(down, rest), coefficients));
    const restriction = imageOfBasis(pivots);
    const leak = combine(imageOfBasis(rest), -1n, multiply(coefficients, restriction));
    demand(rowSumNorm(leak) === 0n, 'A subspace is not invariant.');
    const quotient = combine(part(rest, rest), -1n, multiply(coefficients, part(pivots, rest)));
    blocks[0].push(reduced(restriction, denominator * scale));
    blocks[1].push(reduced(quotient, denominator * scale));
    yield size ** 2;
  }
  return blocks;
}

function balance(family: Matrix[], proof: Fields): Matrix[] {
  const exponents = readList(proof.exponents, 'exponents', family[0].rows.length).map((to) =>
    readIndex(to, 'An exponent', 0, 2 ** 20),
  );
  const largest = Math.max(...exponents);
  return family.map(({ rows, denominator }) =>
    reduced(
      rows.map((row, i) => row.map((to, j) => to << BigInt(largest + exponents[i] - exponents[j]))),
      denominator << BigInt(largest),
    ),
  );
}

/** The joint spectral radius of the family is the largest of those of these blocks. */
function* diagonalBlocks(family: Matrix[], node: unknown, depth: number): Check<Block[]> {
  demand(depth <= DEEPEST_PROOF, `A proof may be ${DEEPEST_PROOF} deep at most.`);
  const proof = Object(node) as Fields;
  if (proof.kind === 'balance') {
    return yield* diagonalBlocks(balance(family, proof), proof.proof, depth + 1);
  }
  if (proof.kind !== 'split') return [{ family, proof }];
  const [restriction, quotient] = yield* split(family, proof);
  return [
    ...(yield* diagonalBlocks(restriction, proof.subspace, depth + 1)),
    ...(yield* diagonalBlocks(quotient, proof.quotient, depth + 1)),
  ];
}

function* checkLower(blocks: Block[], certificate: Fields, lower: Ratio): Check {
  const { family } = blocks[readIndex(certificate.block, 'block', 0, blocks.length - 1)];
  const factors = readList(certificate.product, 'product').map(
    (index) => family[readIndex(index, 'A factor', 0, family.length - 1)],
  );
  demand(factors.length > 0, 'The product must not be empty.');
  if (lower.numerator === 0n) return;
  if (certificate.growingVector !== undefined) {
    return checkGrowth(factors, certificate.growingVector, lower);
  }
  if (certificate.eigenvector === undefined) {
    const comparison = yield* compareRadius(factors, lower);
    demand(comparison === 'at-least', 'The product does not reach the lower bound.');
    return;
  }
  const vector = readIntegers(certificate.eigenvector, 'eigenvector', family[0].rows.length);
  let [image, least] = [vector, 1n];
  for (const { rows, denominator } of factors) {
    image = rows.map((row) => dot(row, image) * lower.denominator);
    least *= denominator * lower.numerator;
  }
  const place = vector.findIndex((entry) => entry !== 0n);
  demand(
    place >= 0 &&
      image.every((entry, i) => entry * vector[place] === image[place] * vector[i]) &&
      absolute(image[place]) >= least * absolute(vector[place]),
    'The eigenvector does not show that the product reaches the lower bound.',
  );
}

/** Zero matrices, repeats and negated repeats do not change the radius. */
function distinct(family: Matrix[]): Matrix[] {
  const kept: Matrix[] = [];
  for (const matrix of family) {
    const repeats = ({ rows, denominator }: Matrix): boolean =>
      denominator === matrix.denominator &&
      [1n, -1n].some((sign) =>
        rows.every((row, i) => row.every((entry, j) => entry === sign * matrix.rows[i][j])),
      );
    if (rowSumNorm(matrix.rows) > 0n && !kept.some(repeats)) kept.push(matrix);
  }
  return kept;
}

function* checkProof({ family: all, proof }: Block, upper: Ratio): Check {
  if (proof.kind === 'row-sums') {
    demand(
      all.every(
        (to) => rowSumNorm(to.rows) * upper.denominator <= upper.numerator * to.denominator,
      ),
      'A row sum exceeds the upper bound.',
    );
    return;
  }
  const family = distinct(all);
  demand(family.length > 0 && upper.numerator > 0n, 'Only row sums can show a radius of 0.');
  if (proof.kind === 'ellipsoid') return yield* checkEllipsoid(family, proof, upper);
  if (proof.kind === 'forms') return yield* checkForms(family, proof, upper);
  if (proof.kind === 'polytope') return yield* checkPolytope(family, proof, upper);
  if (proof.kind === 'cone') return yield* checkCone(family, proof, upper);
  demand(proof.kind === 'powers', 'A proof is of an unknown kind.');
  demand(family.length === 1, 'Powers bound only a single matrix.');
  const comparison = yield* compareRadius(family, upper);
  demand(comparison === 'below', 'The powers of a matrix exceed the upper bound.');
}

/** Checks the upper bound on one block, unless `memory` shows that this has been done. */
export function* checkUpper(block: Block, upper: Ratio, memory?: Memory): Check {
  const matrices = memory ? block.family.map((to) => `${to.rows}/${to.denominator}`).join(';') : '';
  const known = memory?.get(block.proof);
  const isKnown =
    known?.matrices === matrices &&
    known.upper.numerator * upper.denominator <= upper.numerator * known.upper.denominator;
  if (isKnown) return;
  yield* checkProof(block, upper);
  memory?.set(block.proof, { matrices, upper });
}

/** Checks a certificate of version 1, in integers. It trusts nothing in it. */
export function* check(certificate: Fields, memory?: Memory): Check<Outcome> {
  let part: 'structure' | 'lower' | 'upper' = 'structure';
  try {
    const lower = readRatio(certificate.lower, 'lower');
    const upper = readRatio(certificate.upper, 'upper');
    demand(
      [lower, upper].every(({ numerator }) => numerator === absolute(numerator)),
      'The bounds must not be negative.',
    );
    const blocks = yield* diagonalBlocks(readFamily(certificate.matrices), certificate.proof, 0);
    part = 'lower';
    yield* checkLower(blocks, certificate, lower);
    part = 'upper';
    for (const block of blocks) yield* checkUpper(block, upper, memory);
    return { valid: true, lower, upper };
  } catch (error) {
    if (error instanceof Rejection) return { valid: false, part, reason: error.message };
    throw error;
  }
}
