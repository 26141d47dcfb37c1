import { constant, type Expression, ifPositive, max, multiply, one, type Precision, subtract, sum, total, type Triple, zero } from '@anisogrid/simd/internal';
import { AXES, coefficientAt, everywhere, perAxis, runOnce, type Stencil, totalsOf } from '@anisogrid/toeplitz/internal';
const env = (globalThis as any).process.env;

/** How to smooth and coarsen one level of an operator that varies in space. */
export interface LevelChoice {
  readonly dilation: Triple;
  /** Empty for a point smoother. */
  readonly lineAxes: readonly number[];
  readonly sweeps: number;
}

/** The shares of the open points at which an axis is strong, overwhelming or weak beside the others. */
interface AxisShares {
  readonly strong: number;
  readonly overwhelming: number;
  readonly weak: number;
}

// Some slices tell as much as all of them.
const SAMPLED_SLICES = 32;

function measureAxes(stencil: Stencil, precision: Precision): AxisShares[] {
  const { grid } = stencil;
  const live = AXES.filter((axis) => stencil.radius[axis] > 0);
  const stage = everywhere(grid, `anisotropy ${stencil.signature}`, { views: stencil.views, precision, reach: stencil.radius, every: Math.floor(grid.shape[0] / SAMPLED_SLICES) | 1 }, () => {
    const along = AXES.map((axis) =>
      max(sum(stencil.couplings.filter(({ offset }) => offset[axis] !== 0).map(({ conductance }) => coefficientAt(conductance))), zero),
    );
    const exceeds = (a: Expression, ratio: number, b: Expression, then: Expression): Expression =>
      ifPositive(subtract(a, multiply(constant(ratio), b)), then);
    const counts = AXES.flatMap((axis) => {
      const others = live.filter((other) => other !== axis).map((other) => along[other]);
      const rest = others.reduce(max, zero);
      // A point with no other links is a dead end among closed cells, and no sign of anisotropy.
      const hasOthers = ifPositive(rest, one);
      return [
        exceeds(along[axis], 4, rest, hasOthers),
        exceeds(along[axis], 20, rest, hasOthers),
        others.reduce((all, other) => exceeds(other, 3, along[axis], all), one),
      ];
    });
    return [ifPositive(sum(along), one), ...counts].map(total);
  });
  runOnce(stage);
  const [open, ...counts] = totalsOf(stage, 10);
  return AXES.map((axis) => {
    const [strong, overwhelming, weak] = counts.slice(3 * axis).map((count) => count / Math.max(1, open));
    return { strong, overwhelming, weak };
  });
}

export function chooseLevel(stencil: Stencil, precision: Precision, finestPoints: number): LevelChoice | null {
  const { grid } = stencil;
  if (grid.points <= Number(env.COARSEST ?? Math.max(40, Math.min(400, finestPoints / 200)))) return null;
  const live = AXES.filter((axis) => grid.shape[axis] > 1);
  const shares = measureAxes(stencil, precision);
  if (env.V) console.log(grid.shape.join('x'), shares.map((s) => Object.values(s).map((v) => v.toFixed(3)).join('/')).join(' '));
  const isFinest = grid.points === finestPoints;
  const ruler = live.find((axis) => shares[axis].overwhelming > 0.5 || (grid.periodic[axis] && shares[axis].strong > 0.5));
  let lineAxes: number[] = live.filter((axis) => axis !== ruler).filter((axis) => shares[axis].strong > (live.length === 3 ? 0.2 : 0.15) || shares[axis].overwhelming > (live.length === 3 ? 0.02 : 0.02));
  const isKept = (axis: number): boolean => ruler !== undefined ? axis !== ruler : live.length === 3 && shares[axis].weak > Number(env.WEAK ?? 0.7);
  if (env.LINES) lineAxes = [...env.LINES.split(',').at(isFinest ? 0 : -1)].map(Number).filter((axis) => grid.shape[axis] > 1);
  return {
    dilation: perAxis((axis) => (grid.shape[axis] > 1 && !isKept(axis) ? 2 : 1)),
    lineAxes,
    sweeps: env.SWEEPS ? Number(env.SWEEPS.split(',').at(isFinest ? 0 : -1)) : lineAxes.length > 1 ? 1 : 2,
  };
}
