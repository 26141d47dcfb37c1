import type { Step } from './conjugate-gradients.js';

/** A way to improve x in Ax = b. Norms are scaled by the equation's unit. */
export interface Iteration {
  /** Begins at the present x, and returns ‖b − Ax‖. Knowing that x is zero saves reading it and A. */
  start(isZero?: boolean): number;
  /** Runs one cycle. */
  step(): Step;
  /** Brings x up to date, and returns ‖b − Ax‖ as computed from it; null if x never lags. */
  settle(): number | null;
  /** ‖abs(A)·abs(x) + abs(b)‖, the scale of the rounding errors in a residual. */
  roundingScale(): number;
}
