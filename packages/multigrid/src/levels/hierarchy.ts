import {
  adoptConstants,
  galerkin,
  type Grid,
  isStored,
  Scheduler,
  type Stencil,
  type Vector,
} from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import type { Precision } from '@anisogrid/simd/internal';
import type { AxisShares, LevelFacts } from '../plan/adaptive.js';
import { planLevel } from '../plan/level-plan.js';
import type { Plan } from '../plan/plan.js';
import { isSame } from '../problem/compare.js';
import type { GridSystem } from '../system/system.js';
import { axisMeter } from './anisotropy.js';
import { COARSENERS, coarsenGrid } from './coarsening.js';
import { directSolver } from './direct.js';

import { allocateFinest, fillFinest } from './finest.js';
import { endsOnGraph, lastOnGraph } from './last-on-graph.js';
import type { LastLevel, Level, SmoothedLevel } from './level.js';
import { createSmoothing } from './smoothing.js';

export interface Hierarchy {
  readonly levels: readonly SmoothedLevel[];
  readonly coarsest: LastLevel;
  /** The finest operator, in the precision of the cycle. */
  readonly operator: Stencil;
  /** Set if that precision has rounded none of its coefficients. */
  readonly isExact: boolean;
  /**
   * Computes all values anew from a system that has refilled the same fields. Returns false, and is
   * then of no further use, if that system would be given other levels.
   */
  refill(system: GridSystem): boolean;
}

function factsOf({ stencil, u }: Level, scheduler: Scheduler): LevelFacts {
  const { shape, periodic } = stencil.grid;
  let meter: (() => AxisShares[]) | undefined;
  return {
    shape,
    periodic,
    measureAxes: () => (meter ??= axisMeter(stencil, u[0].precision, scheduler))(),
  };
}

export function buildHierarchy(
  system: GridSystem,
  plan: Plan,
  precision: Precision,
  isComplex: boolean,
): Hierarchy {
  const { settings, halos } = plan;
  const floats = ({ parts }: GridSystem): boolean => parts?.anyFloats ?? false;
  const anyFloats = floats(system);
  const scheduler = new Scheduler(system.frame.grid.workspace);
  const vectorOn = (grid: Grid): Vector =>
    Array.from({ length: isComplex ? 2 : 1 }, () => grid.field(precision));

  const finest = allocateFinest(system, precision);
  const isExact = fillFinest(system, finest);
  const { pinned, operator } = finest;
  const levels: SmoothedLevel[] = [];
  const refills: (() => boolean)[] = [];
  let level: Level = { stencil: pinned, u: vectorOn(pinned.grid), b: vectorOn(pinned.grid) };
  let equation = system.equations?.[settings.coarse];
  const refill = (next: GridSystem): boolean => {
    equation = next.equations?.[settings.coarse];
    return (
      floats(next) === anyFloats &&
      fillFinest(next, finest) === isExact &&
      refills.every((refillLevel) => refillLevel())
    );
  };
  for (;;) {
    const { stencil } = level;
    const [depth, facts] = [levels.length, factsOf(level, scheduler)];
    const own = planLevel(plan, depth, facts);
    if (!own) break;
    if (depth > 0 && isStored(stencil) && isStored(pinned)) {
      const endsHere = (): boolean => endsOnGraph(plan, depth, stencil, pinned);
      const isThin = endsHere();
      refills.push(() => endsHere() === isThin);
      if (isThin)
        return { levels, coarsest: lastOnGraph(level, stencil), operator, isExact, refill };
    }
    const coarsening = coarsenGrid(stencil.grid, own, halos[Math.min(depth + 1, halos.length - 1)]);
    const coarsen = COARSENERS[settings.interpolation];
    const context = { level, coarsening, own, plan };
    const { transfer, setUp: weighing = [] } = coarsen({ ...context, equation });
    const scratch = own.needsScratch ? vectorOn(stencil.grid) : [];
    const { sweep, setUp: factoring } = createSmoothing(level, scratch, own.smoother);
    levels.push({ ...level, plan: own, scratch, transfer, sweep });

    const { coarse } = coarsening;
    const [u, b] = [vectorOn(coarse), vectorOn(coarse)];
    equation = own.scheme ? equation?.coarsened(own.scheme) : undefined;
    const next = equation
      ? { stencil: equation.stencilOn(coarse), setUp: [] }
      : galerkin(stencil, transfer, { fine: [level.u[0], level.b[0], scratch[0]], coarse: u[0] });
    const setUp = scheduler.schedule([...weighing, ...factoring, ...next.setUp]);
    setUp();
    refills.push(() => {
      if (!isSame(own, planLevel(plan, depth, facts))) return false;
      if (equation && own.scheme) {
        if (!adoptConstants(coarse, transfer, () => coarsen({ ...context, equation }).transfer))
          return false;
        const coarser = (equation = equation.coarsened(own.scheme));
        if (!coarser || !adoptConstants(coarse, next.stencil, () => coarser.stencilOn(coarse)))
          return false;
      }
      setUp();
      return true;
    });
    level = { stencil: next.stencil, u, b };
  }

  const direct = directSolver(level, anyFloats && !isStored(system.stencil));
  const factor = ({ mayBeIndefinite }: GridSystem): void => {
    const { isIndefinite } = direct.factor();
    if (isIndefinite && precision === 'f64' && mayBeIndefinite)
      throw new InputError('The matrix is not positive semidefinite: it has a negative pivot.');
  };
  factor(system);
  return {
    levels,
    coarsest: { ...level, solve: direct.solve },
    operator,
    isExact,
    refill(next) {
      const fits = refill(next);
      if (fits) factor(next);
      return fits;
    },
  };
}
