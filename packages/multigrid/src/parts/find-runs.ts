// The search for connected parts: runs of joined points along the rows, united across the other links.
import {
  intsAt,
  realsAt,
  reserve,
  rootOf,
  runningSums,
  storeInts,
  unite,
} from '@anisogrid/graph/internal';
import {
  fieldAt,
  type Int,
  intAt,
  intVariable,
  kernel,
  type LoopKernel,
  realVariable,
  repeatWhile,
  run,
  upward,
  type View,
  when,
} from '@anisogrid/simd/internal';
import {
  type Grid,
  type Link,
  modulo,
  type Runs,
  type StoredStencil,
  unitOffset,
} from '@anisogrid/grid/internal';
import { isSame } from '../problem/compare.js';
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

/** Two float32 fields, and room for the pair of their sums over each run. */
const SUMS = { firstField: 'address', secondField: 'address', sums: 'reals' } as const;

const LISTING = { ...BLOCK, ...RUNS, ...SUMS, first: 'int', lines: 'int' } as const;

/** Replaces the mark of each point in a run with the number of that run. */
const lister = (fieldCount: 0 | 2): LoopKernel<typeof LISTING> =>
  kernel('list runs', LISTING, (the) => {
    const [last, length] = [intVariable(the.first.minus(1)), intVariable(the.first.times(2))];
    const fields = [the.firstField, the.secondField].slice(0, fieldCount);
    const sums = fields.map(() => realVariable(0));
    const fetched = intVariable(0);
    upward(the.from.times(the.rows), the.to.times(the.rows), (row) => {
      const start = intVariable(the.rowOffsets.at(row));
      the.firstInRow.set(row, last.plus(1));
      // The processor does not fetch ahead of a walk that alternates between the halves of a page.
      upward(0, the.lines, (line) => {
        for (const field of [the.marks.address, ...fields])
          fetched.add(intAt(field.plus(start.times(4)).plus(line.times(LINE_BYTES))));
      });
      upward(0, the.columns, (column) => {
        const point = intVariable(start.plus(the.columnOffsets.at(column)));
        const mark = intVariable(the.marks.at(point).and(STARTS | ENDS));
        const values = fields.map((field) => realVariable(fieldAt(field, 'f32').at(point)));
        sums.forEach((sum, k) => sum.add(values[k]));
        when(mark, () => {
          const starts = mark.and(STARTS);
          last.add(starts);
          the.parents.set(last, last);
          the.bounds.set(length, column);
          length.add(starts);
          the.bounds.set(length, column.plus(1));
          length.add(mark.shiftedRight(1));
          sums.forEach((sum, k) =>
            the.sums.set(last.times(2).plus(k), sum.set(starts.pickReal(values[k], sum))),
          );
        });
        the.marks.set(point, last);
      });
    });
    return [fetched.toReal()];
  });
const [listRuns, listAndSumRuns] = [lister(0), lister(2)];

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

/** Per part: its points, and the two sums. */
const addUpParts = kernel(
  'add up parts',
  { ...RUNS, size: 'int', sums: 'reals', totals: 'reals', count: 'int' },
  (the) =>
    upward(0, the.size, (own) => {
      const [part, pair] = [intVariable(the.parents.at(own)), intVariable(own.times(2))];
      const points = the.bounds.at(pair.plus(1)).minus(the.bounds.at(pair));
      [points.toReal(), the.sums.at(pair), the.sums.at(pair.plus(1))].forEach((value, k) =>
        the.totals.add(the.count.times(k).plus(part), value),
      );
    }),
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
const joinRuns = kernel('join runs', { ...BLOCK, ...RUNS, ...LINK }, (the, precision) => {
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
      threshold,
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
    return { inner, outer, precision: field.precision };
  });
  for (const { inner, precision } of joins) run(workspace, joinRuns, inner, precision);
  for (const { outer, precision } of joins) run(workspace, joinRuns, outer, precision, 1);
}

/** Where the arrays of the runs lie in the workspace. */
type Found = Record<keyof typeof RUNS | 'size' | 'count' | 'sums', number>;

function search(
  { grid, links }: StoredStencil,
  isFree: View | null,
  marks: View,
  threshold: number,
  summed: readonly View[],
): Found {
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
  const [firstField = 0, secondField = 0] = summed.map((field) => grid.originOf(field));
  const arrays = {
    marks: grid.originOf(marks),
    rowOffsets: storeInts(workspace, rowOffsets),
    columnOffsets: storeInts(workspace, grid.offsetsAlong(2)),
    firstInRow: reserve(workspace, 4 * (slices * rows + 1)),
    bounds: reserve(workspace, 8 * size),
    parents: reserve(workspace, 4 * size),
    sums: reserve(workspace, 8 * summed.length * size),
  };
  workspace.words[arrays.firstInRow / 4 + slices * rows] = size;
  const lines = rows === 1 ? Math.floor((4 * grid.steps[0]) / LINE_BYTES) : 0;
  const blocks = seams.slice(1).map((to, k) => ({
    ...arrays,
    lines,
    rows,
    columns,
    firstField,
    secondField,
    from: seams[k],
    to,
    first: firsts[k],
  }));
  run(workspace, summed.length > 0 ? listAndSumRuns : listRuns, blocks);
  joinBlocks(
    grid,
    links.filter((link) => link !== alongRows || periodic[2]),
    threshold,
    blocks,
  );
  const [[count]] = run(workspace, numberParts, [{ size, parents: arrays.parents }]);
  return { ...arrays, size, count };
}

function viewOf(
  { workspace, slab, shape }: Grid,
  { firstInRow, bounds, parents, size, count }: Found,
): Runs {
  return {
    firstInRow: intsAt(workspace, firstInRow, (slab[1] - slab[0]) * shape[1] + 1),
    columns: intsAt(workspace, bounds, 2 * size),
    parts: intsAt(workspace, parents, size),
    count,
  };
}

/** Points count as joined by the links above `threshold`. Without `isFree`, all are unknowns. */
export function findRuns(stencil: StoredStencil, isFree: View | null, threshold: number): Runs {
  return stencil.grid.workspace.withScratch(() => {
    const { firstInRow, columns, parts, count } = viewOf(
      stencil.grid,
      search(stencil, isFree, stencil.grid.pointField('f32'), threshold, []),
    );
    return {
      firstInRow: firstInRow.slice(),
      columns: columns.slice(),
      parts: parts.slice(),
      count,
    };
  });
}

/**
 * The same, with each part's points and its sums of two float32 fields, in this rank's slab. All lie in
 * the workspace, and hold until that is released or, where it is not shared, grows. It overwrites `isFree`.
 */
export function weighRuns(
  stencil: StoredStencil,
  isFree: View,
  threshold: number,
  summed: readonly [View, View],
): { runs: Runs; totals: Float64Array[] } {
  const { workspace } = stencil.grid;
  const found = search(stencil, isFree, isFree, threshold, summed);
  const totals = workspace.allocate(3 * 8 * found.count);
  run(workspace, addUpParts, [{ ...found, totals }]);
  return {
    runs: viewOf(stencil.grid, found),
    totals: [0, 1, 2].map((k) => realsAt(workspace, totals + 8 * k * found.count, found.count)),
  };
}
