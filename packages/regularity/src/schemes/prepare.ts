import { overCommonDenominator } from '@anisogrid/basics/internal';
import { exactRational, Fraction, LaurentPolynomial, toNumber } from '@anisogrid/laurent';
import {
  dilationOf,
  sumRuleOrder,
  type GeneralScheme,
  type GeneralSource,
  type Scheme,
} from '@anisogrid/subdivision';
import { range, toFloats, type Scaled } from '../exact/matrix.js';
import { genericVector, lengthOf } from '../floating/dense.js';
import type { Task } from '../task.js';
import { formulaError, hasDecimals, isPlain, lastDigit, symbolTextOf } from './decimals.js';
import { fitSumRules, project, type Fit, type Noise } from './sum-rule-fit.js';

/** How the mask was read. */
export interface MaskReport {
  /** Whether its entries were taken to be rounded. */
  rounded: boolean;
  /** The sum of its entries, as given; for a matrix mask, the trace of that sum. */
  sum: number;
  /** The factor by which it was multiplied, so as to sum to the determinant of the dilation. */
  scale: number;
  /** The order of the sum rules that hold, to within `correction`. */
  sumRuleOrder: number;
  /** The Euclidean distance, as given, to the nearest mask for which they hold exactly. */
  correction: number;
  /** The largest difference between the sums of two cosets, as given. The first rule wants 0. NaN if a matrix mask breaks it. */
  firstSumRuleDefect: number;
}

/** A mask made ready for exact analysis. */
export interface Prepared<Kind = Scheme> {
  /** Missing if the mask cannot converge. */
  scheme?: Kind;
  /** Other masks that the rounded one might stand for. */
  neighbours: Kind[];
  report: MaskReport;
  notes: string[];
}

// Tables often print more digits than they have right.
const LARGEST_MISPRINT = 1e-5;
const NEIGHBOURS = 6;
const TAKEN_AS_EXACT =
  'The decimals were taken as exact. If they are rounded, give a mask tolerance.';

const brief = (value: number): string => value.toExponential(1);
const precise = (value: number): string => String(Number(value.toPrecision(9)));

/** The mask, scaled to the right sum, and moved by whole steps of φ to lie near the origin. */
function normalized<Kind extends GeneralScheme>(
  scheme: Kind,
  { numerators, denominator }: Scaled,
): Kind {
  const { factors, cosets } = dilationOf(scheme);
  const { shape, firstIndex } = scheme.symbol;
  const near = firstIndex.map((first, axis) => {
    // Any shift of the mask only moves φ, but the paper's radii presume whole steps.
    const step = factors ? factors[axis] - 1 : 1;
    const holdsOrigin = first <= 0 && first + shape[axis] > 0;
    return holdsOrigin ? first : first - step * Math.round((first + shape[axis] / 2) / step);
  });
  const symbol = new LaurentPolynomial({ shape, firstIndex: near, numerators, denominator });
  return { ...scheme, symbol: symbol.scale(symbol.sum().inverse().mul(cosets)) };
}

function neighboursOf<Kind extends GeneralScheme>(
  scheme: Kind,
  { mask, conditions }: Fit,
  distance: number,
): Kind[] {
  const { length } = mask.numerators;
  const directions = genericVector(NEIGHBOURS * length);
  return range(NEIGHBOURS).map((index) => {
    const numerators = mask.numerators.map((entry, at) =>
      entry === 0n ? 0n : BigInt(Math.round(1000 * directions[index * length + at])),
    );
    const direction = project({ numerators, denominator: 1n }, conditions);
    const step = exactRational(distance / (lengthOf(toFloats(direction)) || 1));
    const entries = mask.numerators.map((entry, at) =>
      new Fraction(direction.numerators[at], direction.denominator)
        .mul(step)
        .add(new Fraction(entry, mask.denominator)),
    );
    return normalized(scheme, overCommonDenominator(entries));
  });
}

/** Rescales a mask that sums to 1 or √det, and restores the sum rules of a rounded one. */
export function* prepare<Kind extends GeneralScheme>(
  source: GeneralSource,
  scheme: Kind,
  asked?: number,
): Task<Prepared<Kind>> {
  const { symbol, roundoff } = scheme;
  const tolerance = asked ?? roundoff ?? formulaError(source);
  const dilation = dilationOf(scheme);
  const given = { numerators: [...symbol.numerators], denominator: symbol.denominator };
  const determinant = dilation.cosets;
  const entries = symbol.terms().map(({ coefficient }) => coefficient);
  const cosetSums = dilation.digits.map((digit) => symbol.polyphase(dilation, digit).sum());
  cosetSums.sort((first, second) => first.compare(second));
  const defect = cosetSums.at(-1)!.sub(cosetSums[0]);
  const sum = toNumber(symbol.sum());
  const hasExactSum = [1, determinant].some((usual) => symbol.sum().equals(usual));
  const isDecimal = hasDecimals(source);
  const digit = isDecimal ? lastDigit(entries.map(toNumber)) : 0;
  // Multiplying out a symbol lengthens decimals that were plain.
  const isShort = symbolTextOf(source) !== undefined || entries.every(isPlain);
  // One or two decimals are too few to stand for anything but themselves.
  const looksExact = digit > 0.002 || (isShort && hasExactSum && defect.n === 0n);
  const rounded = tolerance === undefined ? isDecimal && !looksExact : tolerance > 0;
  const rounding = (tolerance ?? digit / 2) * Math.sqrt(entries.length);
  const noise: Noise = { rounding, limit: Math.max(rounding, tolerance ? 0 : LARGEST_MISPRINT) };

  const fit = rounded ? yield* fitSumRules(scheme, noise) : undefined;
  const order = fit?.order ?? sumRuleOrder(scheme);
  const sumSlack = noise.limit * Math.sqrt(entries.length);
  const hasUsualSum = rounded
    ? [1, Math.sqrt(determinant), determinant].some(
        (to) => Math.abs(sum - to) <= Math.max(sumSlack, 1e-4),
      )
    : hasExactSum || (symbol.sum().pow(2).equals(determinant) && sum > 0);
  const report: MaskReport = {
    rounded,
    sum,
    scale: hasUsualSum ? determinant / sum : 1,
    sumRuleOrder: order,
    correction: fit?.distance ?? 0,
    firstSumRuleDefect: toNumber(defect),
  };
  const notes =
    roundoff && !rounded
      ? ['The true mask is irrational. The proof is about its rational rounding.']
      : [];
  if (!hasUsualSum && Math.abs(sum) <= (rounded ? sumSlack : 0)) {
    notes.push(
      'The mask sums to 0, so it does not converge. Of a wavelet, give the low-pass (scaling) ' +
        'filter and not the high-pass one.',
    );
  } else if (!hasUsualSum) {
    notes.push(
      `The mask sums to ${precise(sum)}, so it does not converge. It must sum to ${determinant}, as ` +
        `it would if divided by ${precise(sum / determinant)}; only sums of 1 and √${determinant} are rescaled.`,
    );
  } else if (precise(report.scale) !== '1') {
    notes.push(`The mask sums to ${precise(sum)}, and was multiplied by ${precise(report.scale)}.`);
  }
  if (order === 0) {
    notes.push(
      `The first sum rule fails by ${brief(report.firstSumRuleDefect)}` +
        `${rounded ? ', which rounding does not explain' : ''}: the scheme does not converge.`,
    );
  }
  if (order === 0 || !hasUsualSum) {
    if (isDecimal && !rounded && tolerance === undefined) {
      notes.push(TAKEN_AS_EXACT);
    }
    return { neighbours: [], report, notes };
  }
  if (!fit) {
    const mayBeRounded = tolerance === undefined && digit > 1e-12 && digit < 0.002;
    const nearby = mayBeRounded
      ? yield* fitSumRules(scheme, { rounding, limit: rounding })
      : undefined;
    if (nearby && nearby.order > order) {
      notes.push(
        `The decimals were taken as exact, with sum rules of order ${order}. If they are rounded, ` +
          `a mask tolerance of ${brief(digit / 2)} restores order ${nearby.order}.`,
      );
    } else if (mayBeRounded && 2n ** 30n % symbol.denominator !== 0n) {
      notes.push(TAKEN_AS_EXACT);
    }
    return { scheme: normalized(scheme, given), neighbours: [], report, notes };
  }
  notes.push(
    tolerance === roundoff && roundoff
      ? `The true mask is irrational. A rational one within ${brief(roundoff)} of it, with its sum rules, was analysed. The results are not proved.`
      : `The mask was taken as rounded. Sum rules of order ${order} hold to within ` +
          `${fit.distance === 0 ? 0 : brief(fit.distance)}, and the nearest mask that meets them exactly was analysed. ` +
          'The results are not proved.',
  );
  const neighbours = neighboursOf(scheme, fit, Math.max(rounding, 2 * fit.distance));
  return { scheme: normalized(scheme, fit.mask), neighbours, report, notes };
}
