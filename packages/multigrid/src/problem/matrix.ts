// A user's matrix. Its entries are checked as a kernel reads them, and their faults are named here.
import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { MatrixProblem, NumericArray, Problem, SparseMatrix } from '../types.js';
import { checkKeys, checkNumber, formatShape, isNumericArray } from './checks.js';

/** How a matrix lies on its grid, as far as a sample of its rows shows. Only speed rests on it. */
export interface MatrixPattern {
  /** The offsets of its entries off the diagonal, per axis of the grid. */
  readonly offsets: readonly (readonly number[])[];
  /** The axes whose two ends it joins. */
  readonly periodic: readonly boolean[];
  /** Set if one of those entries is positive. */
  readonly isSigned: boolean;
}

const MAX_REACH = 3;
const SAMPLED_ROWS = 2000;
const [GUESSED_FROM, MOST_STRIDES] = [20, 6];
const KEYS = ['rowPointers', 'columnIndices', 'values'];

/** An entry may be stored in pieces, which add up. */
export function entryAt(
  { rowPointers, columnIndices, values }: SparseMatrix,
  row: number,
  column: number,
): number {
  let total = 0;
  const end = Math.min(rowPointers[row + 1], values.length);
  for (let entry = Math.max(0, rowPointers[row]); entry < end; entry++) {
    if (columnIndices[entry] === column) total += values[entry];
  }
  return total;
}

function readRows(value: unknown): SparseMatrix {
  const given = checkKeys('matrix', value, KEYS);
  const [rowPointers, columnIndices, values] = KEYS.map((key): NumericArray => {
    const array = given[key];
    if (!isNumericArray(array)) throw new InputError(`matrix.${key} must be an array of numbers.`);
    return array;
  });
  if (rowPointers.length < 2) throw new InputError('The matrix has no rows.');
  const last = rowPointers[rowPointers.length - 1];
  if (rowPointers[0] !== 0 || last !== values.length || columnIndices.length !== values.length) {
    throw new InputError(
      `matrix.rowPointers must run from 0 to the number of entries, but it runs from ${rowPointers[0]} to ` +
        `${last}, with ${columnIndices.length} column indices and ${values.length} values.`,
    );
  }
  return { rowPointers, columnIndices, values };
}

/** Visits the entries off the diagonal in about so many rows, until `visit` returns false. Returns whether it never did. */
function forSampledEntries(
  { rowPointers, columnIndices, values }: SparseMatrix,
  rows: number,
  visit: (row: number, column: number, value: number) => boolean,
): boolean {
  const size = rowPointers.length - 1;
  for (let k = 0; k < Math.min(size, rows); k++) {
    // Row 0 lies at every seam.
    const row = size > rows ? Math.floor(((k * 0.618033988749895) % 1) * size) : k;
    const end = Math.min(rowPointers[row + 1], values.length);
    for (let entry = Math.max(0, rowPointers[row]); entry < end; entry++) {
      const [column, value] = [columnIndices[entry], values[entry]];
      if (column !== row && value !== 0 && !visit(row, column, value)) return false;
    }
  }
  return true;
}

/** Null if an entry joins points that lie far apart. */
function patternOf(matrix: SparseMatrix, shape: readonly number[]): MatrixPattern | null {
  const strides = shape.map((_, axis) => product(shape.slice(axis + 1)));
  const periodic = shape.map(() => false);
  const offsets = new Map<number, number[]>();
  const offset = shape.map(() => 0);
  let isSigned = false;
  const fits = forSampledEntries(matrix, SAMPLED_ROWS, (row, column, value) => {
    isSigned ||= value > 0;
    let code = 0;
    for (let axis = 0; axis < shape.length; axis++) {
      const length = shape[axis];
      let step =
        (Math.floor(column / strides[axis]) % length) - (Math.floor(row / strides[axis]) % length);
      const around = length - Math.abs(step);
      if ((length > 2 && around === 1) || (Math.abs(step) > MAX_REACH && around <= MAX_REACH)) {
        step = -Math.sign(step) * around;
        periodic[axis] = true;
      }
      if (!(Math.abs(step) <= MAX_REACH)) return false;
      code = code * (2 * MAX_REACH + 1) + (offset[axis] = step);
    }
    if (!offsets.has(code)) offsets.set(code, offset.slice());
    return true;
  });
  return fits ? { offsets: [...offsets.values()], periodic, isSigned } : null;
}

/** The grid of two or three axes on which the rows of a matrix seem to lie, if there is one. */
export function guessGrid(matrix: SparseMatrix): number[] | undefined {
  const size = matrix.rowPointers.length - 1;
  // A step along an axis is the distance from some row to one of its columns, and divides the size.
  const strides = new Set<number>();
  forSampledEntries(matrix, GUESSED_FROM, (row, column) => {
    if (column - row > 1 && size % (column - row) === 0) strides.add(column - row);
    return strides.size <= MOST_STRIDES;
  });
  const rising = [...strides].sort((a, b) => a - b);
  const planes = rising.map((line) => [size / line, line]);
  const boxes = rising.flatMap((line) =>
    rising
      .filter((slice) => slice > line && slice % line === 0)
      .map((slice) => [size / slice, slice / line, line]),
  );
  // A mesh that is numbered row by row has many offsets, of which each row uses few.
  const isStencil = (shape: number[]): boolean =>
    (patternOf(matrix, shape)?.offsets.length ?? Infinity) < (1.5 * matrix.values.length) / size;
  return [...boxes, ...planes].find(isStencil);
}

export function readMatrix(
  value: unknown,
  shape: readonly number[],
): { matrix: SparseMatrix; pattern: MatrixPattern | null } {
  const matrix = readRows(value);
  const [rows, size] = [matrix.rowPointers.length - 1, product(shape)];
  if (rows !== size)
    throw new InputError(
      `The matrix has ${rows} rows, but the grid ${formatShape(shape)} has ${size} points.`,
    );
  return { matrix, pattern: patternOf(matrix, shape) };
}

/** Names the fault of a row's pointers, column indices, values or diagonal entry. */
export function refuseRow(matrix: SparseMatrix, row: number): never {
  const { rowPointers, columnIndices, values } = matrix;
  const [first, end] = [rowPointers[row], rowPointers[row + 1]];
  const size = rowPointers.length - 1;
  const isSound = Number.isInteger(end) && end >= first && end <= values.length;
  for (let entry = first; isSound && entry < end; entry++) {
    const column = columnIndices[entry];
    if (!Number.isInteger(column) || column < 0 || column >= size)
      throw new InputError(
        `Row ${row} of the matrix has the column index ${column}, outside 0 to ${size - 1}.`,
      );
    checkNumber(`The matrix entry [${row}, ${column}]`, values[entry], 'finite');
  }
  if (!isSound)
    throw new InputError(
      `matrix.rowPointers must be whole numbers that never fall; entry ${row + 1} is not.`,
    );
  let other = 0;
  while (other < size && entryAt(matrix, other, other) <= 0) other++;
  const advice = other === size ? ' Negate it and the right-hand side.' : '';
  throw indefinite(`its diagonal entry [${row}, ${row}] is ${entryAt(matrix, row, row)}.${advice}`);
}

const indefinite = (evidence: string): InputError =>
  new InputError(`The matrix is not positive semidefinite: ${evidence}`);

export function refuseIndefinite(): never {
  throw indefinite('there is a vector v with vᵀAv < 0.');
}

/** The entry is too large, or differs from its mirror image by more than `asymmetry` of its bound. */
export function refuseEntry(
  matrix: SparseMatrix,
  row: number,
  column: number,
  asymmetry: number,
): never {
  const [value, image] = [entryAt(matrix, row, column), entryAt(matrix, column, row)];
  const [own, other] = [row, column].map((at) => entryAt(matrix, at, at));
  const entry = `entry [${row}, ${column}] is ${value}`;
  if (!(Math.abs(value - image) > (asymmetry / 2) * Math.sqrt(own) * Math.sqrt(other)))
    throw indefinite(`${entry}, too large for the diagonal entries ${own} and ${other}.`);
  const advice =
    ' If it holds one triangle, store both, or write "symmetric" in the Matrix Market banner.';
  throw new InputError(
    `The matrix is not symmetric: ${entry}, but [${column}, ${row}] is ${image}.${value * image === 0 ? advice : ''}`,
  );
}

export function refuseOffGrid(shape: readonly number[]): never {
  throw new InputError(
    `The method names the levels of a grid, but the matrix does not fit the grid ${formatShape(shape)}: it joins points ` +
      `more than ${MAX_REACH} steps apart. Give its shape, with the last axis fastest, or leave the method to the solver.`,
  );
}

/** A matrix on no grid lies along one axis. */
export const withShape = (problem: Problem | MatrixProblem): Problem =>
  problem.shape === undefined && problem.matrix !== undefined
    ? { ...problem, shape: [readRows(problem.matrix).rowPointers.length - 1] }
    : (problem as Problem);
