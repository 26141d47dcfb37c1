import type { Status } from '../options.js';
import type { RadiusResult } from '../radius/result.js';
import type { Bracket } from './exponent.js';
import type { MaskReport } from './prepare.js';

/** The Hölder exponent along one axis. Its `upper` is Infinity if time ran out before one was found. */
export interface AxisExponent extends Bracket {
  /** The order k of the differences from which it comes. */
  differenceOrder: number;
  /** The joint spectral radius on them, which is m^(−min(exponent, k)). */
  radius: RadiusResult;
}

/** What `maximize` found. */
export interface BestParameters {
  parameters: Record<string, number>;
  /** The same as fractions, such as "1/11". */
  exactParameters: Record<string, string>;
}

/** What is known of the smoothness of a scheme's limits. */
export interface RegularityResult extends Partial<BestParameters> {
  /** Whether the scheme converges uniformly; `null` if the bounds reached leave that open. */
  convergent: boolean | null;
  /** The supremum of the Hölder exponents of φ; `null` unless the scheme is known to converge. */
  exponent: Bracket | null;
  /** The same along each axis; empty when `exponent` is `null` or the dilation is not diagonal. */
  axes: AxisExponent[];
  /** In place of `axes`, for a dilation that mixes them: from all differences of one total order. */
  allDirections?: AxisExponent;
  /** The paper's ρ(V), then ρ(Vᵢ) for each axis; empty if the mask does not define them. */
  radii: RadiusResult[];
  /** The exponent by the paper's formula, which stops at 1. */
  paperExponent: Bracket | null;
  /** Whether the mask was exact, and convergence and both bounds on each exponent are certified. */
  proved: boolean;
  status: Status;
  mask: MaskReport;
  /** What was rescaled, restored or left out, in sentences. */
  notes: string[];
}

/** How smooth a scheme's limit function is in the mean square. The figures are floats, not proved. */
export interface SobolevResult extends Partial<BestParameters> {
  /** The supremum of the s for which φ lies in Hˢ. At or below 0, φ may be only a distribution. */
  sobolev: number;
  /** The same along each axis, if the dilation is diagonal and φ is known to lie in L₂. */
  sobolevAxes: number[];
  /** Whether these are known to be the exponents themselves. Otherwise they are lower bounds. */
  sharp: boolean;
  /** They come from an eigenvalue in floating point, which has no certificate. */
  proved: false;
  /** Unless it is `closed`, `sobolev` may be NaN. */
  status: Status;
  mask: MaskReport;
  notes: string[];
}
