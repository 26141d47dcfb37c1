import { describeValue } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { toScheme, type SchemeSource } from '@anisogrid/subdivision';
import { Run, type SearchOptions } from './options.js';
import type { RegularityResult } from './schemes/result.js';
import { checkScheme } from './schemes/transition.js';

/** The options of `regularity`. The time limit covers all its searches together. */
export interface RegularityOptions extends SearchOptions {
  /**
   * How far each entry of the mask may be from its true value, up to 0.01. With 0 the mask is exact.
   * By default names, `Scheme`s and fractions are exact, and decimals are judged by their digits.
   */
  maskTolerance?: number;
}

const DEFAULT_TIME_LIMIT = 60;

/**
 * Decides whether a scheme in one or two variables converges, and brackets the Hölder exponent of
 * its limits along each axis. The default time limit is 60 seconds.
 *
 * @example
 * const { exponent } = await regularity('dubuc-deslauriers:2:3'); // 2.83007…
 */
export async function regularity(
  source: SchemeSource,
  options: RegularityOptions = {},
): Promise<RegularityResult> {
  const call = new Run(options, DEFAULT_TIME_LIMIT, ['maskTolerance']);
  const { maskTolerance } = options;
  const isInRange =
    typeof maskTolerance === 'number' && maskTolerance >= 0 && maskTolerance <= 0.01;
  if (maskTolerance !== undefined && !isInRange) {
    throw new InputError(
      `The mask tolerance must be from 0 to 0.01, got ${describeValue(maskTolerance)}.`,
    );
  }
  const scheme = toScheme(source);
  checkScheme(scheme);
  const { analyse } = await import('./schemes/report.js');
  return analyse(source, scheme, call, maskTolerance);
}
