// The search for connected parts: runs of joined points along the rows, united across the other links.
import { reserve, rootOf, runningSums, storeInts, unite } from '@anisogrid/graph/internal';
import {
  type Grid,
  type Link,
  modulo,
  type StoredStencil,
  unitOffset,
} from '@anisogrid/grid/internal';
import {
  fieldAt,
  type Int,
  intAt,
  intVariable,
  kernel,
  repeatWhile,
  run,
  type Storage,
  storageOf,
  upward,
  type View,
  when,
} from '@anisogrid/simd/internal';
import { isSame } from '../../problem/compare.js';
import { ENDS, markBlocks, STARTS } from './mark-runs.js';

const BLOCKS_PER_THREAD = 4;
const LINE_BYTES = 64;

/** The slices [from, to) of the slab. A point's offset is its row's plus its column's. */
const BLOCK = {
  from: 'int',
  to: 'int',
  rows: 'int',
  columns: 'int',
  rowOffsets: 'ints',
  columnOffsets: 'ints',
  marks: 'ints',
} as const;

const RUNS = { firstInRow: 'ints', bounds: 'ints', parents: 'ints' } as const;

const LISTING = { ...BLOCK, ...RUNS, first: 'int', lines: 'int' } as const;

/** Replaces the mark of each point in a run with the number of that run. */
const listRuns = kernel('list runs', LISTING, (the) => {
  const [last, length] = [intVariable(the.first.minus(1)), intVariable(the.first.times(2))];

  const fetched = intVariable(0);
  upward(the.from.times(the.rows), the.to.times(the.rows), (row) => {
    const start = intVariable(the.rowOffsets.at(row));
    the.firstInRow.set(row, last.plus(1));
    // The processor does not fetch ahead of a walk that alternates between the halves of a page.
    upward(0, the.lines, (line) => {
      fetched.add(intAt(the.marks.address.plus(start.times(4)).plus(line.times(LINE_BYTES))));
    });
    upward(0, the.columns, (column) => {
      const point = intVariable(start.plus(the.columnOffsets.at(column)));
      const mark = intVariable(the.marks.at(point).and(STARTS | ENDS));

      when(mark, () => {
        const starts = mark.and(STARTS);
        last.add(starts);
        the.parents.set(last, last);
        the.bounds.set(length, column);
        length.add(starts);
        the.bounds.set(length, column.plus(1));
        length.add(mark.shiftedRight(1));
      });
      the.marks.set(point, last);
    });
  });
  return [fetched.toReal()];
});

/** Turns the parents into the numbers of their trees, and returns how many there are. */
const numberParts = kernel(
  'number parts',
  { size: 'int', parents: 'ints' },
  ({ size, parents }) => {
    const count = intVariable(0);
    upward(0, size, (own) => {
      const parent = intVariable(parents.at(own));
      parents.set(own, parent.equals(own).pick(count, parents.at(parent)));
      count.add(parent.equals(own));
    });
    return [count.toReal()];
  },
);

const wrapped = (index: Int, length: Int): Int =>
  index.below(length).pick(index, index.minus(length));

const LINK = {
  slices: 'int',
  bySlices: 'int',
  byRows: 'int',
  byColumns: 'int',
  conductances: 'address',
  threshold: 'real',
} as const;

/** Unites the runs at the two ends of each link above the threshold. A parent comes before its child. */
const joinRuns = kernel('join runs', { ...BLOCK, ...RUNS, ...LINK }, (the, precision: Storage) => {
  const { parents, bounds, columnOffsets } = the;
  const joinRun = (own: Int, start: Int, targetStart: Int): void => {
    const column = intVariable(bounds.at(own.times(2)));
    const end = intVariable(bounds.at(own.times(2).plus(1)));
    repeatWhile(column.below(end), () => {
      const size = fieldAt(the.conductances, precision)
        .at(start.plus(columnOffsets.at(column)))
        .abs();
      const join = (): void => {
        const target = intVariable(wrapped(column.plus(the.byColumns), the.columns));
        const other = intVariable(the.marks.at(targetStart.plus(columnOffsets.at(target))));
        const root = rootOf(parents, own);
        unite(parents, root, other);
        parents.set(own, root);
        column.add(bounds.at(other.times(2).plus(1)).minus(target));
      };
      when(size.above(the.threshold), join, () => column.add(1));
    });
  };
  upward(the.from, the.to, (slice) =>
    upward(0, the.rows, (row) => {
      const own = intVariable(slice.times(the.rows).plus(row));
      const target = wrapped(slice.plus(the.bySlices), the.slices)
        .times(the.rows)
        .plus(wrapped(row.plus(the.byRows), the.rows));
      const [start, targetStart] = [own, target].map((at) => intVariable(the.rowOffsets.at(at)));
      upward(the.firstInRow.at(own), the.firstInRow.at(own.plus(1)), (number) =>
        joinRun(number, start, targetStart),
      );
    }),
  );
});

type Block = Record<keyof typeof BLOCK | keyof typeof RUNS, number>;

/** Until the links between the blocks are followed, on one thread, no tree reaches beyond its block. */
function joinBlocks(
  grid: Grid,
  links: readonly Link[],
  threshold: number,
  blocks: readonly Block[],
): void {
  const { workspace, slab, shape, periodic, ranks } = grid;
  const slices = slab[1] - slab[0];
  const wraps = periodic[0] && ranks.size === 1;
  const joins = links.map(({ offset, field }) => {
    const bySlices = wraps ? modulo(offset[0], slices) : offset[0];
    const [byRows, byColumns] = [modulo(offset[1], shape[1]), modulo(offset[2], shape[2])];
    const link = {
      slices,
      bySlices,
      byRows,
      byColumns,
      conductances: grid.originOf(field),
      threshold: threshold / (field.whenSet ?? 1),
    };
    const inner = blocks.map((block) => ({
      ...block,
      ...link,
      to: Math.max(block.from, block.to - bySlices),
    }));
    const outer = inner.map((block, k) => ({
      ...block,
      from: block.to,
      to: Math.max(block.to, Math.min(blocks[k].to, wraps ? slices : slices - bySlices)),
    }));
    return { inner, outer, precision: storageOf(field) };
  });
  for (const { inner, precision } of joins) run(workspace, joinRuns, inner, precision);
  for (const { outer, precision } of joins) run(workspace, joinRuns, outer, precision, 1);
}

/**
 * Gives each point the number of its run, in `marks`. Returns the address of each run's part, which
 * stays in the workspace, and the number of parts.
 */
export function findRuns(
  { grid, links }: StoredStencil,
  isFree: View | null,
  marks: View,
  threshold: number,
): { parents: number; count: number } {
  const { workspace, slab, shape, periodic } = grid;
  const [slices, rows, columns] = [slab[1] - slab[0], shape[1], shape[2]];
  const blockCount = Math.max(1, Math.min(slices, BLOCKS_PER_THREAD * workspace.threads));
  const seams = Array.from({ length: blockCount + 1 }, (_, k) =>
    Math.floor((k * slices) / blockCount),
  );
  const alongRows = links.find(({ offset }) => isSame(offset, unitOffset(2)));
  const marking = { marks, isFree, alongRows: alongRows?.field ?? null };
  const firsts = runningSums(markBlocks(grid, marking, threshold, seams));

  const size = firsts[blockCount];
  const rowOffsets: number[] = [];
  grid.forEachRow((_slice, _row, offset) => rowOffsets.push(offset));

  const arrays = {
    marks: grid.originOf(marks),
    rowOffsets: storeInts(workspace, rowOffsets),
    columnOffsets: storeInts(workspace, grid.offsetsAlong(2)),
    firstInRow: reserve(workspace, 4 * (slices * rows + 1)),
    bounds: reserve(workspace, 8 * size),
    parents: reserve(workspace, 4 * size),
  };
  workspace.words[arrays.firstInRow / 4 + slices * rows] = size;
  const lines = rows === 1 ? Math.floor((4 * grid.steps[0]) / LINE_BYTES) : 0;
  const blocks = seams.slice(1).map((to, k) => ({
    ...arrays,
    lines,
    rows,
    columns,

    from: seams[k],
    to,
    first: firsts[k],
  }));
  run(workspace, listRuns, blocks);
  joinBlocks(
    grid,
    links.filter((link) => link !== alongRows || periodic[2]),
    threshold,
    blocks,
  );
  const [[count]] = run(workspace, numberParts, [{ size, parents: arrays.parents }]);
  return { parents: arrays.parents, count };
}
