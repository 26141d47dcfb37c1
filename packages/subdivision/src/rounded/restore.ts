import { overCommonDenominator, ratioToNumber, type Scaled } from '@anisogrid/basics/internal';
import { exactRational, Fraction, LaurentPolynomial, toNumber } from '@anisogrid/laurent';
import { sumRuleOrder } from '../generation.js';
import { dilationOf, toGeneralScheme } from '../scheme.js';
import type { GeneralScheme, GeneralSource } from '../sources.js';
import { maskPrecision } from './decimals.js';
import { fitSumRules, project, type Fit, type Steps } from './sum-rule-fit.js';

/** The mask that a written one stands for. */
export interface RestoredMask {
  /** The nearest mask that meets exactly the rules which the written one meets to its rounding. */
  scheme: GeneralScheme;
  /** Whether the entries were taken to be rounded. If not, `scheme` is the mask as written. */
  rounded: boolean;
  sumRuleOrder: number;
  /** The Euclidean distance by which the sum rules moved the mask. */
  correction: number;
  /** How far rounding may have moved the sum of the entries. */
  sumError: number;
  /** Another mask that the written one may stand for, in a direction with one number per entry. */
  nearby(direction: ArrayLike<number>): GeneralScheme;
}

// Tables often print more digits than they have right.
const LARGEST_MISPRINT = 1e-5;
// One or two decimals are too few to stand for anything but themselves.
const COARSEST_DIGIT = 0.002;

function moved({ mask, conditions }: Fit, towards: ArrayLike<number>, distance: number): Scaled {
  const numerators = mask.numerators.map((entry, at) =>
    entry === 0n ? 0n : BigInt(Math.round(1000 * towards[at])),
  );
  const direction = project({ numerators, denominator: 1n }, conditions);
  const length = direction.numerators.reduce(
    (all, part) => Math.hypot(all, ratioToNumber(part, direction.denominator)),
    0,
  );
  const step = exactRational(distance / (length || 1));
  return overCommonDenominator(
    mask.numerators.map((entry, at) =>
      new Fraction(direction.numerators[at], direction.denominator)
        .mul(step)
        .add(new Fraction(entry, mask.denominator)),
    ),
  );
}

/** `restoreMask` in steps, for a caller that must be able to pause. */
export function* restoringMask(source: GeneralSource, entryError?: number): Steps<RestoredMask> {
  const given = toGeneralScheme(source);
  const { symbol } = given;
  const { cosets } = dilationOf(given);
  const { digit, isPlain, roundoff } = maskPrecision(source);
  // No caller can declare an irrational mask exact.
  const error = entryError || (roundoff ?? entryError);
  const looksExact = (): boolean =>
    digit > COARSEST_DIGIT ||
    (isPlain && [1, cosets].some((sum) => symbol.sum().equals(sum)) && sumRuleOrder(given) > 0);
  const rounded = cosets > 1 && (error === undefined ? digit > 0 && !looksExact() : error > 0);
  if (!rounded) {
    const exact = { rounded, sumRuleOrder: sumRuleOrder(given), correction: 0, sumError: 0 };
    return { ...exact, scheme: given, nearby: () => given };
  }

  const spread = Math.sqrt(symbol.terms().length);
  const rounding = (error ?? digit / 2) * spread;
  const limit = Math.max(rounding, error ? 0 : LARGEST_MISPRINT);
  const fit = yield* fitSumRules(given, { rounding, limit });
  const sumError = limit * spread;
  const schemeOf = (entries: Scaled): GeneralScheme => {
    const { shape, firstIndex } = symbol;
    const mask = new LaurentPolynomial({ shape, firstIndex, ...entries });
    const isNormal = Math.abs(toNumber(mask.sum()) - cosets) <= sumError;
    const scaled = isNormal ? mask.scale(mask.sum().inverse().mul(cosets)) : mask;
    return { ...given, symbol: scaled, roundoff: error ?? digit / 2 };
  };
  return {
    scheme: schemeOf(fit.mask),
    rounded,
    sumRuleOrder: fit.order,
    correction: fit.distance,
    sumError,
    nearby: (direction) => schemeOf(moved(fit, direction, Math.max(rounding, 2 * fit.distance))),
  };
}

/**
 * Rounding breaks sum rules, and with them smoothness and multigrid's rate. This restores those that a
 * mask in decimals meets nearly. `entryError` is the error of an entry; by default its digits tell.
 */
export function restoreMask(source: GeneralSource, entryError?: number): RestoredMask {
  for (const steps = restoringMask(source, entryError); ;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
