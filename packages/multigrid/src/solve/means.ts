import type { Vector } from '@anisogrid/grid/internal';
import type { Engine, Unknowns } from '../iteration/engine.js';
import type { Plan } from '../plan/plan.js';
import type { Description } from '../problem/description.js';
import type { System } from '../system/system.js';

/** What a set-up lends to its solves. */
export interface Means {
  readonly description: Description;
  readonly plan: Plan;
  readonly system: System;
  readonly unknowns: Unknowns;
  readonly engine: Engine;
  /** Replaces the engine with the most robust one. Null if it is that already. */
  readonly strengthen: (() => void) | null;
  /** A vector on top of the workspace, the same for the same name, until the set-up is next reset. */
  vector(name: string): Vector;
}
