import {
  abs,
  add,
  constant,
  defineKernel,
  type Expression,
  here,
  ifPositive,
  load,
  multiply,
  one,
  shifted,
  store,
  subtract,
  type View,
} from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';
import { modulo, unitOffset } from '../layout/lattice.js';
import { everywhere } from '../program/steps.js';
import { runOnce } from '../schedule/scheduler.js';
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

interface Marking {
  readonly marks: View;
  readonly isFree: View | null;
  readonly alongRows: View | null;
  readonly threshold: View;
  /** 1 at the grid's columns, so that no run crosses a periodic seam. */
  readonly inside: View;
}

const [STARTS, ENDS] = [1, 2];

/** Marks the first and the last point of each run. A link above the threshold joins only free points. */
const markRuns = defineKernel(
  'mark runs',
  ({ marks, isFree, alongRows, threshold, inside }: Marking) => {
    const breaksAt = (link: number, beyond: number): Expression => {
      if (!alongRows) return one;
      const size = abs(load(alongRows, shifted(here, unitOffset(2, link))));
      return subtract(
        one,
        ifPositive(
          subtract(size, load(threshold)),
          load(inside, shifted(here, unitOffset(2, beyond))),
        ),
      );
    };
    const mark = add(
      multiply(constant(STARTS), breaksAt(-1, -1)),
      multiply(constant(ENDS), breaksAt(0, 1)),
    );
    return [store(marks, isFree ? ifPositive(load(isFree), mark) : mark)];
  },
);

/** Appends the bounds of one row's runs. Most marks are zero, and `bits` shows that at a glance. */
function listRow(
  marks: Float32Array,
  bits: Int32Array,
  even: number,
  odd: number,
  columns: number,
  bounds: Int32Array,
  start: number,
): number {
  let length = start | 0;
  for (let k = 0; 2 * k < columns; k += 2) {
    if ((bits[even + k] | bits[odd + k] | bits[even + k + 1] | bits[odd + k + 1]) === 0) continue;
    for (let column = 2 * k, end = Math.min(columns, 2 * k + 4); column < end; column++) {
      const mark = marks[(column & 1 ? odd : even) + (column >> 1)] | 0;
      bounds[length] = column;
      length += mark & 1;
      bounds[length] = column + 1;
      length += mark >> 1;
    }
  }
  return length;
}

function listRuns(
  grid: Grid,
  alongRows: Link | undefined,
  isFree: View | null,
  threshold: number,
): Pick<Runs, 'firstInRow' | 'columns'> {
  const { slab, shape, workspace } = grid;
  const marks = grid.pointField('f32');
  const inside = grid.profile(2, (column) => Number(column >= 0 && column < shape[2]), {
    usualValue: 1,
    varyingEnds: 0,
  });
  const marking = {
    marks,
    isFree,
    alongRows: alongRows?.field ?? null,
    threshold: grid.scalar(threshold),
    inside,
  };
  runOnce(everywhere(grid, markRuns(marking), { precision: 'f64' }));

  const firstInRow = new Int32Array(rowNumber(grid, slab[1], 0) + 1);
  const [, origin] = grid.open(marks);
  const room = 2 * shape[2] + 2;
  let columns = new Int32Array(room + 8 * firstInRow.length);
  let length = 0;
  grid.forEachRow((slice, row, offset) => {
    if (length + room > columns.length) {
      const larger = new Int32Array(2 * columns.length);
      larger.set(columns);
      columns = larger;
    }
    const even = origin + offset;
    length = listRow(
      workspace.f32,
      workspace.words,
      even,
      even + grid.steps[2],
      shape[2] | 0,
      columns,
      length,
    );
    firstInRow[rowNumber(grid, slice, row) + 1] = length >> 1;
  });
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
  const listed = grid.workspace.withScratch(() => listRuns(grid, alongRows, isFree, threshold));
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

function addRow(
  { firstInRow, columns, parts }: Runs,
  row: number,
  memory: Memory,
  even: number,
  odd: number,
  sums: Float64Array,
  magnitudes: Float64Array,
): void {
  for (let run = firstInRow[row]; run < firstInRow[row + 1]; run++) {
    for (let parity = 0; parity < 2; parity++) {
      const start = parity === 0 ? even : odd;
      const end = start + ((columns[2 * run + 1] + 1 - parity) >> 1);
      let sum = 0;
      let magnitude = 0;
      for (let at = start + ((columns[2 * run] + 1 - parity) >> 1); at < end; at++) {
        sum += memory[at];
        magnitude += Math.abs(memory[at]);
      }
      sums[parts[run]] += sum;
      magnitudes[parts[run]] += magnitude;
    }
  }
}

/** Per part of this rank's slab, the sums of a field's values and of their magnitudes. */
export function sumByPart(grid: Grid, runs: Runs, field: View): [Float64Array, Float64Array] {
  const [memory, origin] = grid.open(field);
  const [sums, magnitudes] = [new Float64Array(runs.count), new Float64Array(runs.count)];
  grid.forEachRow((slice, row, offset) =>
    addRow(
      runs,
      rowNumber(grid, slice, row),
      memory,
      origin + offset,
      origin + offset + grid.steps[2],
      sums,
      magnitudes,
    ),
  );
  return [sums, magnitudes];
}

/** Per part, its points in this rank's slab. */
export function sizesOfParts({ columns, parts, count }: Runs): Float64Array {
  const sizes = new Float64Array(count);
  for (let run = 0; run < parts.length; run++)
    sizes[parts[run]] += columns[2 * run + 1] - columns[2 * run];
  return sizes;
}
