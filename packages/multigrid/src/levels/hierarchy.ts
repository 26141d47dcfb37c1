import { InputError } from '@anisogrid/laurent';
import type { Precision, Triple } from '@anisogrid/simd/internal';
import {
  coarseCount,
  type Coarsening,
  coarseWriters,
  galerkin,
  Grid,
  isStored,
  perAxis,
  type Stencil,
  type Transfer,
  type Vector,
} from '@anisogrid/toeplitz/internal';
import type { System } from '../operator/system.js';
import { type LevelPlan, planLevel } from '../plan/level-plan.js';
import type { Plan } from '../plan/plan.js';
import { directSolver } from './direct.js';
import { finestStencils } from './finest.js';
import { operatorTransfer } from './operator-transfer.js';
import { linearTransfer, maskTransfer } from './scheme-transfers.js';
import { createSweep, type Sweep } from './smoother.js';

/** The equation Au = b for the correction on one grid. */
export interface Level {
  readonly stencil: Stencil;
  readonly u: Vector;
  readonly b: Vector;
}

export interface SmoothedLevel extends Level {
  readonly plan: LevelPlan;
  /** Empty if the level never forms a residual. */
  readonly scratch: Vector;
  readonly sweep: Sweep;
  readonly transfer: Transfer;
}

export interface Hierarchy {
  readonly levels: readonly SmoothedLevel[];
  readonly coarsest: Level & { readonly solve: () => void };
  /** The finest operator, in the precision of the cycle. */
  readonly operator: Stencil;
  /** Set if that precision has rounded none of its coefficients. */
  readonly isExact: boolean;
}

/** A level of this size costs each rank less to compute whole than to exchange in slabs. */
export const GATHERED_POINTS = 5000;

function coarsen(fine: Grid, { dilation, origin }: LevelPlan, halo: Triple): Coarsening {
  const shape = perAxis((axis) => coarseCount(fine.shape[axis], dilation[axis], origin[axis]));
  const staysSplit = fine.ranks.size > 1 && shape[0] * shape[1] * shape[2] > GATHERED_POINTS;
  const owners = staysSplit ? coarseWriters({ fine, dilation, origin }).owners : undefined;
  const coarse = new Grid(
    fine.workspace,
    { shape, halo, periodic: fine.periodic, owners },
    fine.ranks,
  );
  return { fine, coarse, dilation, origin };
}

export function buildHierarchy(
  system: System,
  plan: Plan,
  precision: Precision,
  isComplex: boolean,
): Hierarchy {
  const { settings, halos } = plan;
  const vectorOn = (grid: Grid): Vector =>
    Array.from({ length: isComplex ? 2 : 1 }, () => grid.field(precision));
  const isLean =
    settings.coarse === 'rediscretize' &&
    settings.smoother === 'red-black' &&
    settings.cycle === 'V' &&
    settings.start === 'zero';

  const { operator, pinned, isExact } = finestStencils(system, precision);
  const levels: SmoothedLevel[] = [];
  let level: Level = { stencil: pinned, u: vectorOn(pinned.grid), b: vectorOn(pinned.grid) };
  let equation = system.equations?.[settings.coarse];
  for (;;) {
    const { stencil } = level;
    const own = planLevel(plan, levels.length, stencil, precision, pinned.grid.points);
    if (!own) break;
    const coarsening = coarsen(
      stencil.grid,
      own,
      halos[Math.min(levels.length + 1, halos.length - 1)],
    );
    const transfer = !own.scheme
      ? operatorTransfer(stencil, coarsening, precision)
      : settings.interpolation === 'linear' && equation?.chains
        ? linearTransfer(coarsening, own.scheme, equation.chains)
        : maskTransfer(coarsening, own.scheme, plan.freeSides);
    const scratch = isLean && own.sweeps.before === 0 ? [] : vectorOn(stencil.grid);
    levels.push({
      ...level,
      plan: own,
      scratch,
      transfer,
      sweep: createSweep(stencil, { ...level, scratch }, own.smoother),
    });

    const { coarse } = coarsening;
    const [u, b] = [vectorOn(coarse), vectorOn(coarse)];
    equation = own.scheme ? equation?.coarsened(own.scheme) : undefined;
    const next =
      equation?.stencilOn(coarse) ??
      galerkin(stencil, transfer, { fine: [level.u[0], level.b[0], scratch[0]], coarse: u[0] });
    level = { stencil: next, u, b };
  }

  const floats = system.parts.anyFloats && !isStored(system.stencil);
  const { solve, isIndefinite } = directSolver(level.stencil, level.u, level.b, floats);
  if (isIndefinite && precision === 'f64' && system.mayBeIndefinite) {
    throw new InputError('The matrix is not positive semidefinite: it has a negative pivot.');
  }
  return { levels, coarsest: { ...level, solve }, operator, isExact };
}
