import type { Run } from '../options.js';
import { unproved } from '../radius/drift.js';
import { largestOf, resultOf, type RadiusResult } from '../radius/result.js';
import type { Analysis, AxisInquiry, Inquiry } from './analysis.js';
import { exponentOf, least, uncertainty } from './exponent.js';
import type { Prepared } from './prepare.js';
import type { RegularityResult } from './result.js';

// Nearby masks with one and the same radius give estimates of it that differ by up to this.
const FLOATING_NOISE = 1e-12;

/** The result for a mask that does not converge. */
export const divergent = ({
  report,
  notes,
}: Pick<Prepared, 'report' | 'notes'>): RegularityResult => ({
  convergent: false,
  exponent: null,
  axes: [],
  radii: [],
  paperExponent: null,
  proved: !report.rounded,
  status: 'closed',
  mask: report,
  notes: [...notes],
});

/** Certifies what an analysis has reached, and says what follows from it. */
export async function conclude(
  prepared: Prepared,
  analysis: Analysis,
  call: Run,
  interruption: RegularityResult['status'],
): Promise<RegularityResult> {
  const result = divergent(prepared);
  const [{ scheme }, { report }, { notes }] = [analysis, prepared, result];
  notes.push(...analysis.notes);
  const radii = new Map<Inquiry, RadiusResult>();
  for (const inquiry of analysis.inquiries) {
    const radius = await resultOf(inquiry.search, inquiry.subject, call, interruption);
    radii.set(inquiry, report.rounded ? unproved(radius) : radius);
  }
  const radiusOf = (inquiry: Inquiry): RadiusResult => radii.get(inquiry)!;

  result.radii = analysis.radii.map(radiusOf);
  if (result.radii.length === 0) {
    notes.push(
      'The radii are left out: 1 is not a simple eigenvalue of T₀, so φ is not determined.',
    );
  } else if (result.radii[0].status !== 'closed') {
    result.radii[0] = largestOf(result.radii.slice(1));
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
  const isBounded = result.axes.every(({ upper }) => upper < Infinity);
  const isClosed =
    isBounded &&
    [...result.radii, ...result.axes.map(({ radius }) => radius)].every(
      (to) => to.status === 'closed',
    );
  return {
    ...result,
    convergent: true,
    exponent,
    proved: result.proved && isBounded,
    paperExponent: least([exponent, { lower: 1, upper: 1 }]),
    status: isClosed ? 'closed' : interruption,
  };
}
