import { toNumber } from '@anisogrid/laurent';
import {
  dilationOf,
  maskPrecision,
  restoringMask,
  type GeneralScheme,
  type GeneralSource,
  type Scheme,
} from '@anisogrid/subdivision';
import { range } from '../exact/matrix.js';
import { genericVector } from '../floating/dense.js';
import type { Task } from '../task.js';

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

const NEIGHBOURS = 6;
const TAKEN_AS_EXACT =
  'The decimals were taken as exact. If they are rounded, give a mask tolerance.';

const brief = (value: number): string => value.toExponential(1);
const precise = (value: number): string => String(Number(value.toPrecision(9)));

/** The mask, scaled to the right sum, and moved by whole steps of φ to lie near the origin. */
function normalized<Kind extends GeneralScheme>(scheme: Kind, { symbol }: GeneralScheme): Kind {
  const { factors, cosets } = dilationOf(scheme);
  const shift = symbol.firstIndex.map((first, axis) => {
    // Any shift of the mask only moves φ, but the paper's radii presume whole steps.
    const [step, length] = [factors ? factors[axis] - 1 : 1, symbol.shape[axis]];
    const holdsOrigin = first <= 0 && first + length > 0;
    return holdsOrigin ? 0 : 0 - step * Math.round((first + length / 2) / step);
  });
  return { ...scheme, symbol: symbol.shift(shift).scale(symbol.sum().inverse().mul(cosets)) };
}

/** Rescales a mask that sums to 1 or √det, and restores the sum rules of a rounded one. */
export function* prepare<Kind extends GeneralScheme>(
  source: GeneralSource,
  scheme: Kind,
  asked?: number,
): Task<Prepared<Kind>> {
  const { symbol, roundoff } = scheme;
  const dilation = dilationOf(scheme);
  const determinant = dilation.cosets;
  const cosetSums = dilation.digits.map((digit) => symbol.polyphase(dilation, digit).sum());
  cosetSums.sort((first, second) => first.compare(second));
  const defect = cosetSums.at(-1)!.sub(cosetSums[0]);
  const sum = toNumber(symbol.sum());
  const hasExactSum = [1, determinant].some((usual) => symbol.sum().equals(usual));
  const { digit } = maskPrecision(source);
  const restored = yield* restoringMask(source, asked);
  const { rounded, sumRuleOrder: order, correction, sumError: sumSlack } = restored;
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
    correction,
    firstSumRuleDefect: toNumber(defect),
  };
  const notes: string[] = [];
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
    if (digit > 0 && !rounded && asked === undefined) {
      notes.push(TAKEN_AS_EXACT);
    }
    return { neighbours: [], report, notes };
  }
  if (!rounded) {
    const mayBeRounded = asked === undefined && digit > 1e-12 && digit < 0.002;
    const nearby = mayBeRounded ? yield* restoringMask(source, digit / 2) : restored;
    if (nearby.sumRuleOrder > order) {
      notes.push(
        `The decimals were taken as exact, with sum rules of order ${order}. If they are rounded, ` +
          `a mask tolerance of ${brief(digit / 2)} restores order ${nearby.sumRuleOrder}.`,
      );
    } else if (mayBeRounded && 2n ** 30n % symbol.denominator !== 0n) {
      notes.push(TAKEN_AS_EXACT);
    }
    return { scheme: normalized(scheme, scheme), neighbours: [], report, notes };
  }
  notes.push(
    roundoff && !asked
      ? `The true mask is irrational, or was rounded. A rational one within ${brief(roundoff)} of it, with its sum rules, was analysed. The results are not proved.`
      : `The mask was taken as rounded. Sum rules of order ${order} hold to within ` +
          `${correction && brief(correction)}, and the nearest mask that meets them exactly was analysed. ` +
          'The results are not proved.',
  );
  const { length } = symbol.numerators;
  const directions = genericVector(NEIGHBOURS * length);
  const neighbours = range(NEIGHBOURS).map((index) =>
    normalized(scheme, restored.nearby(directions.subarray(index * length))),
  );
  return { scheme: normalized(scheme, restored.scheme), neighbours, report, notes };
}
