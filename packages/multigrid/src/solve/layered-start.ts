// A flow between the two sides of one axis starts as the best u that varies along that axis alone. From
// zero, the first cycles would only undo the jump at a side, whose flux is far above the true one.
import { realsAt } from '@anisogrid/graph/internal';
import { AXES, copy, type Grid, isStored, runOnce, unitOffset } from '@anisogrid/grid/internal';
import {
  combine,
  fieldAt,
  kernel,
  realVariable,
  run,
  type Storage,
  storageOf,
  type View,
  when,
} from '@anisogrid/simd/internal';
import { isSame } from '../problem/compare.js';
import { ACCOUNTS, feeds, flowsAlong, type Links, totalConductance } from '../system/links.js';
import { BOX, boxArguments, forPoints, inBlocks } from '../system/points.js';
import type { GridSystem, System } from '../system/system.js';
import { keepFree } from '../system/vectors.js';

const summing = kernel(
  'sum by layer',
  { ...BOX, field: 'address', ofSlices: 'reals', ofRows: 'reals', ofColumns: 'reals' },
  (the, stored: Storage) => {
    const inRow = realVariable(0);
    forPoints(the, (point, slice, row, column) => {
      const value = realVariable(fieldAt(the.field, stored).at(point));
      the.ofColumns.add(column, value);
      inRow.add(value);
      when(column.plus(1).equals(the.columns), () => {
        the.ofSlices.add(slice, inRow);
        the.ofRows.add(row, inRow);
        inRow.set(0);
      });
    });
  },
);

/** Per index along an axis, the sum of a field over that layer, on all ranks. */
function sumByLayer(grid: Grid, field: View, axis: number): number[] {
  const { workspace, shape, slab } = grid;
  return workspace.withScratch(() => {
    const sums = shape.map((length) => workspace.allocate(8 * length));
    const given = { field: grid.originOf(field), ofRows: sums[1], ofColumns: sums[2] };
    const calls = inBlocks(boxArguments(grid)).map((block) => ({
      ...{ ...block, ...given },
      ofSlices: sums[0] + 8 * (slab[0] + block.firstSlice),
    }));
    run(workspace, summing, calls, storageOf(field), 1);
    const own = Array.from(realsAt(workspace, sums[axis], shape[axis]));
    return combine(grid.ranks, own).map((sum) => sum * (field.whenSet ?? 1));
  });
}

/** Per axis and end: the total conductance to that side, and the total of its sources. */
function sideTotals(
  { frame }: GridSystem,
  lists: readonly Links[],
  x: View,
  datum: number,
): number[][] {
  const totals = new Array<number>(12).fill(0);
  for (const links of lists.filter((list) => feeds(list) && list.account < ACCOUNTS.fixed)) {
    const { account } = links;
    const at = 4 * (account >> 1) + (account & 1);
    totals[at] += totalConductance(links);
    totals[at + 2] += flowsAlong(frame.grid, links, x, { datum }).net;
  }
  const all = combine(frame.grid.ranks, totals);
  return AXES.map((axis) => all.slice(4 * axis, 4 * axis + 4));
}

/**
 * For a system that exchanges only at its sides. Moves x from zero to what it would be if each layer conducted perfectly within
 * itself, or returns false if the flow is of another kind.
 */
export function startInLayers(
  system: System,
  lists: readonly Links[],
  x: View,
  datum: number,
): boolean {
  if (system.storage !== 'grid' || !isStored(system.stencil)) return false;
  const { stencil, isFree } = system;
  const { grid, links } = stencil;
  const sides = sideTotals(system, lists, x, datum);
  const [axis, ...others] = AXES.filter((own) => sides[own].some((total) => total !== 0));
  if (axis === undefined || others.length > 0) return false;
  const [link, ...slanted] = links.filter(({ offset }) => offset[axis] !== 0);
  if (!isSame(link?.offset, unitOffset(axis)) || slanted.length > 0) return false;

  let whole = 0;
  const between = sumByLayer(grid, link.field, axis).slice(0, -1);
  const resistances = [0, ...between.map((conductance) => (whole += 1 / conductance))];
  const [low, high, lowSource, highSource] = sides[axis];
  const atEnd = (source: number, opposite: number): number =>
    (lowSource + highSource + source * (opposite * whole)) / (low + high + low * (high * whole));
  const [first, last] = [atEnd(lowSource, high), atEnd(highSource, low)];
  if (!Number.isFinite(first - last)) return false;

  grid.workspace.withScratch(() => {
    const valueAt = (index: number): number => {
      const share = (resistances[index] ?? 0) / whole;
      return first * (1 - share) + last * share;
    };
    runOnce(
      copy(grid, x, grid.profile(axis, valueAt)),
      ...(isFree ? [keepFree(grid, x, isFree)] : []),
    );
  });
  return true;
}
