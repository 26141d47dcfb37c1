// A flow between the two sides of one axis starts as the best u that varies along that axis alone. From
// zero, the first cycles would only undo the jump at a side, whose flux is far above the true one.
import {
  AXES,
  COLUMNS_APART,
  copy,
  type Grid,
  isStored,
  runOnce,
  unitOffset,
} from '@anisogrid/grid/internal';
import { combine, type View } from '@anisogrid/simd/internal';
import { isSame } from '../problem/compare.js';
import { ACCOUNTS, feeds, flowsAlong, type Links, totalConductance } from '../system/links.js';
import type { GridSystem, System } from '../system/system.js';

function sumOf(values: ArrayLike<number>, from = 0, to = values.length): number {
  let total = 0;
  for (let at = from; at < to; at++) total += values[at];
  return total;
}

function addColumns(
  sums: Float64Array,
  first: number,
  values: ArrayLike<number>,
  from: number,
  to: number,
): void {
  for (let at = from, column = first; at < to; at++, column += COLUMNS_APART)
    sums[column] += values[at];
}

/** Per index along an axis, the sum of a field over that layer, on all ranks. */
function sumByLayer(grid: Grid, field: View, axis: number): number[] {
  const [memory, origin] = grid.open(field);
  const sums = new Float64Array(grid.shape[axis]);
  grid.forEachRow((slice, row) =>
    grid.forEachSpan(slice, row, 0, grid.shape[2], (from, to, column) => {
      if (axis === 2) addColumns(sums, column, memory, origin + from, origin + to);
      else sums[axis === 0 ? slice : row] += sumOf(memory, origin + from, origin + to);
    }),
  );
  return combine(grid.ranks, [...sums]);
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
  if (system.storage !== 'grid' || system.isFree || !isStored(system.stencil)) return false;
  const { stencil } = system;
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
    runOnce(copy(grid, x, grid.profile(axis, valueAt)));
  });
  return true;
}
