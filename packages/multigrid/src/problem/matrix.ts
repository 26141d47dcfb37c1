import { InputError } from '@anisogrid/laurent';
import type { NumericArray, SparseMatrix } from '../types.js';
import {
  checkKeys,
  checkNumber,
  formatIndex,
  formatShape,
  isNumericArray,
  product,
} from './checks.js';

/** How a matrix lies on its grid. */
export interface MatrixPattern {
  /** The offsets of its entries off the diagonal, per axis of the grid. */
  readonly offsets: readonly (readonly number[])[];
  /** For each stored entry, its place in `offsets`, or −1 for the diagonal and for zeros. */
  readonly offsetOfEntry: Int16Array;
  /** The axes whose two ends it joins. */
  readonly periodic: readonly boolean[];
}

const MAX_REACH = 3;

// The size of a hash table, and Knuth's multiplier for it.
const RECENT = 4096;
const SCRAMBLE = 0x9e3779b1;

/** An entry may be stored in pieces, which add up. */
export function entryAt(
  { rowPointers, columnIndices, values }: SparseMatrix,
  row: number,
  column: number,
): number {
  let total = 0;
  for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++) {
    if (columnIndices[entry] === column) total += values[entry];
  }
  return total;
}

function staysInside(point: number[], offset: number[], shape: readonly number[]): boolean {
  for (let axis = 0; axis < shape.length; axis++)
    if ((point[axis] + offset[axis]) >>> 0 >= shape[axis]) return false;
  return true;
}

function checkStructure(value: unknown, shape: readonly number[]): SparseMatrix {
  const given = checkKeys('matrix', value, ['rowPointers', 'columnIndices', 'values']);
  const [rowPointers, columnIndices, values] = ['rowPointers', 'columnIndices', 'values'].map(
    (key): NumericArray => {
      const array = given[key];
      if (!isNumericArray(array))
        throw new InputError(`matrix.${key} must be an array of numbers.`);
      return array;
    },
  );
  const size = product(shape);
  if (rowPointers.length !== size + 1) {
    throw new InputError(
      `The matrix has ${rowPointers.length - 1} rows, but the grid ${formatShape(shape)} has ${size} points.`,
    );
  }
  if (
    rowPointers[0] !== 0 ||
    rowPointers[size] !== values.length ||
    columnIndices.length !== values.length
  ) {
    throw new InputError(
      `matrix.rowPointers must run from 0 to the number of entries, but it runs from ${rowPointers[0]} to ` +
        `${rowPointers[size]}, with ${columnIndices.length} column indices and ${values.length} values.`,
    );
  }
  for (let row = 0; row < size; row++) {
    if (!Number.isInteger(rowPointers[row + 1]) || rowPointers[row + 1] < rowPointers[row]) {
      throw new InputError(
        `matrix.rowPointers must be whole numbers that never fall; entry ${row + 1} is not.`,
      );
    }
    for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++) {
      const column = columnIndices[entry];
      if (!Number.isInteger(column) || column < 0 || column >= size) {
        throw new InputError(
          `Row ${row} of the matrix has the column index ${column}, outside 0 to ${size - 1}.`,
        );
      }
      if (!Number.isFinite(values[entry]))
        checkNumber(`The matrix entry [${row}, ${column}]`, values[entry], 'finite');
    }
  }
  return { rowPointers, columnIndices, values };
}

/** Checks that a matrix is one of short offsets on the grid. Its values are checked once stored. */
export function readMatrix(
  value: unknown,
  shape: readonly number[],
): { matrix: SparseMatrix; pattern: MatrixPattern } {
  const matrix = checkStructure(value, shape);
  const { rowPointers, columnIndices, values } = matrix;
  const strides = shape.map((_, axis) => product(shape.slice(axis + 1)));
  const periodic = shape.map(() => false);
  const offsets: number[][] = [];
  const width = 2 * MAX_REACH + 1;
  const placeByCode = new Int16Array(width ** shape.length).fill(-1);
  const offsetOfEntry = new Int16Array(values.length).fill(-1);
  const distances: number[] = [];

  function placeOf(row: number, column: number): number {
    let code = 0;
    const offset = shape.map((length, axis) => {
      let step =
        (Math.floor(column / strides[axis]) % length) - (Math.floor(row / strides[axis]) % length);
      const around = length - Math.abs(step);
      if ((length > 2 && around === 1) || (Math.abs(step) > MAX_REACH && around <= MAX_REACH)) {
        step = -Math.sign(step) * around;
        periodic[axis] = true;
      }
      if (Math.abs(step) > MAX_REACH) {
        throw new InputError(
          `The matrix does not fit the grid ${formatShape(shape)}: its entry [${row}, ${column}] joins the points ` +
            `${formatIndex(row, { shape })} and ${formatIndex(column, { shape })}, more than ${MAX_REACH} steps apart. ` +
            'Unknowns are numbered row-major, with the last axis fastest.',
        );
      }
      code = code * width + step + MAX_REACH;
      return step;
    });
    if (placeByCode[code] < 0) {
      placeByCode[code] = offsets.push(offset) - 1;
      distances.push(offset.reduce((all, step, axis) => all + step * strides[axis], 0));
    }
    return placeByCode[code];
  }

  // Most entries have an offset that has been seen, and its distance in the numbering tells which.
  const recent = new Int16Array(RECENT).fill(-1);
  const point = shape.map(() => 0);
  for (let row = 0; row + 1 < rowPointers.length; row++) {
    for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++) {
      const column = columnIndices[entry];
      if (column === row || values[entry] === 0) continue;
      const slot = Math.imul(column - row, SCRAMBLE) >>> Math.clz32(RECENT - 1);
      const known = recent[slot];
      if (
        known < 0 ||
        distances[known] !== column - row ||
        !staysInside(point, offsets[known], shape)
      )
        recent[slot] = placeOf(row, column);
      offsetOfEntry[entry] = recent[slot];
    }
    for (let axis = shape.length - 1; axis >= 0 && ++point[axis] === shape[axis]; axis--)
      point[axis] = 0;
  }
  return { matrix, pattern: { offsets, offsetOfEntry, periodic } };
}
