import {
  COLUMNS_APART,
  forEachRunInRow,
  type Runs,
  sizesOfParts,
  sumByPart,
} from '@anisogrid/grid/internal';
import type { View } from '@anisogrid/simd/internal';
import type { Frame } from '../operator/frame.js';
import { formatIndex } from '../problem/checks.js';
import { acrossRanks } from './shared-parts.js';

/** Consecutive values of one part: the grid offsets `from` to `to`, which lie `COLUMNS_APART`. */
export type RunVisitor = (
  part: number,
  from: number,
  to: number,
  slice: number,
  row: number,
  column: number,
) => void;

/** The connected parts of a system. A part floats if nothing fixes the level of u in it. */
export class Parts {
  readonly count: number;
  floats: readonly boolean[];
  /** Whether any part floats, on any rank. */
  anyFloats = false;
  /** Each part's total leak, where the parts were searched for. */
  leaks: Float64Array | null = null;
  /** One leak per floating part, which makes the preconditioner's operator regular. */
  pins: { point: number; leak: number }[] = [];
  /** Per axis of memory, whether some part touches both of its ends. */
  connected: readonly boolean[] = [true, true, true];

  private floatingRuns?: Int32Array;

  constructor(
    private readonly frame: Frame,
    private readonly rowFactors: readonly Float64Array[],
    private readonly found: Runs | null,
    readonly sharedNames: ReadonlyMap<number, number>,
  ) {
    this.count = found?.count ?? 1;
    this.floats = new Array<boolean>(this.count).fill(false);
  }

  /** Visits the runs of all parts, or of those that `only` marks. */
  forEachRun(visit: RunVisitor, only?: readonly boolean[]): void {
    const { frame, found } = this;
    const { grid } = frame;
    let [part, slice, row] = [0, 0, 0];
    const visitSpan = (from: number, to: number, column: number): void =>
      visit(part, from, to, slice, row, column);
    const visitRun = (own: number, from: number, to: number): void => {
      part = own;
      if (!only || only[part]) grid.forEachSpan(slice, row, from, to, visitSpan);
    };
    grid.forEachRow((ownSlice, ownRow) => {
      slice = ownSlice;
      row = ownRow;
      if (found) forEachRunInRow(grid, found, slice, row, visitRun);
      else visitRun(0, 0, grid.shape[2]);
    });
  }

  /** Floating parts are mostly small pockets, so their runs are listed once and kept. */
  forEachFloatingRun(visit: RunVisitor): void {
    if (!this.found) return this.forEachRun(visit, this.floats);
    if (!this.floatingRuns) {
      const runs: number[] = [];
      this.forEachRun((...run) => runs.push(...run), this.floats);
      this.floatingRuns = Int32Array.from(runs);
    }
    const runs = this.floatingRuns;
    for (let k = 0; k < runs.length; k += 6)
      visit(runs[k], runs[k + 1], runs[k + 2], runs[k + 3], runs[k + 4], runs[k + 5]);
  }

  /** The index of one point of a part, for messages. */
  describe(wanted: number): string {
    let position = Infinity;
    this.forEachRun((part, _from, _to, slice, row, column) => {
      if (part === wanted) position = Math.min(position, this.frame.position(slice, row, column));
    });
    return formatIndex(position, this.frame.region);
  }

  acrossRanks(values: Float64Array, operation?: (a: number, b: number) => number): Float64Array {
    return acrossRanks(this.frame.grid.ranks, this.sharedNames, values, operation);
  }

  /** Per part, its points on all ranks. */
  sizes(): Float64Array {
    if (this.found) return this.acrossRanks(sizesOfParts(this.found));
    const sizes = new Float64Array(this.count);
    this.forEachRun((part, from, to) => (sizes[part] += to - from));
    return this.acrossRanks(sizes);
  }

  /** Per part, or per floating part alone, the sums of a field's values and of their magnitudes. */
  sums(field: View, which: 'all' | 'floating' = 'all'): [Float64Array, Float64Array] {
    if (this.found && which === 'all') {
      const [sums, magnitudes] = sumByPart(this.frame.grid, this.found, field);
      return [this.acrossRanks(sums), this.acrossRanks(magnitudes)];
    }
    const [memory, origin] = this.frame.grid.open(field);
    const [sums, magnitudes] = [new Float64Array(this.count), new Float64Array(this.count)];
    this[which === 'all' ? 'forEachRun' : 'forEachFloatingRun']((part, from, to) => {
      let sum = 0;
      let magnitude = 0;
      for (let at = origin + from; at < origin + to; at++) {
        sum += memory[at];
        magnitude += Math.abs(memory[at]);
      }
      sums[part] += sum;
      magnitudes[part] += magnitude;
    });
    return [this.acrossRanks(sums), this.acrossRanks(magnitudes)];
  }

  /** Per floating part, the sum of a field weighted by volume, or the volume itself. */
  integrals(field: View | null): Float64Array {
    const [slices, rows, columns] = this.rowFactors;
    const [memory, origin] = field ? this.frame.grid.open(field) : [null, 0];
    const sums = new Float64Array(this.count);
    this.forEachFloatingRun((part, from, to, slice, row, first) => {
      let sum = 0;
      for (
        let at = origin + from, column = first;
        at < origin + to;
        at++, column += COLUMNS_APART
      ) {
        sum += memory ? memory[at] * columns[column] : columns[column];
      }
      sums[part] += sum * (slices[slice] * rows[row]);
    });
    return this.acrossRanks(sums);
  }

  /** Adds one constant per part to a field. */
  lift(field: View, amounts: Float64Array): void {
    const [memory, origin] = this.frame.grid.open(field);
    this.forEachRun((part, from, to) => {
      for (let at = origin + from; at < origin + to; at++) memory[at] += amounts[part];
    });
  }

  /** Gives a field one value per part, and leaves it alone in those whose value is NaN. */
  assign(field: View, values: Float64Array): void {
    const [memory, origin] = this.frame.grid.open(field);
    this.forEachRun((part, from, to) => {
      if (!Number.isNaN(values[part])) memory.fill(values[part], origin + from, origin + to);
    });
  }

  /** Per part, the constant that solves Au = b in it, or NaN if none does. */
  restingValues(leakField: View, b: View): Float64Array {
    const [[leaks, leakOrigin], [memory, origin]] = [leakField, b].map((view) =>
      this.frame.grid.open(view),
    );
    const least = new Float64Array(this.count).fill(Infinity);
    const most = new Float64Array(this.count).fill(-Infinity);
    this.forEachRun((part, from, to) => {
      for (let at = from; at < to; at++) {
        const value = memory[origin + at] / leaks[leakOrigin + at];
        if (value < least[part]) least[part] = value;
        if (value > most[part]) most[part] = value;
      }
    });
    const [lows, highs] = [this.acrossRanks(least, Math.min), this.acrossRanks(most, Math.max)];
    return lows.map((low, part) => {
      const spread = highs[part] - low;
      if (low > highs[part]) return 0;
      return spread < Infinity && spread <= 4 * Number.EPSILON * Math.abs(low) ? low : NaN;
    });
  }

  /** Zeroes a field in the chosen floating parts. */
  clear(field: View, isChosen: (part: number) => boolean): void {
    const [memory, origin] = this.frame.grid.open(field);
    this.forEachFloatingRun((part, from, to) => {
      if (isChosen(part)) memory.fill(0, origin + from, origin + to);
    });
  }

  /** Adds one amount per floating part to a field: as it is, or per volume. */
  add(field: View, amounts: Float64Array, perVolume: boolean): void {
    const [slices, rows, columns] = this.rowFactors;
    const [memory, origin] = this.frame.grid.open(field);
    this.forEachFloatingRun((part, from, to, slice, row, first) => {
      if (amounts[part] === 0) return;
      const amount = perVolume ? amounts[part] * (slices[slice] * rows[row]) : amounts[part];
      for (
        let at = origin + from, column = first;
        at < origin + to;
        at++, column += COLUMNS_APART
      ) {
        memory[at] += perVolume ? amount * columns[column] : amount;
      }
    });
  }
}

export function singlePart(
  frame: Frame,
  rowFactors: readonly Float64Array[],
  floats: boolean,
): Parts {
  const parts = new Parts(frame, rowFactors, null, new Map([[0, 0]]));
  parts.floats = [floats];
  parts.anyFloats = floats;
  return parts;
}
