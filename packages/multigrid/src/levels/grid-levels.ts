import type { Stencil, Step, Vector } from '@anisogrid/grid/internal';
import type { Precision } from '@anisogrid/simd/internal';
import type { Plan } from '../plan/plan.js';
import type { GridSystem } from '../system/system.js';
import type { LevelSummary } from '../types.js';
import { type Cycle, cycleSteps } from './cycle.js';
import { buildHierarchy, type Hierarchy } from './hierarchy.js';
import { summariseLevels } from './summary.js';

/** A cycle that approximates z = A⁻¹r. */
export interface Preconditioner extends Cycle {
  readonly z: Vector;
  readonly r: Vector;
}

/** Levels of which the finest lies on the grid. */
export interface GridLevels extends Preconditioner, Pick<Hierarchy, 'isExact' | 'refill'> {
  /** The finest operator, in the precision of the cycle. Unless it is exact, its rows at closed cells may be anything. */
  readonly operator: Stencil;
  readonly isLinear: boolean;
  /** Set if no level ties together what the medium keeps apart. */
  readonly seesIslands: boolean;
  /** Set if the descent leaves z as it is. */
  readonly keepsZ?: boolean;
  /** Turns a right-hand side in z into the best u that is constant on the coarsest groups. */
  readonly guess?: Step[];
  fullMultigrid?(): Step[];
  /** As `LastLevel` has it. */
  build?(): void;
  summarise(): LevelSummary[];
}

/** Coarser grids, which may end on a graph. */
export function structuredLevels(
  system: GridSystem,
  plan: Plan,
  precision: Precision,
  isComplex: boolean,
): GridLevels {
  const hierarchy = buildHierarchy(system, plan, precision, isComplex);
  const { levels, coarsest, operator, isExact, refill } = hierarchy;
  const { u: z, b: r } = levels.at(0) ?? coarsest;
  const { cycle, fullMultigrid } = cycleSteps(hierarchy, plan.settings);
  return {
    ...{ z, r, ...cycle(), operator, isExact, refill, fullMultigrid, build: coarsest.build },
    // A last level on a graph is solved by conjugate gradients.
    isLinear: !coarsest.build,
    seesIslands: false,
    keepsZ: !levels.at(0)?.plan.sweeps.before,
    summarise: () => summariseLevels(hierarchy, plan.order),
  };
}
