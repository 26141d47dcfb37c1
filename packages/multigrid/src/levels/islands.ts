import {
  abs,
  add,
  combine,
  defineKernel,
  type Expression,
  ifPositive,
  load,
  one,
  store,
  subtract,
  sum,
  total,
  type View,
} from '@anisogrid/simd/internal';
import {
  coefficientAt,
  everywhere,
  type Grid,
  measure,
  type Runs,
  type StoredStencil,
  type Vector,
} from '@anisogrid/grid/internal';
import { weighRuns } from '../parts/find-runs.js';
import { acrossRanks, matchAcrossRanks } from '../parts/shared-parts.js';

// A gap of this ratio in the conductances always has a threshold in it.
const THRESHOLD_RATIO = 1000;
// An island's links to the outside weigh less than this, against as many links inside it.
const ISOLATION = 1e-2;

/** The islands at one threshold. */
interface Archipelago {
  /** Triples: an island, and a range of grid offsets in it. */
  readonly runs: Int32Array;
  /** Per island, 1ᵀA1 and its points on this rank. */
  readonly stiffness: Float64Array;
  readonly sizes: Float64Array;
  readonly sharedNames: ReadonlyMap<number, number>;
}

/**
 * Clusters of points that conduct well among themselves and hardly at all to the rest. A coarse grid
 * may tie two of them together, and then an error that lifts one as a whole shows in neither the
 * residual nor the cycle's correction. They are looked at before a structured solve is trusted.
 */
export class Islands {
  constructor(
    private readonly grid: Grid,
    private readonly archipelagos: readonly Archipelago[],
  ) {}

  /** The norm of the error that a constant on each island would remove. */
  errorSize(r: Vector): number {
    let squares = 0;
    for (const view of r) {
      for (const archipelago of this.archipelagos) {
        this.lifts(archipelago, view).forEach(
          (lift, island) => (squares += archipelago.sizes[island] * lift * lift),
        );
      }
    }
    return Math.sqrt(combine(this.grid.ranks, [squares])[0]);
  }

  private lifts({ runs, stiffness, sharedNames }: Archipelago, r: View): Float64Array {
    const [memory, origin] = this.grid.open(r);
    const sums = new Float64Array(stiffness.length);
    for (let k = 0; k < runs.length; k += 3) {
      let inRun = 0;
      for (let at = origin + runs[k + 1]; at < origin + runs[k + 2]; at++) inRun += memory[at];
      sums[runs[k]] += inRun;
    }
    return acrossRanks(this.grid.ranks, sharedNames, sums).map(
      (value, island) => value / stiffness[island],
    );
  }
}

const classify = defineKernel(
  'classify links',
  ({
    stencil,
    outward,
    fresh,
    isJoined,
    low,
    high,
  }: { stencil: StoredStencil } & Record<
    'outward' | 'fresh' | 'isJoined' | 'low' | 'high',
    View
  >) => {
    const sizes = stencil.couplings.map(({ conductance }) => abs(coefficientAt(conductance)));
    const above = (limit: View, size: Expression): Expression =>
      ifPositive(subtract(size, load(limit)), size);
    const inBand = sum(sizes.map((size) => subtract(above(low, size), above(high, size))));
    return [
      store(
        outward,
        add(
          abs(load(stencil.leakField)),
          sum(sizes.map((size) => subtract(size, above(low, size)))),
        ),
      ),
      store(fresh, inBand),
      store(isJoined, ifPositive(sum(sizes.map((size) => above(low, size))), one)),
      total(ifPositive(inBand, one)),
    ];
  },
);

/** Per part, its number among the islands, or −1. Adds the islands' parts to `chosen`. */
function numberIslands(
  [sizes, stiffness, strength]: readonly Float64Array[],
  chosen: number[],
): Int32Array {
  const numbers = new Int32Array(sizes.length).fill(-1);
  for (let part = 0; part < numbers.length; part++) {
    const limit = (ISOLATION * strength[part]) / Math.sqrt(sizes[part]);
    if (stiffness[part] < limit && stiffness[part] > 0) numbers[part] = chosen.push(part) - 1;
  }
  return numbers;
}

/** The first run from `start` on that lies in an island, or the number of runs. */
function nextInIsland(parts: Int32Array, numbers: Int32Array, start: number): number {
  let run = start;
  while (run < parts.length && numbers[parts[run]] < 0) run++;
  return run;
}

/** Triples: an island, and a range of grid offsets in it. */
function spansOf(
  grid: Grid,
  { firstInRow, columns, parts }: Runs,
  numbers: Int32Array,
): Int32Array {
  const spans: number[] = [];
  let [run, row] = [-1, 0];
  const add = (from: number, to: number): number => spans.push(numbers[parts[run]], from, to);
  while ((run = nextInIsland(parts, numbers, run + 1)) < parts.length) {
    while (firstInRow[row + 1] <= run) row++;
    const slice = grid.slab[0] + Math.floor(row / grid.shape[1]);
    grid.forEachSpan(slice, row % grid.shape[1], columns[2 * run], columns[2 * run + 1], add);
  }
  return Int32Array.from(spans);
}

/** The islands whose points are joined by links above `threshold`, some of them below `previous`. */
function findArchipelago(
  stencil: StoredStencil,
  threshold: number,
  previous: number,
): Archipelago | null {
  const { grid } = stencil;
  const [outward, fresh] = [grid.pointField('f32'), grid.pointField('f32')];
  // A point without a strong link is no island, and most points are such at the first thresholds.
  const isJoined = grid.pointField('f32');
  const [low, high] = [grid.scalar(threshold), grid.scalar(previous)];
  const kernel = classify({ stencil, outward, fresh, isJoined, low, high });
  if (measure(everywhere(grid, kernel, { precision: stencil.leakField.precision }))[0] === 0)
    return null;

  const { runs, totals } = weighRuns(stencil, isJoined, threshold, [outward, fresh]);
  const names = matchAcrossRanks(stencil, runs, threshold);
  const ownSizes = totals[0].slice();
  const whole = totals.map((own) => acrossRanks(grid.ranks, names, own));
  const chosen: number[] = [];
  const numbers = numberIslands(whole, chosen);
  if (combine(grid.ranks, [chosen.length])[0] === 0) return null;

  return {
    runs: spansOf(grid, runs, numbers),
    stiffness: Float64Array.from(chosen, (part) => whole[1][part]),
    sizes: Float64Array.from(chosen, (part) => ownSizes[part]),
    sharedNames: new Map(
      [...names].flatMap(([part, name]) => (numbers[part] < 0 ? [] : [[numbers[part], name]])),
    ),
  };
}

/** Null if there are none. Islands may lie inside weaker ones, so every scale is searched. */
export function findIslands(contrast: number, stencil: StoredStencil): Islands | null {
  const { workspace } = stencil.grid;
  const archipelagos: Archipelago[] = [];
  // The largest conductance of a scaled operator is close to 1.
  for (
    let ratio = THRESHOLD_RATIO;
    ratio <= 2 * Math.min(contrast, 1e30);
    ratio *= THRESHOLD_RATIO
  ) {
    // Kernels in either precision must see the same thresholds as the search.
    const previous = ratio === THRESHOLD_RATIO ? Infinity : Math.fround(THRESHOLD_RATIO / ratio);
    const found = workspace.withScratch(() =>
      findArchipelago(stencil, Math.fround(1 / ratio), previous),
    );
    if (found) archipelagos.push(found);
  }
  return archipelagos.length > 0 ? new Islands(stencil.grid, archipelagos) : null;
}
