import { copy, type Routine, Scheduler } from '@anisogrid/grid/internal';
import type { Precision } from '@anisogrid/simd/internal';
import { boxLevels } from '../levels/boxes/box-levels.js';
import { structuredLevels } from '../levels/grid-levels.js';
import { Interior } from '../levels/interior.js';
import { largestLift } from '../levels/islands.js';
import type { Plan } from '../plan/plan.js';
import type { GridSystem } from '../system/system.js';
import { assign } from '../system/vectors.js';
import type { Engine, Unknowns } from './engine.js';
import { acceleratedOnGrid } from './grid-space.js';

import { roundingScale, trueResidual } from './residual.js';
import { correctingStep, stationaryOnGrid } from './stationary.js';

/** The engine whose finest level lies on the grid. */
export function gridEngine(
  first: GridSystem,
  plan: Plan,
  unknowns: Unknowns,
  precision: Precision,
): Engine {
  let system = first;
  const { settings } = plan;
  const levelsOf = plan.levelKind === 'boxes' ? boxLevels : structuredLevels;
  const levels = levelsOf(system, plan, precision, unknowns.x.length > 1);
  // The same coefficients in float32 give the same residual, for half the traffic.
  const equation = {
    ...unknowns,
    stencil: levels.isExact ? levels.operator : system.stencil,
  };
  const { z, r } = levels;
  const scheduler = new Scheduler(system.frame.grid.workspace);
  const interior = Interior.of(system);
  // Only the estimate of the error looks at z after a step.
  const descentKeepsZ = settings.stop === 'residual' || levels.keepsZ === true;
  const iteration =
    settings.accelerator === 'cg'
      ? acceleratedOnGrid(scheduler, equation, levels, levels.operator, interior)
      : stationaryOnGrid(scheduler, equation, levels, descentKeepsZ);
  const residual = trueResidual(equation, r);
  const fullMultigrid =
    settings.start === 'full-multigrid' && levels.fullMultigrid
      ? correctingStep(
          scheduler,
          equation,
          z,
          [residual, ...levels.fullMultigrid()],
          trueResidual(equation, r),
          [],
        )
      : null;
  levels.build?.();

  const { grid } = system.frame;
  let alone: Routine | undefined;
  const cycle = (): void =>
    (alone ??= scheduler.schedule([
      copy(grid, r[0], unknowns.b[0]),
      ...levels.descent,
      ...levels.rest,
      copy(grid, unknowns.x[0], z[0]),
    ]))();

  const guessing = levels.guess && scheduler.schedule(levels.guess);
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
    guess:
      guessing &&
      (() => {
        assign(grid, z[0], [unknowns.b[0], unknowns.unit]);
        guessing();
        assign(grid, unknowns.x[0], [z[0], unknowns.inverseUnit]);
      }),
    cycle: levels.isLinear ? cycle : null,
    roundingScale: () => roundingScale(equation),
    hiddenError: () => (levels.seesIslands ? 0 : largestLift(system, levels.operator, r)),
    summariseLevels: levels.summarise,
    refill(next) {
      if (next.storage !== 'grid') return false;
      system = next;
      const fits = (interior?.fits(next) ?? true) && levels.refill(next);
      if (fits) levels.build?.();
      return fits;
    },
  };
}
