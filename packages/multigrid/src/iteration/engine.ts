import type { Precision } from '@anisogrid/simd/internal';
import { measure, Scheduler, share } from '@anisogrid/grid/internal';
import { buildHierarchy } from '../levels/hierarchy.js';
import type { Islands } from '../levels/islands.js';
import { summariseLevels } from '../outputs/summary.js';
import type { System } from '../operator/system.js';
import type { Plan } from '../plan/plan.js';
import type { LevelSummary } from '../types.js';
import { conjugateGradients } from './conjugate-gradients.js';
import { cycleSteps } from './cycle.js';
import { correct, type Iteration, stationaryIteration } from './iteration.js';
import { exchanges, roundingScale, trueResidual, type Unknowns } from './measures.js';

// Fluxes are derivatives of u, and are granted one digit less than it.
const FLUX_ALLOWANCE = 10;

/** The levels and the iteration around them, in one precision. */
export interface Engine {
  readonly precision: Precision;
  readonly iteration: Iteration;
  /** Corrects x by one full-multigrid pass, if the method starts with one. */
  readonly fullMultigrid: (() => void) | null;
  /** Takes the new values of a system that has been refilled. False if it needs another engine. */
  refill(system: System): boolean;
  summariseLevels(): LevelSummary[];
  /** Sets the islands that conjugate gradients corrects beside each cycle. */
  correctIslands(islands: Islands | null): void;
  /** The relative error in x, in the fluxes that enter and leave, or in the islands: the largest. */
  estimateErrorThoroughly(islands: Islands | null): number;
  /** The ‖b − Ax‖ that rounding alone can explain. */
  roundingLimit(): number;
}

export function createEngine(
  system: System,
  plan: Plan,
  given: Unknowns,
  precision: Precision,
): Engine {
  const { settings } = plan;
  const { grid } = system.frame;
  const hierarchy = buildHierarchy(system, plan, precision, given.x.length > 1);
  // The same coefficients in float32 give the same residual, for half the traffic.
  const unknowns = hierarchy.isExact ? { ...given, stencil: hierarchy.operator } : given;
  const { u: z, b: r } = hierarchy.levels[0] ?? hierarchy.coarsest;
  const steps = cycleSteps(hierarchy, settings);
  const preconditioner = { z, r, ...steps.cycle() };
  const scheduler = new Scheduler(grid.workspace);
  const accelerated =
    settings.accelerator === 'cg'
      ? conjugateGradients(scheduler, unknowns, preconditioner, hierarchy.operator)
      : null;
  const iteration =
    accelerated ??
    stationaryIteration(scheduler, unknowns, preconditioner, settings.stop === 'error');
  const refresh = scheduler.schedule(accelerated ? z.map((view) => share(grid, view)) : []);

  function estimateFluxError(): number {
    const [change, flux] = measure(exchanges(unknowns, z));
    return change > 0 ? change / (FLUX_ALLOWANCE * Math.max(flux, change)) : 0;
  }

  return {
    precision,
    refill: hierarchy.refill,
    summariseLevels: () => summariseLevels(hierarchy, plan.order),
    iteration,
    fullMultigrid:
      settings.start === 'full-multigrid'
        ? scheduler.schedule([
            trueResidual(unknowns, r),
            ...steps.fullMultigrid(),
            correct(unknowns, z, false),
          ])
        : null,
    correctIslands: (islands) =>
      accelerated?.setExtraCorrection(
        islands &&
          (() => {
            islands.correct(z, r);
            refresh();
          }),
      ),
    estimateErrorThoroughly: (islands) =>
      Math.max(
        iteration.estimateError(),
        accelerated ? estimateFluxError() : 0,
        islands ? islands.errorSize(r) / iteration.sizeOfX() : 0,
      ),
    roundingLimit: () => 8 * 2 ** -53 * Math.sqrt(measure(roundingScale(unknowns))[0]),
  };
}
