/** What a step has done. All are in the scale of the equation's unit. */
export interface Step {
  /** ‖b − Ax‖₂. */
  readonly residual: number;
  /** The largest entry of the step, or of what the cycle asked for if that was more. */
  readonly size: number;
  /** The largest entry of x. */
  readonly sizeOfX: number;
  /** What it took off the energy of the error, if that is known. */
  readonly gain?: number;
  /** Set if it has found the operator or the preconditioner not to be positive. */
  readonly breakdown?: 'operator' | 'preconditioner';
}

/** The vectors x, r, z and p of an equation, with its operator A and its preconditioner M. */
export interface SearchSpace {
  /** z = M·r. `zAp` is 0 where the last direction is of no use, as after a start. */
  precondition(): { zr: number; zAp: number };
  /** p = z + keep·p. Returns p·Ap and p·r. */
  turn(keep: number): { curvature: number; slope: number };
  /** x += length·p, and r follows. */
  advance(length: number): Step;
}

/**
 * Returns the step of conjugate gradients. Each direction is made conjugate to the last one explicitly,
 * which tolerates a preconditioner that is unsymmetric or rounded to float32.
 */
export function conjugateGradients(space: SearchSpace): () => Step {
  let lastCurvature = 0;
  return () => {
    const { zr, zAp } = space.precondition();
    const { curvature, slope } = space.turn(lastCurvature > 0 ? -zAp / lastCurvature : 0);
    const length = curvature > 0 ? slope / curvature : 0;
    lastCurvature = curvature;
    const breakdown = curvature < 0 ? 'operator' : zr < 0 ? 'preconditioner' : undefined;
    return { ...space.advance(length), gain: length * slope, breakdown };
  };
}
