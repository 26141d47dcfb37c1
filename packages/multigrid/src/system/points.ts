// Indexed loops over the points of a grid, in row-major order.
import { reserve, storeInts } from '@anisogrid/graph/internal';
import { AXES, type Grid } from '@anisogrid/grid/internal';
import {
  fieldAt,
  type Int,
  intVariable,
  kernel,
  run,
  type Storage,
  storageOf,
  type Symbols,
  upward,
  type View,
} from '@anisogrid/simd/internal';
import { inCalls } from './links.js';

/** Per axis, this rank's number of indices, and what each of them and the ghosts adds to an offset. */
export const BOX = {
  slices: 'int',
  rows: 'int',
  columns: 'int',
  bySlice: 'ints',
  byRow: 'ints',
  byColumn: 'ints',
} as const;

export function boxArguments(grid: Grid): Record<keyof typeof BOX, number> {
  const [[slices, bySlice], [rows, byRow], [columns, byColumn]] = AXES.map((axis) => {
    const [[from, to], halo] = [grid.extent(axis), grid.halo[axis]];
    const offsets = new Int32Array(to - from + 2 * halo).map((_, k) =>
      grid.offsetAlong(axis, from - halo + k),
    );
    return [to - from, storeInts(grid.workspace, offsets) + 4 * halo];
  });
  return { slices, rows, columns, bySlice, byRow, byColumn };
}

const BLOCKS = 16;

/** The same in blocks of slices, for threads. */
export const inBlocks = (
  box: Record<keyof typeof BOX, number>,
): Record<keyof typeof BOX | 'firstSlice', number>[] =>
  inCalls(box.slices, Math.ceil(box.slices / BLOCKS) || 1, {}).map(({ from, to }) => ({
    ...{ ...box, firstSlice: from, slices: to - from },
    bySlice: box.bySlice + 4 * from,
  }));

export function forPoints(
  box: Symbols<typeof BOX>,
  visit: (point: Int, slice: Int, row: Int, column: Int) => void,
): void {
  upward(0, box.slices, (slice) =>
    upward(0, box.rows, (row) => {
      const start = intVariable(box.bySlice.at(slice).plus(box.byRow.at(row)));
      upward(0, box.columns, (column) =>
        visit(intVariable(start.plus(box.byColumn.at(column))), slice, row, column),
      );
    }),
  );
}

const listing = kernel(
  'list points',
  { ...BOX, takesAll: 'int', flags: 'address', points: 'ints' },
  (the, precision: Storage) => {
    const count = intVariable(0);
    forPoints(the, (point) => {
      the.points.set(count, point);
      count.add(fieldAt(the.flags, precision).at(point).differs(0).or(the.takesAll));
    });
    return [count.toReal()];
  },
);

/** Lists the points at which a field is not zero, or all. Returns the address of the list, and its length. */
export function listPoints(grid: Grid, flags: View | null): [address: number, count: number] {
  const { workspace, slab, shape } = grid;
  const points = reserve(workspace, 4 * (slab[1] - slab[0]) * shape[1] * shape[2] + 4);
  return workspace.withScratch(() => {
    const given = { takesAll: Number(!flags), flags: flags ? grid.originOf(flags) : 0, points };
    const calls = [{ ...boxArguments(grid), ...given }];
    return [points, run(workspace, listing, calls, flags ? storageOf(flags) : 'flag')[0][0]];
  });
}
