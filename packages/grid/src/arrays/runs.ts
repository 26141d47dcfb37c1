import type { View } from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';
import { modulo } from '../layout/lattice.js';
import type { Link, StoredStencil } from '../stencils/stencil.js';
import { numberTrees, unite } from './forest.js';

/** The connected parts of this rank's slab, as runs of columns that are joined along a row. */
export interface Runs {
  /** Per row of the slab, its first run; and last, the number of runs. */
  readonly firstInRow: Int32Array;
  /** Per run, its first column and the one after its last. */
  readonly columns: Int32Array;
  readonly parts: Int32Array;
  readonly count: number;
}

type Memory = Float32Array | Float64Array;

const rowNumber = ({ slab, shape }: Grid, slice: number, row: number): number =>
  ((slice - slab[0]) * shape[1] + row) | 0;

/** Appends the bounds of one row's runs. `free` and `joins` index the row's first column. */
function listRow(
  columns: number,
  odd: number,
  flags: Memory | null,
  free: number,
  conductances: Memory | null,
  joins: number,
  threshold: number,
  bounds: Int32Array,
  start: number,
): number {
  let length = start | 0;
  let wasFree = 0;
  let isJoined = 0;
  // In a porous medium a branch here could not be predicted.
  for (let column = 0; column < columns; column++) {
    const point = (column >> 1) + (column & 1) * odd;
    const isFree = flags ? +(flags[free + point] > 0) : 1;
    const breaks = 1 - (isJoined & isFree & wasFree);
    bounds[length] = column;
    length += wasFree & breaks;
    bounds[length] = column;
    length += isFree & breaks;
    wasFree = isFree;
    isJoined = conductances ? +(Math.abs(conductances[joins + point]) > threshold) : 0;
  }
  bounds[length] = columns;
  return length + wasFree;
}

function listRuns(
  grid: Grid,
  alongRows: Link | undefined,
  isFree: View | null,
  threshold: number,
): Pick<Runs, 'firstInRow' | 'columns'> {
  const { slab, shape } = grid;
  const firstInRow = new Int32Array(rowNumber(grid, slab[1], 0) + 1);
  const [flags, free] = isFree ? grid.open(isFree) : [null, 0];
  const [conductances, joins] = alongRows ? grid.open(alongRows.field) : [null, 0];
  const room = 2 * shape[2] + 2;
  let columns = new Int32Array(room + 8 * firstInRow.length);
  let length = 0;
  for (let slice = slab[0]; slice < slab[1]; slice++) {
    for (let row = 0; row < shape[1]; row++) {
      if (length + room > columns.length) {
        const larger = new Int32Array(2 * columns.length);
        larger.set(columns);
        columns = larger;
      }
      const offset = grid.offset(slice, row, 0);
      length = listRow(
        shape[2] | 0,
        grid.steps[2],
        flags,
        free + offset,
        conductances,
        joins + offset,
        threshold,
        columns,
        length,
      );
      firstInRow[rowNumber(grid, slice, row) + 1] = length >> 1;
    }
  }
  return { firstInRow, columns: columns.subarray(0, length) };
}

/** Unites the runs of a row with those of the row `target` that a link reaches `shift` columns on. */
function joinRows(
  { firstInRow, columns, parts }: Omit<Runs, 'count'>,
  row: number,
  target: number,
  shift: number,
  conductances: Memory,
  even: number,
  odd: number,
  threshold: number,
): void {
  let own = firstInRow[row];
  let other = firstInRow[target];
  while (own < firstInRow[row + 1] && other < firstInRow[target + 1]) {
    const ownEnd = columns[2 * own + 1];
    const end = Math.min(ownEnd, columns[2 * other + 1] - shift);
    let column = Math.max(columns[2 * own], columns[2 * other] - shift);
    while (
      column < end &&
      !(Math.abs(conductances[even + (column >> 1) + (column & 1) * odd]) > threshold)
    )
      column++;
    if (column < end) unite(parts, own, other);
    if (end === ownEnd) own++;
    else other++;
  }
}

/** Points count as joined by the links above `threshold`. Without `isFree`, all are unknowns. */
export function findRuns(
  { grid, links }: StoredStencil,
  isFree: View | null,
  threshold: number,
): Runs {
  const { slab, shape, periodic } = grid;
  const alongRows = links.find(({ offset }) => `${offset}` === '0,0,1');
  const listed = listRuns(grid, alongRows, isFree, threshold);
  const parts = new Int32Array(listed.columns.length / 2);
  for (let run = 0; run < parts.length; run++) parts[run] = run;
  const runs = { firstInRow: listed.firstInRow, columns: listed.columns, parts };

  for (const link of links) {
    const { offset, field } = link;
    const [memory, origin] = grid.open(field);
    const turned = modulo(offset[2], shape[2]);
    const shifts = (
      periodic[2] && turned > 0 ? [turned, turned - shape[2]] : [periodic[2] ? 0 : offset[2]]
    ).filter((shift) => link !== alongRows || shift !== 1);
    for (const shift of shifts) {
      for (let slice = slab[0]; slice < slab[1]; slice++) {
        const ahead =
          grid.ranks.size === 1 ? modulo(slice + offset[0], shape[0]) : slice + offset[0];
        for (let row = 0; row < shape[1] && ahead < slab[1]; row++) {
          const target = rowNumber(grid, ahead, modulo(row + offset[1], shape[1]));
          const even = origin + grid.offset(slice, row, 0);
          joinRows(
            runs,
            rowNumber(grid, slice, row),
            target,
            shift | 0,
            memory,
            even,
            grid.steps[2],
            threshold,
          );
        }
      }
    }
  }
  return { firstInRow: runs.firstInRow, columns: runs.columns, parts, count: numberTrees(parts) };
}

/** Visits the runs of one row, each with its part and its columns [from, to). */
export function forEachRunInRow(
  grid: Grid,
  { firstInRow, columns, parts }: Runs,
  slice: number,
  row: number,
  visit: (part: number, from: number, to: number) => void,
): void {
  const number = rowNumber(grid, slice, row);
  for (let run = firstInRow[number]; run < firstInRow[number + 1]; run++)
    visit(parts[run], columns[2 * run], columns[2 * run + 1]);
}
