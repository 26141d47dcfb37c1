import {
  constant,
  type Expression,
  ifPositive,
  max,
  multiply,
  one,
  type Precision,
  subtract,
  sum,
  total,
  type Triple,
  zero,
} from '@anisogrid/simd/internal';
import {
  AXES,
  coefficientAt,
  everywhere,
  perAxis,
  runOnce,
  type Stencil,
  totalsOf,
} from '@anisogrid/toeplitz/internal';

/** How to smooth and coarsen one level of an operator that varies in space. */
export interface LevelChoice {
  readonly dilation: Triple;
  /** Empty for a point smoother. */
  readonly lineAxes: readonly number[];
  /** One per sweep on the way down. */
  readonly weights: readonly number[];
  /** Set where a second cycle on the next level is worth its cost. */
  readonly visitsTwice: boolean;
}

/** The shares of the open points at which an axis is strong, overwhelming or weak beside the others. */
type AxisShares = Readonly<Record<'strong' | 'overwhelming' | 'weak', number>>;

const RATIOS: AxisShares = { strong: 4, overwhelming: 20, weak: 3 };

// Some slices tell as much as all of them.
const SAMPLED_SLICES = 32;

function measureAxes(stencil: Stencil, precision: Precision): AxisShares[] {
  const { grid, couplings, views, radius } = stencil;
  const live = AXES.filter((axis) => radius[axis] > 0);
  const options = {
    views,
    precision,
    reach: radius,
    runsOnce: true,
    boxes: grid.boxes(Math.floor(grid.shape[0] / SAMPLED_SLICES) | 1),
  };
  const stage = everywhere(grid, `anisotropy ${stencil.signature}`, options, () => {
    const along = AXES.map((axis) =>
      max(
        sum(
          couplings
            .filter(({ offset }) => offset[axis] !== 0)
            .map(({ conductance }) => coefficientAt(conductance)),
        ),
        zero,
      ),
    );
    const exceeds = (a: Expression, ratio: number, b: Expression, then: Expression): Expression =>
      ifPositive(subtract(a, multiply(constant(ratio), b)), then);
    const counts = AXES.flatMap((axis) => {
      const others = live.filter((other) => other !== axis).map((other) => along[other]);
      const rest = others.reduce(max, zero);
      // A point with no other links is a dead end among closed cells, and no sign of anisotropy.
      const hasOthers = ifPositive(rest, one);
      return [
        exceeds(along[axis], RATIOS.strong, rest, hasOthers),
        exceeds(along[axis], RATIOS.overwhelming, rest, hasOthers),
        others.reduce((all, other) => exceeds(other, RATIOS.weak, along[axis], all), one),
      ];
    });
    return [ifPositive(sum(along), one), ...counts].map(total);
  });
  runOnce(stage);
  const [open, ...counts] = totalsOf(stage, 10);
  return AXES.map((axis) => {
    const [strong, overwhelming, weak] = counts
      .slice(3 * axis)
      .map((count) => count / Math.max(1, open));
    return { strong, overwhelming, weak };
  });
}

/**
 * The finest level waits for memory, so a third sweep costs it little, and a last weight of 1 halves its
 * transfers. The next has 27 entries in three dimensions, and there a second sweep does not pay.
 */
function pointWeights(isFinest: boolean, isLargeSolid: boolean): number[] {
  if (isFinest) return [1.5, 1.5, 1];
  return isLargeSolid ? [1.2] : [1.2, 1.2];
}

/** Null for the coarsest level. The thresholds are where the measured times of the choices cross. */
export function chooseLevel(
  stencil: Stencil,
  precision: Precision,
  finestPoints: number,
): LevelChoice | null {
  const { grid } = stencil;
  const live = AXES.filter((axis) => grid.shape[axis] > 1);
  if (grid.points <= Math.max(40, Math.min(live.length === 3 ? 600 : 300, finestPoints / 200)))
    return null;
  const shares = measureAxes(stencil, precision);

  // Along an overwhelming axis neighbours would get different weights, and a periodic line is cut.
  // Lines help with neither, but coarsening that axis alone does.
  const ruler = live.find(
    (axis) => shares[axis].overwhelming > 0.5 || (grid.periodic[axis] && shares[axis].strong > 0.5),
  );
  // Nor do lines smooth within planes that are hardly coupled to each other.
  const isKept = (axis: number): boolean =>
    ruler === undefined ? live.length === 3 && shares[axis].weak > 0.7 : axis !== ruler;
  const dilation = perAxis((axis) => (grid.shape[axis] > 1 && !isKept(axis) ? 2 : 1));
  const lineAxes = live.filter(
    (axis) => axis !== ruler && (shares[axis].strong > 0.15 || shares[axis].overwhelming > 0.02),
  );
  const share = grid.points / finestPoints;
  const lineWeights = lineAxes.length > 1 ? [1] : [1, 1];
  return {
    dilation,
    lineAxes,
    weights:
      lineAxes.length > 0
        ? lineWeights
        : pointWeights(share === 1, !dilation.includes(1) && share > 0.1),
    visitsTwice: share < 1 / 3 && share > 0.003 && dilation[0] * dilation[1] * dilation[2] >= 4,
  };
}
