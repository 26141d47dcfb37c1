import type { Box, Index, Interval, Kernel, Loops } from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';

/** A kernel over a box. Its loop index i works at the point scale · i + offset of `anchor`. */
export interface Part {
  readonly kernel: Kernel;
  readonly loops: Loops;
  /** It may be empty: all ranks describe the same parts, so that they make the same exchanges. */
  readonly box: Box;
  readonly anchor?: Index;
}

/**
 * Work on a grid whose slices can be done in any order, or at once. Stages that follow each other on
 * one grid are fused, and the ghosts of the grid's fields that they write are refreshed.
 */
export interface Stage {
  readonly kind: 'stage';
  readonly grid: Grid;
  /** On any one slice, these run in order. */
  readonly parts: readonly Part[];
  /** Set if the rows of a slice depend on each other. */
  readonly wholeSlices?: boolean;
}

/** Some iterations of a part; by default all. */
export interface Piece {
  readonly part: Part;
  readonly slices?: Interval;
  readonly rows?: Interval;
}

/** Work in an order of its own: each task runs in order on one thread. No ghost is refreshed. */
export interface Tasks {
  readonly kind: 'tasks';
  readonly grid: Grid;
  readonly tasks: readonly (readonly Piece[])[];
}

/** Work outside the kernels, on the calling thread. */
export interface HostStep {
  readonly kind: 'host';
  readonly run: () => void;
}

/** Steps that are not fused with those around them, and are scheduled once however often they occur. */
export interface Group {
  readonly kind: 'group';
  readonly steps: readonly Step[];
}

export type Step = Stage | Tasks | HostStep | Group;

/** A stage that runs one kernel at every point, or at those of some `boxes`. */
export function everywhere(
  grid: Grid,
  kernel: Kernel,
  loops: Loops,
  boxes: readonly Box[] = grid.boxes(),
): Stage {
  return { kind: 'stage', grid, parts: boxes.map((box) => ({ kernel, loops, box })) };
}

export const onHost = (run: () => void): HostStep => ({ kind: 'host', run });

export const group = (steps: readonly Step[]): Group => ({ kind: 'group', steps });

/** The same step for a set-up, whose code should be quick to compile more than to run. */
export function forSetUp(step: Step): Step {
  if (step.kind !== 'stage') return step;
  return {
    ...step,
    parts: step.parts.map((part) => ({ ...part, loops: { ...part.loops, runsOnce: true } })),
  };
}
