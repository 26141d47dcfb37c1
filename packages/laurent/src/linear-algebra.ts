import { InputError, overCommonDenominator, withJson } from '@anisogrid/basics/internal';
import Fraction from 'fraction.js';
import { toRational, type RationalLike } from './rational.js';

/** A list of rows. */
export type RationalMatrix = readonly (readonly RationalLike[])[];

function integerRows(matrix: RationalMatrix): bigint[][] {
  const width = matrix[0]?.length ?? 0;
  return matrix.map((row, rowIndex) => {
    if (row.length !== width) {
      throw new InputError(`Row ${rowIndex} has ${row.length} entries, but row 0 has ${width}.`);
    }
    const entries = row.map((entry, column) => toRational(entry, `Entry [${rowIndex}, ${column}]`));
    return overCommonDenominator(entries).numerators;
  });
}

/**
 * Fraction-free Gauss–Jordan elimination (Bareiss). Every entry stays a minor of the matrix, so each
 * division is exact and no greatest common divisor is needed. All pivots end up equal to `scale`.
 */
function eliminate(matrix: RationalMatrix): { rows: bigint[][]; pivots: number[]; scale: bigint } {
  const rows = integerRows(matrix);
  const width = rows[0]?.length ?? 0;
  const pivots: number[] = [];
  let scale = 1n;
  for (let column = 0; column < width && pivots.length < rows.length; column++) {
    const top = pivots.length;
    const found = rows.findIndex((row, index) => index >= top && row[column] !== 0n);
    if (found < 0) continue;
    const pivotRow = rows[found];
    rows[found] = rows[top];
    rows[top] = pivotRow;
    const pivot = pivotRow[column];
    for (const row of rows) {
      if (row === pivotRow) continue;
      const factor = row[column];
      for (let index = 0; index < width; index++) {
        if (row[index] === 0n && pivotRow[index] === 0n) continue;
        row[index] = (row[index] * pivot - factor * pivotRow[index]) / scale;
      }
    }
    scale = pivot;
    pivots.push(column);
  }
  return { rows: rows.slice(0, pivots.length), pivots, scale };
}

/** The exact rank. */
export function rank(matrix: RationalMatrix): number {
  return eliminate(matrix).pivots.length;
}

/** An x with Ax = b, or null if there is none. A may have any shape; free unknowns are 0. */
export function solveExactly(
  matrix: RationalMatrix,
  rhs: readonly RationalLike[],
): Fraction[] | null {
  if (rhs.length !== matrix.length) {
    throw new InputError(
      `The matrix has ${matrix.length} rows, but the right-hand side has ${rhs.length} entries.`,
    );
  }
  const width = matrix[0]?.length ?? 0;
  const { rows, pivots, scale } = eliminate(matrix.map((row, index) => [...row, rhs[index]]));
  if (pivots.includes(width)) return null;
  const solution = Array.from({ length: width }, () => new Fraction(0n, 1n));
  pivots.forEach((column, row) => (solution[column] = new Fraction(rows[row][width], scale)));
  return solution.map(withJson);
}

/**
 * A basis of the x with Ax = 0, one vector per free unknown, which is 1 in its own vector and 0 in the
 * others. With `solveExactly` it gives every solution of Ax = b.
 */
export function nullSpace(matrix: RationalMatrix): Fraction[][] {
  const { rows, pivots, scale } = eliminate(matrix);
  const columns = Array.from({ length: matrix[0]?.length ?? 0 }, (_, column) => column);
  return columns
    .filter((column) => !pivots.includes(column))
    .map((free) => {
      const vector = columns.map((column) => new Fraction(BigInt(column === free), 1n));
      pivots.forEach((column, row) => (vector[column] = new Fraction(-rows[row][free], scale)));
      return vector.map(withJson);
    });
}
