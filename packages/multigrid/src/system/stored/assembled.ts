import {
  fill,
  isForward,
  type Link,
  modulo,
  negated,
  runOnce,
  share,
  storedStencil,
} from '@anisogrid/grid/internal';
import { inMemoryOrder } from '../../plan/axis-order.js';
import type { MatrixPattern } from '../../problem/matrix.js';
import type { SparseMatrix } from '../../types.js';
import type { Frame } from '../frame.js';
import { givenSystem } from '../given.js';
import { findParts } from '../parts/search.js';
import { type GridSystem, normalisingScale } from '../system.js';
import { checkEntries } from './entries.js';

// The row sums of a singular matrix that was written with 12 digits or more are no larger.
const WRITTEN_ROUNDING = 1e-11;

/** A user's matrix, stored as conductances and row sums. */
export function assembledSystem(
  frame: Frame,
  matrix: SparseMatrix,
  { offsets, offsetOfEntry }: MatrixPattern,
): GridSystem {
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
    // Per axis and index, the offset of the end that holds the conductance.
    const [bySlice, byRow, byColumn] = grid.shape.map((length, axis) =>
      new Int32Array(length).map((_, index) =>
        grid.offsetAlong(axis, modulo(index + (forward === offset ? 0 : offset[axis]), length)),
      ),
    );
    return { bySlice, byRow, byColumn, origin: grid.open(link.field)[1] };
  });
  const leakField = grid.field('f64');
  const [memory, leakOrigin] = grid.open(leakField);
  let weakest = Infinity;
  frame.grid.forEachRow((slice, row) => {
    for (let column = 0; column < grid.shape[2]; column++) {
      const position = frame.position(slice, row, column);
      const own = grid.offset(slice, row, column);
      let rowSum = 0;
      for (let entry = rowPointers[position]; entry < rowPointers[position + 1]; entry++) {
        rowSum += values[entry];
        if (offsetOfEntry[entry] < 0) continue;
        const { bySlice, byRow, byColumn, origin } = placed[offsetOfEntry[entry]];
        const at = bySlice[slice] + byRow[row] + byColumn[column];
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
  const parts = findParts(stencil, grid.field('f32'), null);
  const { net, gross } = parts.sums(leakField);
  const sizes = grid.workspace.withScratch(() => {
    const ones = grid.pointField('f32');
    runOnce(fill(grid, ones, 1));
    return parts.sums(ones).net;
  });
  const isRounding = (magnitude: number, part: number): boolean =>
    magnitude < WRITTEN_ROUNDING * sizes[part] && net[part] <= 0.9 * magnitude;
  parts.setFloating(
    Uint8Array.from(gross, (leak, part) => Number(isRounding(leak, part))),
    stencil.links,
  );
  return {
    ...givenSystem(frame, stencil, scale),
    parts,
    mayBeIndefinite: true,
    contrast: 1 / (scale * weakest),
    weakest: scale * weakest,
  };
}
