import type { Scheme, SchemeSource } from '@anisogrid/subdivision';
import type { Run, Status } from '../options.js';
import { resultOf, type RadiusResult } from '../radius/result.js';
import { finish, run } from '../task.js';
import { Analysis, type AxisInquiry, type Inquiry } from './analysis.js';
import { exponentOf, uncertainty, type Bracket } from './exponent.js';
import { prepare, type MaskReport } from './prepare.js';
import { transitionOf } from './transition.js';

/** The Hölder exponent along one axis. Its `upper` is Infinity if time ran out before one was found. */
export interface AxisExponent extends Bracket {
  /** The order k of the differences from which it comes. */
  differenceOrder: number;
  /** The joint spectral radius on them, which is m^(−min(exponent, k)). */
  radius: RadiusResult;
}

/** What is known of the smoothness of a scheme's limits. */
export interface RegularityResult {
  /** Whether the scheme converges uniformly; `null` if the bounds reached leave that open. */
  convergent: boolean | null;
  /** The supremum of the Hölder exponents of φ; `null` unless the scheme is known to converge. */
  exponent: Bracket | null;
  /** The same along each axis; empty when `exponent` is `null`. */
  axes: AxisExponent[];
  /** The paper's ρ(V), then ρ(Vᵢ) for each axis; empty if the mask does not define them. */
  radii: RadiusResult[];
  /** The exponent by the paper's formula, which stops at 1. */
  paperExponent: Bracket | null;
  /** Whether the mask was exact, and the checker has accepted the bounds on every radius. */
  proved: boolean;
  status: Status;
  mask: MaskReport;
  /** What was rescaled, restored or left out, in sentences. */
  notes: string[];
}

// Nearby masks with one and the same radius give estimates of it that differ by up to this.
const FLOATING_NOISE = 1e-12;

const least = (brackets: Bracket[]): Bracket => ({
  lower: Math.min(...brackets.map(({ lower }) => lower)),
  upper: Math.min(...brackets.map(({ upper }) => upper)),
});

/** The result of a search that was stopped before it had any matrices. */
function unexamined(scheme: Scheme, status: Status): RegularityResult {
  return {
    convergent: null,
    exponent: null,
    axes: [],
    radii: [],
    paperExponent: null,
    proved: false,
    status,
    mask: finish(prepare(scheme, scheme, 0)).report,
    notes: ['The search ended before it had any bounds.'],
  };
}

/** Runs the analysis of a scheme, and certifies what it has reached. */
export async function analyse(
  source: SchemeSource,
  given: Scheme,
  call: Run,
  maskTolerance?: number,
): Promise<RegularityResult> {
  // Refuses a mask that is too large before any work is spent on it.
  const firstIndex = given.symbol.shape.map(
    (length, axis) => -(length >> 1) - given.symbol.firstIndex[axis],
  );
  transitionOf({ ...given, symbol: given.symbol.shift(firstIndex) });
  const quietly = call.control(() => undefined);
  const prepared = await run(prepare(source, given, maskTolerance), quietly);
  if (!prepared) return unexamined(given, call.interruption);
  const { scheme, report, notes } = prepared;
  const result: RegularityResult = {
    convergent: false,
    exponent: null,
    axes: [],
    radii: [],
    paperExponent: null,
    proved: !report.rounded,
    status: 'closed',
    mask: report,
    notes,
  };
  if (!scheme) return result;

  const analysis = new Analysis(scheme, call.settings);
  if (!(await run(analysis.setUp(), quietly)))
    return { ...unexamined(given, call.interruption), mask: report };
  await run(
    analysis.run(),
    call.control(() => analysis.inquiries.findLast(({ ended }) => !ended)),
  );
  const { interruption } = call;
  notes.push(...analysis.notes);
  const radii = new Map<Inquiry, RadiusResult>();
  for (const inquiry of analysis.inquiries) {
    const radius = await resultOf(inquiry.search, inquiry.subject, call, interruption);
    const unproved = { proved: false, exact: null, certificate: null };
    radii.set(inquiry, report.rounded ? { ...radius, ...unproved } : radius);
  }
  const radiusOf = (inquiry: Inquiry): RadiusResult => radii.get(inquiry)!;

  result.radii = analysis.radii.map(radiusOf);
  if (result.radii.length === 0) {
    notes.push(
      'The radii are left out: 1 is not a simple eigenvalue of T₀, so φ is not determined.',
    );
  }
  const spreadOf = (found: AxisInquiry, axis: number): number =>
    uncertainty(prepared, found, axis, radiusOf(found.inquiry).product);
  const deciding = analysis.convergence.map(({ inquiry }) => radiusOf(inquiry));
  const growth = Math.max(...deciding.map(({ lower }) => lower));
  const couldTip = (found: AxisInquiry, axis: number): boolean =>
    Math.log(deciding[axis].lower) / Math.log(scheme.dilation[axis]) <
    spreadOf(found, axis) - FLOATING_NOISE;
  if (growth >= 1 && result.radii.length > 0 && analysis.convergence.every(couldTip)) {
    notes.push('The mask is within its rounding of one that may converge.');
    return { ...result, convergent: null, status: 'stalled' };
  }
  // The limit of a convergent scheme would be the only eigenvector of T₀ for 1.
  if (result.radii.length === 0 || growth >= 1) {
    const shown = Math.floor(1e5 * growth) / 1e5;
    if (growth >= 1) notes.push(`Differences do not decay: their radius is at least ${shown}.`);
    return result;
  }
  if (deciding.some(({ upper }) => upper >= 1)) {
    notes.push('The bracket of the radius on differences holds 1, so convergence is not decided.');
    return { ...result, convergent: null, proved: false, status: interruption };
  }

  const firstOrder = scheme.dilation.map((factor, axis) =>
    exponentOf(result.radii[axis + 1], factor),
  );
  result.axes = scheme.dilation.map((factor, axis) => {
    const found = analysis.axes[axis];
    const differenceOrder = found?.order ?? 1;
    const radius = radiusOf(found?.inquiry ?? analysis.radii[axis + 1]);
    const { lower, upper } = exponentOf(radius, factor);
    const spread = found ? spreadOf(found, axis) : 0;
    return {
      lower: Math.max(0, Math.max(lower, firstOrder[axis].lower) - spread),
      // Differences of order k cannot tell exponents from k on apart.
      upper: upper < differenceOrder ? upper + spread : Infinity,
      differenceOrder,
      radius,
    };
  });
  const exponent = least(result.axes);
  if (report.rounded && exponent.lower === 0) {
    notes.push('The mask is within its rounding of one that does not converge.');
    return { ...result, convergent: null, axes: [], status: 'stalled' };
  }
  if (report.rounded)
    notes.push('The exponents are widened by an estimate of what rounding can do.');
  const isClosed =
    result.axes.every(({ upper }) => upper < Infinity) &&
    [...result.radii, ...result.axes.map(({ radius }) => radius)].every(
      (to) => to.status === 'closed',
    );
  return {
    ...result,
    convergent: true,
    exponent,
    paperExponent: least([exponent, { lower: 1, upper: 1 }]),
    status: isClosed ? 'closed' : interruption,
  };
}
