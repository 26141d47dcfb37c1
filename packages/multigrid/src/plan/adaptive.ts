import { AXES, perAxis } from '@anisogrid/grid/internal';
import type { Triple } from '@anisogrid/simd/internal';

/** How to smooth and coarsen one level of an operator that varies in space. */
export interface LevelChoice {
  readonly dilation: Triple;
  /** Empty for a point smoother. */
  readonly lineAxes: readonly number[];
  /** One per sweep, the last first. All sweeps come after the coarse correction. */
  readonly weights: readonly number[];
  /** The factor on the coarse correction. */
  readonly overshoot: number;
  /** Set where a second cycle on the next level is worth its cost. */
  readonly visitsTwice: boolean;
}

/** The shares of the open points at which an axis is strong, overwhelming or weak beside the others. */
export type AxisShares = Readonly<Record<'strong' | 'overwhelming' | 'weak', number>>;

export const RATIOS: AxisShares = { strong: 4, overwhelming: 20, weak: 3 };

/** What the planner may know of a level, in the order of memory. */
export interface LevelFacts {
  readonly shape: Triple;
  readonly periodic: readonly boolean[];
  /** It costs a pass over some of the level. */
  measureAxes(): readonly AxisShares[];
}

/**
 * The finest level waits for memory, so more sweeps cost it little, and a first weight of 1 halves its
 * interpolation. The next has 27 entries in three dimensions, and there a third sweep does not pay.
 */
function pointWeights(isFinest: boolean, isSolid: boolean): number[] {
  if (isFinest) return [1.2, 1.5, 1.7, 1.7, 1.7, 1.7, 1];
  return isSolid ? [1.2, 1.5] : [1.2, 1.4, 1.4];
}

/** A weight costs lines two more passes, which only a wide stencil dwarfs. */
function lineWeights(isFinest: boolean, axes: number): number[] {
  if (isFinest) return axes > 1 ? [1, 1] : [1, 1, 1, 1];
  return [1.2, 1.3];
}

/** Null for the coarsest level. The thresholds are where the measured times of the choices cross. */
export function chooseLevel(
  level: LevelFacts,
  finestPoints: number,
  mustCoarsen = false,
): LevelChoice | null {
  const { shape, periodic } = level;
  const points = shape[0] * shape[1] * shape[2];
  const live = AXES.filter((axis) => shape[axis] > 1);
  if (points <= (mustCoarsen ? 1 : Math.max(40, Math.min(300, finestPoints / 200)))) return null;
  const shares = level.measureAxes();

  // Along an overwhelming axis neighbours would get different weights, and a periodic line is cut.
  // Lines help with neither, but coarsening that axis alone does.
  const ruler = live.find(
    (axis) => shares[axis].overwhelming > 0.5 || (periodic[axis] && shares[axis].strong > 0.5),
  );
  // Nor do lines smooth within planes that are hardly coupled to each other.
  const isKept = (axis: number): boolean =>
    ruler === undefined ? live.length === 3 && shares[axis].weak > 0.7 : axis !== ruler;
  // Where no axis has links, all count as weak. The level must shrink all the same.
  const keepsAll = live.every(isKept);
  const dilation = perAxis((axis) => (shape[axis] > 1 && (keepsAll || !isKept(axis)) ? 2 : 1));
  const lineAxes = live.filter(
    (axis) => axis !== ruler && (shares[axis].strong > 0.15 || shares[axis].overwhelming > 0.02),
  );
  const share = points / finestPoints;
  // Interpolation cannot follow a medium that changes from cell to cell, so the next level is too stiff.
  const isGrainy = share === 1 && live.filter((axis) => shares[axis].weak > 0.03).length > 1;
  return {
    dilation,
    overshoot: isGrainy ? 1.2 : 1,
    lineAxes,
    weights:
      lineAxes.length > 0
        ? lineWeights(share === 1, lineAxes.length)
        : pointWeights(share === 1, live.length === 3),
    visitsTwice: share < 1 / 3 && share > 0.01 && dilation[0] * dilation[1] * dilation[2] >= 4,
  };
}
