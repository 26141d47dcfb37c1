import type { View } from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';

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
