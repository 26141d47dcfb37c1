import type { Scheme } from '@anisogrid/subdivision';
import type { JudgedLevel } from '../plan/optimality.js';
import type { Stage } from '../plan/stage.js';
import type { Smoother } from '../types.js';
import type { ConstantOperator } from './operator.js';

/** A grid above the coarsest: its operator, and what runs on it. All lists go by the problem's axes. */
export interface Level {
  operator: ConstantOperator;
  scheme: Scheme;
  /** The index of a coarse point. */
  origin: readonly number[];
  smoother: Smoother;
  /** By sweep; the last entry repeats. */
  weights: readonly number[];
  lineAxes: readonly number[];
  sweeps: { before: number; after: number };
  visitsTwice: boolean;
  sharpening?: number;
}

/** A cycle whose last coarse grid is solved exactly. */
export interface Cycle {
  levels: readonly Level[];
  shape: 'V' | 'W' | 'F';
  /** The problem's frequency that the operators have at the origin: that of its smoothest waves. */
  center: readonly number[];
  coarse: 'rediscretize' | 'galerkin';
  /** Inside conjugate gradients, the sweeps after the correction run backward. */
  accelerator: 'none' | 'cg';
  /** All coarsenings of a large grid, also those below `levels`. */
  descent: { finest: Stage; levels: readonly JudgedLevel[] };
  /** Set if the method names its transfers, which are then cut off at the sides. `isPlain` sides hold u at 0, one step out. */
  sides: { isPlain: boolean; nests: boolean } | null;
}

// The verdict looks this far down, which is further than any grid in memory goes.
export const JUDGED_LEVELS = 16;
