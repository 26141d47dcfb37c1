import { describeValue } from '@anisogrid/basics/internal';
import { Fraction, InputError } from '@anisogrid/laurent';
import type { Certificate } from './checker/certificate.js';
import { check } from './checker/check.js';
import { roundDown, roundUp } from './rounding.js';
import { run } from './task.js';

/** What a certificate proves about the matrices in it, rounded outwards, or why it proves nothing. */
export type Verdict =
  | { valid: true; lower: number; upper: number; exact: string | null; reason: null }
  | { valid: false; lower: null; upper: null; exact: null; reason: string };

/**
 * Checks a certificate in exact arithmetic. Data that is no certificate, or of an unknown version,
 * is an `InputError`. Aborting the signal rejects with its reason.
 */
export async function verifyCertificate(
  certificate: unknown,
  { signal }: { signal?: AbortSignal } = {},
): Promise<Verdict> {
  const fields = Object(certificate) as Record<string, unknown>;
  if (fields.format !== ('anisogrid-jsr-certificate' satisfies Certificate['format'])) {
    throw new InputError(
      'This is not a certificate: "format" must be "anisogrid-jsr-certificate".',
    );
  }
  if (fields.version !== 1) {
    throw new InputError(
      `The certificate has version ${describeValue(fields.version)}; this release reads version 1.`,
    );
  }
  const outcome = await run(check(fields), { signal });
  if (!outcome) throw signal!.reason;
  if (!outcome.valid) {
    return { valid: false, lower: null, upper: null, exact: null, reason: outcome.reason };
  }
  const [lower, upper] = [outcome.lower, outcome.upper].map(
    ({ numerator, denominator }) => new Fraction(numerator, denominator),
  );
  const exact = lower.equals(upper) ? lower.toFraction() : null;
  return { valid: true, lower: roundDown(lower), upper: roundUp(upper), exact, reason: null };
}
