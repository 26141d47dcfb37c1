import { InputError } from '@anisogrid/laurent';
import {
  isForward,
  type Link,
  modulo,
  negated,
  perAxis,
  runOnce,
  share,
  storedStencil,
} from '@anisogrid/grid/internal';
import type { MatrixPattern } from '../../problem/matrix.js';
import type { SparseMatrix } from '../../types.js';
import { findParts } from '../../parts/search.js';
import { inMemoryOrder } from '../../plan/axis-order.js';
import type { Frame } from '../frame.js';
import { normalisingScale, type System } from '../system.js';

// The row sums of a singular matrix that was written with 12 digits or more are no larger.
const WRITTEN_ROUNDING = 1e-11;

function entryAt(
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

/** The tests of symmetry and definiteness that single entries can fail. Returns the diagonal. */
function checkEntries(matrix: SparseMatrix): Float64Array {
  const { rowPointers, columnIndices } = matrix;
  const diagonal = new Float64Array(rowPointers.length - 1).map((_, row) =>
    entryAt(matrix, row, row),
  );
  const negative = diagonal.findIndex((value) => value < 0);
  if (negative >= 0) {
    throw new InputError(
      `The matrix is not positive semidefinite: its diagonal entry [${negative}, ${negative}] is ${diagonal[negative]}.` +
        (diagonal.every((value) => value <= 0) ? ' Negate it and the right-hand side.' : ''),
    );
  }
  diagonal.forEach((own, row) => {
    for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++) {
      const column = columnIndices[entry];
      const [value, mirrored] = [entryAt(matrix, row, column), entryAt(matrix, column, row)];
      const bound = Math.sqrt(own) * Math.sqrt(diagonal[column]);
      if (Math.abs(value - mirrored) > 1e-14 * bound) {
        throw new InputError(
          `The matrix is not symmetric: entry [${row}, ${column}] is ${value}, but [${column}, ${row}] is ${mirrored}.` +
            (mirrored === 0
              ? ' If it holds one triangle, store both, or write "symmetric" in the Matrix Market banner.'
              : ''),
        );
      }
      if (Math.abs(value) > bound * (1 + 1e-12)) {
        throw new InputError(
          `The matrix is not positive semidefinite: entry [${row}, ${column}] is ${value}, ` +
            `too large for the diagonal entries ${own} and ${diagonal[column]}.`,
        );
      }
    }
  });
  return diagonal;
}

/** A user's matrix, stored as conductances and row sums. */
export function assembledSystem(
  frame: Frame,
  matrix: SparseMatrix,
  { offsets, offsetOfEntry }: MatrixPattern,
): System {
  const { grid, order } = frame;
  const { rowPointers, values } = matrix;
  const diagonal = checkEntries(matrix);
  const scale = normalisingScale(diagonal.reduce((a, b) => Math.max(a, b)));

  const links = new Map<string, Link>();
  const placed = offsets.map((given) => {
    const offset = inMemoryOrder(order, given, 0);
    const forward = isForward(offset) ? offset : negated(offset);
    const link = links.get(`${forward}`) ?? { offset: forward, field: grid.field('f64') };
    links.set(`${forward}`, link);
    return { offset, isOwn: forward === offset, origin: grid.open(link.field)[1] };
  });
  const leakField = grid.field('f64');
  const [memory, leakOrigin] = grid.open(leakField);
  let weakest = Infinity;
  frame.grid.forEachRow((slice, row) => {
    for (let column = 0; column < grid.shape[2]; column++) {
      const point = [slice, row, column];
      const position = frame.position(slice, row, column);
      const own = grid.offset(slice, row, column);
      let rowSum = 0;
      for (let entry = rowPointers[position]; entry < rowPointers[position + 1]; entry++) {
        rowSum += values[entry];
        if (offsetOfEntry[entry] < 0) continue;
        const { offset, isOwn, origin } = placed[offsetOfEntry[entry]];
        const at = isOwn
          ? own
          : grid.offset(...perAxis((axis) => modulo(point[axis] + offset[axis], grid.shape[axis])));
        memory[origin + at] -= (values[entry] * scale) / 2;
        weakest = Math.min(weakest, Math.abs(values[entry]));
      }
      // A row sum that is only rounding must not pass for something that fixes the level of u.
      memory[leakOrigin + own] =
        Math.abs(rowSum) <= 4 * Number.EPSILON * diagonal[position] ? 0 : rowSum * scale;
    }
  });

  for (const { field } of links.values()) runOnce(share(grid, field));
  const stencil = storedStencil(grid, [...links.values()], leakField);
  const rowFactors = grid.shape.map((length, axis) =>
    new Float64Array(length).fill(axis === 0 ? scale : 1),
  );
  const parts = findParts(frame, rowFactors, stencil, null, () => true, WRITTEN_ROUNDING);
  return {
    frame,
    stencil,
    scale,
    rowFactors,
    walls: null,
    mayBeIndefinite: true,
    held: null,
    parts,
    contrast: 1 / (scale * weakest),
  };
}
