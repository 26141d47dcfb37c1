import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';

/** Values on a grid, row-major. `imaginary` is there if the matrix or the vector was complex. */
export interface Vector {
  values: Float64Array;
  imaginary?: Float64Array;
}

/** A matrix in compressed sparse rows, with rising columns in each row. */
export interface SparseRows extends Vector {
  /** The numbers of rows and columns. */
  shape: [number, number];
  rowPointers: Int32Array;
  columnIndices: Int32Array;
}

/** A matrix that takes values on one grid to values on another. It stores only its stencil. */
export interface LinearOperator {
  readonly inputShape: readonly number[];
  readonly outputShape: readonly number[];
  /** The product with a row-major vector, in new arrays. */
  apply(values: ArrayLike<number>, imaginary?: ArrayLike<number>): Vector;
  /** Assembles the matrix. */
  toSparse(): SparseRows;
}

/** One coefficient of a stencil. */
export interface Tap {
  readonly offset: readonly number[];
  readonly real: number;
  readonly imaginary: number;
}

/** The points m − 1, 2m − 1, … of a fine grid, for the `step` m of each axis. */
export interface Subgrid {
  readonly shape: readonly number[];
  readonly step: readonly number[];
}

/** The entries that one tap makes along one axis, by the first of them and their spacing. */
interface Diagonal {
  count: number;
  row: number;
  column: number;
  rowStride: number;
  columnStride: number;
}

/** The most points of a grid, and the most entries of an assembled matrix. */
export const SIZE_LIMIT = 2 ** 27;

/** Refuses parts of a vector that do not fit the grid. */
export function checkVector(
  shape: readonly number[],
  values: ArrayLike<number>,
  imaginary = values,
): void {
  for (const part of [values, imaginary ?? values]) {
    if (part?.length === product(shape)) continue;
    throw new InputError(
      `The vector needs ${product(shape)} values, for the grid ${shape.join('×')}, ` +
        `but has ${part?.length ?? 'none'}.`,
    );
  }
}

/** One of the two grids is the fine one, so the entries along an axis are evenly spaced. */
function diagonalOf(rows: Subgrid, columns: Subgrid, axis: number, offset: number): Diagonal {
  const [rowStep, columnStep] = [rows.step[axis], columns.step[axis]];
  const step = Math.max(rowStep, columnStep);
  // Counted from 1, row i and column j meet where i·rowStep = j·columnStep + offset. The coarser
  // of the two is k, and each is then k·rate + shift.
  const [rowRate, columnRate] = [step / rowStep, step / columnStep];
  const [rowShift, columnShift] = rowStep > 1 ? [0, -offset] : [offset, 0];
  const first = Math.ceil(Math.max((1 - rowShift) / rowRate, (1 - columnShift) / columnRate));
  const last = Math.floor(
    Math.min(
      (rows.shape[axis] - rowShift) / rowRate,
      (columns.shape[axis] - columnShift) / columnRate,
    ),
  );
  const [rowUnit, columnUnit] = [rows, columns].map(({ shape }) => product(shape.slice(axis + 1)));
  return {
    count: Math.max(0, last - first + 1),
    row: (first * rowRate + rowShift - 1) * rowUnit,
    column: (first * columnRate + columnShift - 1) * columnUnit,
    rowStride: rowRate * rowUnit,
    columnStride: columnRate * columnUnit,
  };
}

function forEachEntry(diagonals: Diagonal[], visit: (row: number, column: number) => void): void {
  const walk = (axis: number, outerRow: number, outerColumn: number): void => {
    const { count, row, column, rowStride, columnStride } = diagonals[axis];
    for (let index = 0; index < count; index++) {
      const atRow = outerRow + row + index * rowStride;
      const atColumn = outerColumn + column + index * columnStride;
      if (axis === diagonals.length - 1) visit(atRow, atColumn);
      else walk(axis + 1, atRow, atColumn);
    }
  };
  walk(0, 0, 0);
}

/** The given rows and columns of the fine grid's matrix A[i, j] = stencil[i − j]. */
export function sampledToeplitz(
  stencil: readonly Tap[],
  rows: Subgrid,
  columns: Subgrid,
  isComplex = false,
): LinearOperator {
  const [rowCount, columnCount] = [product(rows.shape), product(columns.shape)];
  // Falling offsets give rising columns.
  const taps = stencil
    .toSorted((a, b) => b.offset.map((at, axis) => at - a.offset[axis]).find(Boolean) ?? 0)
    .map((tap) => ({
      ...tap,
      diagonals: tap.offset.map((offset, axis) => diagonalOf(rows, columns, axis, offset)),
    }));

  const accumulate = (target: Float64Array, source: ArrayLike<number>, factors: number[]): void => {
    taps.forEach(({ diagonals }, index) => {
      const factor = factors[index];
      if (factor === 0) return;
      forEachEntry(diagonals, (row, column) => void (target[row] += factor * source[column]));
    });
  };
  const realParts = taps.map(({ real }) => real);
  const imaginaryParts = taps.map(({ imaginary }) => imaginary);
  const negatedParts = imaginaryParts.map((part) => -part);

  return {
    inputShape: Object.freeze([...columns.shape]),
    outputShape: Object.freeze([...rows.shape]),

    apply(source, sourceImaginary) {
      checkVector(columns.shape, source, sourceImaginary);
      const values = new Float64Array(rowCount);
      accumulate(values, source, realParts);
      if (!isComplex && !sourceImaginary) return { values };
      const imaginary = new Float64Array(rowCount);
      accumulate(imaginary, source, imaginaryParts);
      if (sourceImaginary) {
        accumulate(values, sourceImaginary, negatedParts);
        accumulate(imaginary, sourceImaginary, realParts);
      }
      return { values, imaginary };
    },

    toSparse() {
      const entries = taps.reduce(
        (total, { diagonals }) => total + product(diagonals.map(({ count }) => count)),
        0,
      );
      if (entries > SIZE_LIMIT) {
        throw new InputError(`A matrix of ${entries} entries is past the limit of ${SIZE_LIMIT}.`);
      }
      const rowPointers = new Int32Array(rowCount + 1);
      for (const { diagonals } of taps) forEachEntry(diagonals, (row) => rowPointers[row + 1]++);
      for (let row = 0; row < rowCount; row++) rowPointers[row + 1] += rowPointers[row];
      const next = rowPointers.slice();
      const [columnIndices, values] = [new Int32Array(entries), new Float64Array(entries)];
      const imaginary = isComplex ? new Float64Array(entries) : undefined;
      for (const tap of taps) {
        forEachEntry(tap.diagonals, (row, column) => {
          const position = next[row]++;
          columnIndices[position] = column;
          values[position] = tap.real;
          if (imaginary) imaginary[position] = tap.imaginary;
        });
      }
      const shape: [number, number] = [rowCount, columnCount];
      return { shape, rowPointers, columnIndices, values, ...(imaginary && { imaginary }) };
    },
  };
}
