import { withJson } from '@anisogrid/basics/internal';
import { Fraction, InputError, toNumber, toRational, type RationalLike } from '@anisogrid/laurent';

/** How to look for the best value of a parameter. */
export interface BestParameterOptions {
  /** The width to which the best value is located, as a share of the range. The default is 1e-9. */
  tolerance?: number;
  /** Values to try beside the scan, for a score that jumps at them. Those out of range are dropped. */
  candidates?: readonly RationalLike[];
  /** Aborting ends the search with the best value so far. */
  signal?: AbortSignal;
}

/** A value of a parameter, and its score. */
export interface ScoredParameter {
  value: Fraction;
  score: number;
}

const SCAN_INTERVALS = 24;
const REFINED_PEAKS = 2;
const GOLDEN_SHARE = new Fraction(382n, 1000n);
// Scores this close count as equal, and the simpler fraction wins.
const SCORE_NOISE = 1e-11;

/** The fraction of least denominator from `low` to `high`. */
function simplestBetween(low: Fraction, high: Fraction): Fraction {
  if (high.lt(0)) return simplestBetween(high.neg(), low.neg()).neg();
  if (low.lte(0)) return new Fraction(0n, 1n);
  if (low.ceil().lte(high)) return low.ceil();
  const whole = low.floor();
  return simplestBetween(high.sub(whole).inverse(), low.sub(whole).inverse()).inverse().add(whole);
}

const simplestNear = (middle: Fraction, slack: Fraction): Fraction =>
  simplestBetween(middle.sub(slack), middle.add(slack));

function better(first: ScoredParameter, second: ScoredParameter): ScoredParameter {
  const noise = SCORE_NOISE * Math.min(Math.abs(first.score), Math.abs(second.score));
  const isTie = first.score === second.score || Math.abs(first.score - second.score) <= noise;
  return (isTie ? second.value.d < first.value.d : second.score > first.score) ? second : first;
}

/**
 * The value in a range with the highest score: a scan, then golden sections around its best peaks. Only
 * simple fractions are tried, so masks stay short and a peak at 1/11 is found exactly. A peak narrower
 * than a 24th of the range can be missed. Score −Infinity where a value is of no use.
 */
export async function bestParameter(
  score: (value: Fraction) => number | Promise<number>,
  range: readonly [low: RationalLike, high: RationalLike],
  { tolerance = 1e-9, candidates = [], signal }: BestParameterOptions = {},
): Promise<ScoredParameter> {
  const [low, high] = [0, 1].map((end) => toRational(range[end], 'An end of the range'));
  if (!low.lt(high)) {
    throw new InputError(`The range must rise, got ${toNumber(low)} to ${toNumber(high)}.`);
  }
  if (!(tolerance >= 1e-15 && tolerance <= 1)) {
    throw new InputError(`The tolerance must be from 1e-15 to 1, got ${tolerance}.`);
  }
  const tried = new Map<string, ScoredParameter>();
  const attempt = async (value: Fraction): Promise<ScoredParameter> => {
    const key = value.toFraction();
    if (signal?.aborted) return tried.get(key) ?? { value, score: -Infinity };
    if (!tried.has(key)) {
      const found = await score(value);
      tried.set(key, { value, score: Number.isNaN(found) ? -Infinity : found });
    }
    return tried.get(key)!;
  };

  const width = high.sub(low);
  const step = width.div(SCAN_INTERVALS);
  const inner = Array.from({ length: SCAN_INTERVALS - 1 }, (_, index) =>
    simplestNear(low.add(step.mul(index + 1)), step.div(4)),
  );
  const special = candidates.map((value) => toRational(value, 'A candidate'));
  for (const value of special) if (value.gte(low) && value.lte(high)) await attempt(value);
  const scan: ScoredParameter[] = [];
  for (const value of [low, ...inner, high]) scan.push(await attempt(value));

  const peaks = scan
    .map((best, index) => ({ best, left: scan[index - 1] ?? best, right: scan[index + 1] ?? best }))
    .filter(({ best, left, right }) => best.score >= Math.max(left.score, right.score))
    .filter(({ best }) => best.score > -Infinity)
    .sort((first, second) => second.best.score - first.best.score);
  for (const peak of peaks.slice(0, REFINED_PEAKS)) {
    let { best } = peak;
    let [left, right] = [peak.left.value, peak.right.value];
    while (toNumber(right.sub(left).div(width)) > tolerance && !signal?.aborted) {
      const goesRight = right.sub(best.value).gt(best.value.sub(left));
      const gap = (goesRight ? right : left).sub(best.value);
      const middle = best.value.add(gap.mul(GOLDEN_SHARE));
      const probe = await attempt(simplestNear(middle, gap.abs().div(8)));
      const worse = better(best, probe) === best ? probe : best;
      best = better(best, probe);
      if (worse.value.lt(best.value)) left = worse.value;
      else right = worse.value;
    }
    await attempt(simplestBetween(left, right));
  }
  const best = [...tried.values()].reduce(better, scan[0]);
  return { ...best, value: withJson(best.value.clone()) };
}
