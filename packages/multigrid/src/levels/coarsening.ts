import {
  coarseCount,
  type Coarsening,
  coarseWriters,
  Grid,
  operatorTransfer,
  perAxis,
  type Step,
  type Transfer,
} from '@anisogrid/grid/internal';
import type { Triple } from '@anisogrid/simd/internal';
import type { LevelPlan } from '../plan/level-plan.js';
import type { Plan } from '../plan/plan.js';
import type { Equation } from '../system/system.js';
import type { Level } from './level.js';
import { linearTransfer, maskTransfer } from './scheme-transfers.js';

/** A level of this size costs each rank less to compute whole than to exchange in slabs. */
export const GATHERED_POINTS = 5000;

/** What a way of coarsening may use. */
interface Context {
  readonly level: Level;
  readonly coarsening: Coarsening;
  readonly own: LevelPlan;
  readonly plan: Plan;
  /** The level's operator in closed form, if it has one. */
  readonly equation: Equation | undefined;
}

/** Gives the transfer to the next grid, and the steps that compute it from the stencil's values. */
type Coarsener = (context: Context) => { transfer: Transfer; setUp?: readonly Step[] };

function required<T>(value: T | null | undefined): T {
  if (value === null || value === undefined) throw new Error('The plan does not fit the operator.');
  return value;
}

/** By the plan's `interpolation`. */
export const COARSENERS: Record<Plan['settings']['interpolation'], Coarsener> = {
  linear: ({ coarsening, own, equation }) => ({
    transfer: linearTransfer(coarsening, required(own.scheme), required(equation?.chains)),
  }),
  mask: ({ coarsening, own, plan }) => ({
    transfer: maskTransfer(coarsening, required(own.scheme), plan.freeSides),
  }),
  operator: ({ level: { stencil, u }, coarsening }) =>
    operatorTransfer(stencil, coarsening, u[0].precision),
};

/** The next grid, and where its points lie on this one. */
export function coarsenGrid(fine: Grid, { dilation, origin }: LevelPlan, halo: Triple): Coarsening {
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
