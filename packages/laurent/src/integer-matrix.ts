import { nullSpace, rank } from './linear-algebra.js';
import { toNumber } from './rational.js';

/** A square matrix of integers, as a list of rows. */
export type IntegerMatrix = readonly (readonly number[])[];

const ROOT_ITERATIONS = 200;

function minor(matrix: IntegerMatrix, row: number, column: number): IntegerMatrix {
  return matrix.toSpliced(row, 1).map((entries) => entries.toSpliced(column, 1));
}

/** By Laplace's expansion, which suits small matrices and skips the zeros of a diagonal one. */
export function determinantOf(matrix: IntegerMatrix): number {
  if (matrix.length === 0) return 1;
  return matrix[0].reduce(
    (sum, entry, column) =>
      entry === 0 ? sum : sum + (-1) ** column * entry * determinantOf(minor(matrix, 0, column)),
    0,
  );
}

/** The inverse times the determinant. */
export function adjugateOf(matrix: IntegerMatrix): IntegerMatrix {
  return matrix.map((entries, row) =>
    entries.map((_, column) => (-1) ** (row + column) * determinantOf(minor(matrix, column, row))),
  );
}

/** matrix·vector, without negative zeros. */
export function applyMatrix(matrix: IntegerMatrix, vector: readonly number[]): number[] {
  return matrix.map((row) => row.reduce((sum, entry, column) => sum + entry * vector[column], 0));
}

/** The moduli of the simple roots of a monic polynomial, constant term first: Weierstrass's method. */
function rootModuli(coefficients: readonly number[]): number[] {
  type Pair = [real: number, imaginary: number];
  const times = ([a, b]: Pair, [c, d]: Pair): Pair => [a * c - b * d, a * d + b * c];
  const degree = coefficients.length - 1;
  const radius = Math.abs(coefficients[0]) ** (1 / degree);
  const roots = coefficients.slice(1).map((_, index): Pair => {
    const angle = 0.4 + (2 * Math.PI * index) / degree;
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
  for (let iteration = 0; iteration < ROOT_ITERATIONS; iteration++) {
    roots.forEach((root, index) => {
      const value = coefficients.reduceRight<Pair>(
        (sum, coefficient) => {
          const [real, imaginary] = times(sum, root);
          return [real + coefficient, imaginary];
        },
        [0, 0],
      );
      const [x, y] = roots
        .toSpliced(index, 1)
        .reduce((total, other) => times(total, [root[0] - other[0], root[1] - other[1]]), [1, 0]);
      const step = times(value, [x / (x * x + y * y), -y / (x * x + y * y)]);
      roots[index] = [root[0] - step[0], root[1] - step[1]];
    });
  }
  return roots.map((root) => Math.hypot(...root));
}

/**
 * The moduli of the distinct eigenvalues of a regular matrix. The Hankel matrix of the traces of its
 * powers gives, exactly, a polynomial that has each eigenvalue once, so floats meet no multiple root.
 */
export function spectrumOf(matrix: IntegerMatrix): { moduli: number[]; diagonalizable: boolean } {
  const size = matrix.length;
  const powers = [matrix.map((row, i) => row.map((_, j) => BigInt(i === j)))];
  while (powers.length <= 2 * size) {
    powers.push(
      powers
        .at(-1)!
        .map((row) =>
          row.map((_, j) => row.reduce((sum, entry, k) => sum + entry * BigInt(matrix[k][j]), 0n)),
        ),
    );
  }
  const traces = powers.map((power) => power.reduce((sum, row, i) => sum + row[i], 0n));
  const hankel = traces.slice(0, size + 1).map((_, i) => traces.slice(i, i + size + 1));
  const [relation] = nullSpace(hankel);
  const distinct = relation.findLastIndex(({ n }) => n !== 0n);
  return {
    moduli: rootModuli(relation.slice(0, distinct + 1).map(toNumber)),
    diagonalizable: rank(powers.slice(0, size).map((power) => power.flat())) === distinct,
  };
}
