import { describeValue } from '@anisogrid/basics/internal';
import { InputError, toNumber, toRational, type RationalLike } from '@anisogrid/laurent';
import {
  hasFactors,
  isMatrixSource,
  toGeneralScheme,
  toMatrixScheme,
  withParameters,
  type AnySource,
} from '@anisogrid/subdivision';
import { Run, type SearchOptions } from './options.js';
import type { BestParameters, RegularityResult, SobolevResult } from './schemes/result.js';
import { checkScheme } from './schemes/transition.js';

/** The options of `regularity`. The time limit covers all its searches together. */
export interface RegularityOptions extends SearchOptions {
  /**
   * How far each entry of the mask may be from its true value, up to 0.01. With 0 the mask is exact.
   * By default names, `Scheme`s and fractions are exact, and decimals are judged by their digits.
   */
  maskTolerance?: number;
  /** One parameter with its range, as `{ w: [0, 0.15] }`. The result is at the smoothest value found. */
  maximize?: Readonly<Record<string, readonly [low: RationalLike, high: RationalLike]>>;
}

type AnyOptions = RegularityOptions & { sobolev?: boolean };

const DEFAULT_TIME_LIMIT = 60;
// The rest of the time is for the result at the best value.
const SHARE_FOR_PARAMETER = 0.75;

async function analyseAsGiven(
  source: AnySource,
  call: Run,
  { sobolev, maskTolerance }: AnyOptions,
): Promise<RegularityResult | SobolevResult> {
  checkScheme(toMatrixScheme(source));
  if (sobolev) {
    const { analyseSobolev } = await import('./schemes/sobolev/exponent.js');
    return analyseSobolev(source, call, maskTolerance);
  }
  const scheme = isMatrixSource(source) ? undefined : toGeneralScheme(source);
  if (!isMatrixSource(source) && scheme && hasFactors(scheme)) {
    const { analyse } = await import('./schemes/report.js');
    return analyse(source, scheme, call, maskTolerance);
  }
  const { analyseGeneral } = await import('./schemes/general/analysis.js');
  return analyseGeneral(source, call, maskTolerance);
}

async function analyseSmoothest(
  source: AnySource,
  call: Run,
  options: AnyOptions,
): Promise<RegularityResult | SobolevResult> {
  const ranges = Object.entries(options.maximize ?? {});
  if (ranges.length !== 1 || !Array.isArray(ranges[0][1]) || ranges[0][1].length !== 2) {
    throw new InputError(
      'To maximize takes one parameter with its range, such as { w: [0, 0.15] }.',
    );
  }
  const [[name, ends]] = ranges;
  const range = ends.map((end) => toRational(end, `An end of the range of ${name}`));
  const { smoothestValue } = await import('./schemes/smoothest.js');
  const seconds = SHARE_FOR_PARAMETER * (options.timeLimit ?? DEFAULT_TIME_LIMIT);
  const { value, interruption } = await smoothestValue(source, name, range, seconds, options);
  const result = await analyseAsGiven(withParameters(source, { [name]: value }), call, options);
  const best: BestParameters = {
    parameters: { [name]: toNumber(value) },
    exactParameters: { [name]: value.toFraction() },
  };
  const note = interruption
    ? `The search for ${name} ended early, and ${value.toFraction()} is only its best value so far.`
    : `${name} = ${value.toFraction()} is the best value found; that no other is better is not proved.`;
  return {
    ...result,
    ...best,
    status: interruption ?? result.status,
    notes: [...result.notes, note],
  };
}

/**
 * Decides whether a scheme in up to three variables converges, and brackets the Hölder exponent of its
 * limits. With `sobolev: true` it gives the Sobolev exponent instead. The default time limit is 60 seconds.
 *
 * @example
 * const { exponent } = await regularity('dubuc-deslauriers:2:3'); // 2.83007…
 * const { sobolev } = await regularity('sqrt3', { sobolev: true }); // 2.93604…
 */
export function regularity(
  source: AnySource,
  options: RegularityOptions & { sobolev: true },
): Promise<SobolevResult>;
export function regularity(
  source: AnySource,
  options?: RegularityOptions & { sobolev?: false },
): Promise<RegularityResult>;
export async function regularity(
  source: AnySource,
  options: AnyOptions = {},
): Promise<RegularityResult | SobolevResult> {
  const call = new Run(options, DEFAULT_TIME_LIMIT, ['maskTolerance', 'sobolev', 'maximize']);
  const { maskTolerance } = options;
  const isInRange =
    typeof maskTolerance === 'number' && maskTolerance >= 0 && maskTolerance <= 0.01;
  if (maskTolerance !== undefined && !isInRange) {
    throw new InputError(
      `The mask tolerance must be from 0 to 0.01, got ${describeValue(maskTolerance)}.`,
    );
  }
  return (options.maximize === undefined ? analyseAsGiven : analyseSmoothest)(
    source,
    call,
    options,
  );
}

/** `regularity` with `sobolev: true`. */
export function sobolevExponent(
  source: AnySource,
  options: RegularityOptions = {},
): Promise<SobolevResult> {
  return regularity(source, { ...options, sobolev: true });
}
