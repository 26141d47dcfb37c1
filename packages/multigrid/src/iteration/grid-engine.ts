import { copy, type Routine, Scheduler } from '@anisogrid/grid/internal';
import type { Precision } from '@anisogrid/simd/internal';
import { cycleSteps } from '../levels/cycle.js';
import { buildHierarchy } from '../levels/hierarchy.js';
import { largestLift } from '../levels/islands.js';
import { summariseLevels } from '../levels/summary.js';
import type { Plan } from '../plan/plan.js';
import type { GridSystem } from '../system/system.js';
import type { Engine, Unknowns } from './engine.js';
import { acceleratedOnGrid } from './grid-space.js';
import { Interior } from './interior.js';
import { roundingScale, trueResidual } from './residual.js';
import { correctingStep, stationaryOnGrid } from './stationary.js';

/** The engine of structured levels, which may end on a graph. */
export function gridEngine(
  first: GridSystem,
  plan: Plan,
  unknowns: Unknowns,
  precision: Precision,
): Engine {
  let system = first;
  const { settings } = plan;
  const hierarchy = buildHierarchy(system, plan, precision, unknowns.x.length > 1);
  // The same coefficients in float32 give the same residual, for half the traffic.
  const equation = {
    ...unknowns,
    stencil: hierarchy.isExact ? hierarchy.operator : system.stencil,
  };
  const finest = hierarchy.levels.at(0);
  const { u: z, b: r } = finest ?? hierarchy.coarsest;
  const steps = cycleSteps(hierarchy, settings);
  const preconditioner = { z, r, ...steps.cycle() };
  const scheduler = new Scheduler(system.frame.grid.workspace);
  const interior = Interior.of(system);
  // Only the estimate of the error looks at z after a step.
  const descentKeepsZ = settings.stop === 'residual' || !finest?.plan.sweeps.before;
  const iteration =
    settings.accelerator === 'cg'
      ? acceleratedOnGrid(scheduler, equation, preconditioner, hierarchy.operator, interior)
      : stationaryOnGrid(scheduler, equation, preconditioner, descentKeepsZ);
  const residual = trueResidual(equation, r);
  const fullMultigrid =
    settings.start === 'full-multigrid'
      ? correctingStep(
          scheduler,
          equation,
          z,
          [residual, ...steps.fullMultigrid()],
          trueResidual(equation, r),
          [],
        )
      : null;
  hierarchy.coarsest.build?.();

  const { grid } = system.frame;
  let alone: Routine | undefined;
  const cycle = (): void =>
    (alone ??= scheduler.schedule([
      copy(grid, r[0], unknowns.b[0]),
      ...preconditioner.descent,
      ...preconditioner.rest,
      copy(grid, unknowns.x[0], z[0]),
    ]))();

  let isAtStart = false;
  return {
    ...iteration,
    precision,
    start(isZero) {
      isAtStart = true;
      return iteration.start(isZero);
    },
    step() {
      if (!fullMultigrid || !isAtStart) return iteration.step();
      isAtStart = false;
      const step = fullMultigrid();
      scheduler.takeTotals(residual);
      // It is no step of the iteration, whose error it says nothing of.
      return { ...step, size: Infinity, residual: iteration.start() };
    },
    settle: () => null,
    // A last level on a graph is solved by conjugate gradients.
    cycle: hierarchy.coarsest.build ? null : cycle,
    roundingScale: () => roundingScale(equation),
    hiddenError: () => largestLift(system, hierarchy.operator, r),
    summariseLevels: () => summariseLevels(hierarchy, plan.order),
    refill(next) {
      if (next.storage !== 'grid') return false;
      system = next;
      const fits = (interior?.fits(next) ?? true) && hierarchy.refill(next);
      if (fits) hierarchy.coarsest.build?.();
      return fits;
    },
  };
}
