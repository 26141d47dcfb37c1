// An island is a cluster of points that conduct well among themselves and hardly at all to the rest. A
// coarse grid may tie two of them together, and then an error that lifts one as a whole shows in neither
// the residual nor the cycle's correction. So every cluster is looked at before a solve is trusted.
import {
  coefficientAt,
  everywhere,
  isStored,
  measure,
  type Stencil,
  type StoredStencil,
  type Vector,
} from '@anisogrid/grid/internal';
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
import { Parts } from '../system/parts/parts.js';
import { findParts } from '../system/parts/search.js';
import type { GridSystem } from '../system/system.js';

// A gap of this ratio in the conductances always has a threshold in it.
const THRESHOLD_RATIO = 1000;

/** Totals: the points that have a link between the two thresholds. */
const classify = defineKernel(
  'classify links',
  ({
    stencil,
    outward,
    isJoined,
    low,
    high,
  }: { stencil: StoredStencil } & Record<'outward' | 'isJoined' | 'low' | 'high', View>) => {
    const sizes = stencil.couplings.map(({ conductance }) => abs(coefficientAt(conductance)));
    const above = (limit: View, size: Expression): Expression =>
      ifPositive(subtract(size, load(limit)), size);
    const weak = sum(sizes.map((size) => subtract(size, above(low, size))));
    const inBand = sum(sizes.map((size) => subtract(above(low, size), above(high, size))));
    return [
      store(outward, add(abs(load(stencil.leakField)), weak)),
      store(isJoined, ifPositive(sum(sizes.map((size) => above(low, size))), one)),
      total(ifPositive(inBand, one)),
    ];
  },
);

/** The constant that would balance a cluster is a mean of the error's differences across its border. */
function largestOver(parts: Parts, outward: View, r: Vector, floats?: Uint8Array): number {
  const { gross } = parts.sums(outward);
  let most = 0;
  for (const view of r) {
    parts.sums(view).net.forEach((sum, part) => {
      if (gross[part] > 0 && !floats?.[part]) most = Math.max(most, Math.abs(sum) / gross[part]);
    });
  }
  return most;
}

/** Over the clusters that links above `threshold` join, if some of those lie below `previous`. */
function largestAt(stencil: StoredStencil, r: Vector, threshold: number, previous: number): number {
  const { grid } = stencil;
  // A point without a strong link is no island, and most points are such at the first thresholds.
  const [outward, isJoined] = [
    grid.pointField(stencil.leakField.precision),
    grid.withoutGhosts(grid.flags()),
  ];
  const [low, high] = [grid.scalar(threshold), grid.scalar(previous)];
  const kernel = classify({ stencil, outward, isJoined, low, high });
  if (measure(everywhere(grid, kernel, { precision: outward.precision }))[0] === 0) return 0;
  return largestOver(findParts(stencil, grid.field('f32'), isJoined, threshold), outward, r);
}

/**
 * The largest constant that the residual r asks of any island. Islands may lie inside weaker ones, so
 * every scale is searched, down to the connected parts themselves.
 */
export function largestLift(
  { parts, leak, contrast, frame }: GridSystem,
  stencil: Stencil,
  r: Vector,
): number {
  if (!isStored(stencil)) return 0;
  // A slab without parts joins in the sums too, or the others would wait for it.
  const lifts = parts && leak ? [largestOver(parts, leak, r, parts.floats)] : [];
  // The largest conductance of a scaled operator is close to 1.
  for (
    let ratio = THRESHOLD_RATIO;
    ratio <= 2 * Math.min(contrast, 1e30);
    ratio *= THRESHOLD_RATIO
  ) {
    // Kernels in either precision must see the same thresholds as the search.
    const previous = ratio === THRESHOLD_RATIO ? Infinity : Math.fround(THRESHOLD_RATIO / ratio);
    lifts.push(
      frame.grid.workspace.withScratch(() =>
        largestAt(stencil, r, Math.fround(1 / ratio), previous),
      ),
    );
  }
  return combine(frame.grid.ranks, [Math.max(0, ...lifts)], Math.max)[0];
}
