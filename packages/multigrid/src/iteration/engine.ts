import type { Precision, View } from '@anisogrid/simd/internal';
import { isStored, measure, Scheduler, type Stage } from '@anisogrid/grid/internal';
import { buildHierarchy } from '../levels/hierarchy.js';
import { findIslands, type Islands } from '../levels/islands.js';
import { summariseLevels } from '../outputs/summary.js';
import type { System } from '../operator/system.js';
import type { Plan } from '../plan/plan.js';
import type { LevelSummary } from '../types.js';
import { conjugateGradients } from './conjugate-gradients.js';
import { cycleSteps } from './cycle.js';
import { Interior } from './interior.js';
import { correct, type Correction, type Iteration, stationaryIteration } from './iteration.js';
import {
  exchanges,
  magnitudesOfB,
  squares,
  roundingScale,
  trueResidual,
  type Unknowns,
} from './measures.js';
import { ACCEPTABLE_ERROR } from './stopping.js';

// An island's own correction falls short of its error, so this much above the tolerance is suspect.
const ISLAND_ALLOWANCE = 10;

/** The levels and the iteration around them, in one precision. */
export interface Engine {
  readonly precision: Precision;
  readonly iteration: Iteration;
  /** Corrects x by one full-multigrid pass, if the method starts with one. */
  readonly fullMultigrid: (() => void) | null;
  /** Takes the new values of a system that has been refilled. False if it needs another engine. */
  refill(system: System): boolean;
  summariseLevels(): LevelSummary[];
  /** Brings x on the grid up to date, and returns ‖b − Ax‖ as computed from it; null if x never lags. */
  settle(): number | null;
  /** False if an error above the tolerance may remain that the cycle cannot see. */
  isTrusted(tolerance: number): boolean;
  /** What a correction changes in the fluxes that enter and leave, relative to them. */
  fluxChange(correction: Correction): number;
  /** The ‖b − Ax‖ that rounding alone can explain, once `datum` is added to x. */
  roundingLimit(datum: number): number;
  /** How far rounding b can move x, relatively; 0 if that cannot matter. No step may follow. */
  sensitivity(): number;
}

export function createEngine(
  first: System,
  plan: Plan,
  given: Unknowns,
  precision: Precision,
  isStrong: boolean,
): Engine {
  let system = first;
  const { settings } = plan;
  const { grid } = system.frame;
  const hierarchy = buildHierarchy(system, plan, precision, given.x.length > 1);
  // The same coefficients in float32 give the same residual, for half the traffic.
  const stencil = hierarchy.isExact ? hierarchy.operator : given.stencil;
  const isCompensated = isStrong && isStored(stencil) && stencil.skew.length === 0;
  const unknowns = { ...given, stencil, isCompensated };
  const { u: z, b: r } = hierarchy.levels[0] ?? hierarchy.coarsest;
  const steps = cycleSteps(hierarchy, settings);
  const preconditioner = { z, r, ...steps.cycle() };
  const scheduler = new Scheduler(grid.workspace);
  const interior = Interior.of(system);
  const iteration =
    settings.accelerator === 'cg'
      ? conjugateGradients(scheduler, unknowns, preconditioner, hierarchy.operator, interior)
      : stationaryIteration(scheduler, unknowns, preconditioner, settings.stop === 'error');
  const fullMultigrid =
    settings.start === 'full-multigrid'
      ? scheduler.schedule([
          trueResidual(unknowns, r),
          ...steps.fullMultigrid(),
          correct(unknowns, z, false),
        ])
      : null;
  hierarchy.coarsest.build?.();

  let found: Islands | null | undefined;
  function islands(): Islands | null {
    if (found === undefined)
      found = isStored(hierarchy.operator)
        ? findIslands(system.contrast, hierarchy.operator)
        : null;
    return found;
  }

  const measureWith = (value: number, stage: (scalar: View) => Stage): number[] =>
    grid.workspace.withScratch(() => measure(stage(grid.scalar(value))));

  function fluxChange({ shape, factor = 1 }: Correction): number {
    if (!shape) return 0;
    const [change, flux] = measureWith(factor, (scalar) =>
      exchanges(unknowns, shape, scalar, interior?.exchanging),
    );
    return change > 0 ? change / Math.max(flux, change) : 0;
  }

  function sensitivity(): number {
    const perSource = Number.EPSILON / iteration.sizeOfX();
    // The unit keeps ‖b‖ at about 1 or, for a source in every cell, below the root of their number.
    const resistance = system.contrast * (grid.shape[0] + grid.shape[1] + grid.shape[2]);
    const atMost = perSource * grid.points ** 1.5 * resistance;
    if (!(perSource < Infinity && atMost > ACCEPTABLE_ERROR)) return 0;
    const { descent, rest } = preconditioner;
    grid.workspace.withScratch(() =>
      new Scheduler(grid.workspace).schedule([magnitudesOfB(unknowns, r), ...descent, ...rest])(),
    );
    return perSource * Math.sqrt(measure(squares(unknowns, z))[0]);
  }

  return {
    precision,
    refill(next) {
      [system, found] = [next, undefined];
      const fits = (interior?.fits(next) ?? true) && hierarchy.refill(next);
      if (fits) hierarchy.coarsest.build?.();
      return fits;
    },
    summariseLevels: () => summariseLevels(hierarchy, plan.order),
    iteration,
    fullMultigrid,
    settle: () => null,
    isTrusted: (tolerance) =>
      (islands()?.errorSize(r) ?? 0) <=
      ISLAND_ALLOWANCE * Math.max(tolerance, ACCEPTABLE_ERROR / 1000) * iteration.sizeOfX(),
    fluxChange,
    roundingLimit: (datum) =>
      8 * 2 ** -53 * Math.sqrt(measureWith(datum, (scalar) => roundingScale(unknowns, scalar))[0]),
    sensitivity,
  };
}
