import { describeValue } from '@anisogrid/basics/internal';
import { InputError, toNumber, type Fraction, type RationalLike } from '@anisogrid/laurent';
import { bestParameter } from '@anisogrid/subdivision';
import { withTransferParameters } from '../problem/parameters.js';
import type { Method, Problem } from '../types.js';
import { chooseCycle } from './choices.js';
import { gridsOf, predict, rateOf, type PredictOptions, type Prediction } from './predict.js';

/** The prediction at the best value of a parameter. */
export interface BestPrediction extends Prediction {
  parameters: Record<string, number>;
  /** The same as fractions, such as "1/16". */
  exactParameters: Record<string, string>;
}

const SHARE_OF_RANGE = 1e-4;

/**
 * The value of a parameter of the transfers, within a range, with the least work per digit. Where no
 * value converges, it is the one with the smallest factor.
 *
 * @example
 * const transfers = { mask: ['-w', 0, '1/2+w', 1, '1/2+w', 0, '-w'], dilation: 2 };
 * await minimizeWork({ shape: [255, 255] }, { transfers }, { w: [0, 0.2] });
 */
export async function minimizeWork(
  problem: Partial<Problem>,
  method: Method,
  range: Readonly<Record<string, readonly [low: RationalLike, high: RationalLike]>>,
  options: PredictOptions = {},
): Promise<BestPrediction> {
  const [[name, ends] = [], another] = Object.entries(range ?? {});
  if (name === undefined || another || !Array.isArray(ends) || ends.length !== 2) {
    throw new InputError(
      `The range must name one parameter, as in { w: [0, 0.2] }, got ${describeValue(range)}.`,
    );
  }
  const methodAt = (value: Fraction): Method =>
    withTransferParameters({ ...problem.method, ...method }, { [name]: value });
  const scoreAt = (value: Fraction): number => {
    const cycle = chooseCycle(problem, methodAt(value), gridsOf(options));
    const { peak, workPerDigit } = rateOf(cycle, options);
    return workPerDigit < Infinity ? 1 / workPerDigit : -peak.radius;
  };
  const { value } = await bestParameter(scoreAt, [ends[0], ends[1]], { tolerance: SHARE_OF_RANGE });
  return {
    ...predict(problem, methodAt(value), options),
    parameters: { [name]: toNumber(value) },
    exactParameters: { [name]: value.toFraction() },
  };
}
