import type { Certificate } from '../checker/certificate.js';
import type { Run, Status } from '../options.js';
import { roundDown, roundUp } from '../rounding.js';
import { run } from '../task.js';
import { certify } from './certify.js';
import type { RadiusSearch } from './search.js';

/** A bracket around a joint spectral radius. */
export interface RadiusResult {
  /** Rounded down. */
  lower: number;
  /** Rounded up. */
  upper: number;
  /** The radius, such as "1/2", when both bounds are this fraction. */
  exact: string | null;
  /** The best product found: 0-based, first applied first. */
  product: number[];
  /** Whether the checker has accepted both bounds for the input. They need not be equal. */
  proved: boolean;
  status: Status;
  /** The sizes of the diagonal blocks into which the family was split. */
  blocks: number[];
  /** Plain data for `verifyCertificate`. It is `null` when `proved` is false. */
  certificate: Certificate | null;
}

/** The largest of some radii. Its product, blocks and certificate are those of the leading one. */
export function largestOf(radii: RadiusResult[]): RadiusResult {
  const leader = radii.reduce((most, radius) =>
    (radius.lower - most.lower || radius.upper - most.upper) > 0 ? radius : most,
  );
  const highest = radii.reduce(
    (most, radius) => (radius.upper > most.upper ? radius : most),
    leader,
  );
  const isExact = radii.every((to) => to.exact === leader.exact || to.upper <= leader.lower);
  return {
    ...leader,
    upper: highest.upper,
    exact: isExact ? leader.exact : null,
    status: highest.status,
  };
}

/** Certifies the bracket that a search has reached. */
export async function resultOf(
  search: RadiusSearch,
  subject: string,
  call: Run,
  interruption: Status,
): Promise<RadiusResult> {
  const control = call.control(() => ({ subject, search }), 'checking');
  const certified = (await run(certify(search), control))!;
  const { certificate } = certified;
  const [lower, upper] = [roundDown(certified.lower), roundUp(certified.upper)];
  const exact = certified.lower.equals(certified.upper) ? certificate.lower : null;
  return {
    lower,
    upper,
    exact,
    product: certified.product,
    proved: true,
    status: exact || upper - lower <= call.settings.tolerance * upper ? 'closed' : interruption,
    blocks: search.blocks.map((block) => block.size),
    certificate,
  };
}
