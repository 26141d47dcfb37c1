import type { Precision } from '@anisogrid/simd/internal';
import { schedule } from '@anisogrid/toeplitz/internal';
import { buildHierarchy } from '../levels/hierarchy.js';
import { summariseLevels } from '../levels/summary.js';
import type { System } from '../operator/system.js';
import type { Plan } from '../plan/plan.js';
import type { LevelSummary } from '../types.js';
import { conjugateGradients } from './conjugate-gradients.js';
import { cycleSteps } from './cycle.js';
import { correct, type Iteration, normOf, stationaryIteration } from './iteration.js';
import { roundingScale, trueResidual, type Unknowns } from './measures.js';

/** The levels and the iteration around them, in one precision. */
export interface Engine {
  readonly precision: Precision;
  readonly levels: readonly LevelSummary[];
  readonly iteration: Iteration;
  /** Corrects x by one full-multigrid pass, if the method starts with one. */
  readonly fullMultigrid: (() => void) | null;
  /** The ‖b − Ax‖ that rounding alone can explain. */
  roundingLimit(): number;
}

export function createEngine(system: System, plan: Plan, unknowns: Unknowns, precision: Precision): Engine {
  const { settings } = plan;
  const hierarchy = buildHierarchy(system, plan, precision, unknowns.x.length);
  const { u: z, b: r } = hierarchy.levels[0] ?? hierarchy.coarsest;
  const steps = cycleSteps(hierarchy, settings);
  const preconditioner = { z, r, steps: steps.cycle() };

  let fullMultigrid: Engine['fullMultigrid'] = null;
  if (settings.start === 'full-multigrid') {
    fullMultigrid = schedule([trueResidual(unknowns, r), ...steps.fullMultigrid(), correct(unknowns, z, false)]);
  }
  return {
    precision,
    levels: summariseLevels(hierarchy, plan.order),
    iteration:
      settings.accelerator === 'cg'
        ? conjugateGradients(unknowns, preconditioner, hierarchy.operator)
        : stationaryIteration(unknowns, preconditioner, settings.stop === 'error'),
    fullMultigrid,
    roundingLimit: () => {
      const { workspace } = system.frame.grid;
      const mark = workspace.mark();
      const stage = roundingScale(unknowns);
      schedule([stage])();
      const limit = 8 * 2 ** -53 * normOf(stage);
      workspace.release(mark);
      return limit;
    },
  };
}
