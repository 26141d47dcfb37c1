import type { Relaxation, Stencil, Step, SweepOrder, Vector } from '@anisogrid/grid/internal';

/** The equation Au = b on one level. */
export interface SmoothedSystem {
  readonly stencil: Stencil;
  readonly u: Vector;
  readonly b: Vector;
  /** Free for a sweep, and for the set-up, to overwrite. */
  readonly scratch: Vector;
  /** For a smoother of lines: the axes of memory, in the order of a forward sweep. */
  readonly lineAxes: readonly number[];
}

/** A smoother on one level. */
export interface Sweeper {
  /** What must run before the first sweep, and again whenever the stencil's values have changed. */
  readonly setUp?: readonly Step[];
  /** One sweep. Run backward it must be the adjoint of itself, unless the smoother is `unsymmetric`. */
  sweep(order: SweepOrder, weight: number): Step[];
}

/** A kind of relaxation: what the planner must know of it, and how it runs. */
export interface SmootherPart<Name extends string = string> {
  /** What the method's `smoother` key calls it. */
  readonly name: Name;
  /** The relaxation factor where none is named, on so many axes. Default 1. */
  usualWeight?(axes: number): number;
  /** Set if a factor of 2 or more may converge. */
  readonly takesAnyWeight?: boolean;
  /** Set if it visits the points one by one, and so can use neither threads nor ranks. */
  readonly isSequential?: boolean;
  /** Why it cannot precondition conjugate gradients, if it cannot. */
  readonly unsymmetric?: string;
  /** The message for an operator that it cannot smooth, or null. */
  refusal?(operator: { isComplex: boolean }): string | null;
  create(system: SmoothedSystem): Sweeper;
}

/** A system as the kernels of relaxation take it. */
export function relaxationOf({ stencil, u, b }: SmoothedSystem, weight: number): Relaxation {
  return { stencil, u, b, weight: weight === 1 ? null : stencil.grid.scalar(weight) };
}
