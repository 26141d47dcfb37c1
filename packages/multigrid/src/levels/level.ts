import type { GraphLevel } from '@anisogrid/graph/internal';
import type { Stencil, Step, SweepOrder, Transfer, Vector } from '@anisogrid/grid/internal';
import type { LevelPlan } from '../plan/level-plan.js';

/** The equation Au = b for the correction on one grid. */
export interface Level {
  readonly stencil: Stencil;
  readonly u: Vector;
  readonly b: Vector;
}

/** A level that smooths, and passes the rest to a coarser grid. */
export interface SmoothedLevel extends Level {
  readonly plan: LevelPlan;
  /** Empty if the level never forms a residual. */
  readonly scratch: Vector;
  /** The steps of the sweep at a position among those of one visit. */
  readonly sweep: (order: SweepOrder, position: number) => Step[];
  readonly transfer: Transfer;
}

/** The last grid. The cycle asks nothing of it but to turn b into u, exactly or to about a digit. */
export interface LastLevel extends Level {
  readonly solve: readonly Step[];
  /**
   * For what changes its size with the operator's values, and so lies on top of the workspace. To be
   * called once all else is allocated, and after each refill.
   */
  build?(): void;
  /** Set if it is solved on its graph. */
  readonly graphLevels?: readonly GraphLevel[];
}
