import { InputError, LaurentPolynomial, nullSpace } from '@anisogrid/laurent';
import {
  dilationOf,
  isMatrixSource,
  matrixSchemeProperties,
  toGeneralScheme,
  toMatrixScheme,
  type AnySource,
  type MatrixScheme,
} from '@anisogrid/subdivision';
import { range } from '../../exact/matrix.js';
import type { Run } from '../../options.js';
import { finish, run, type Task } from '../../task.js';
import {
  differencesAlong,
  directionsOf,
  zeroSumSequences,
  type Directions,
  type Sequence,
} from '../general/sequences.js';
import type { SobolevResult } from '../result.js';
import type { Prepared } from '../prepare.js';
import { momentsOf, prepareAny } from '../prepare-matrices.js';
import { multiIndices } from '../transition.js';
import { exactGram, gramTransfer, isClearlyStable } from './gram.js';
import { growthOf } from './growth.js';
import { correlationOf, transferOn, vectorOf, type Correlation } from './transfer.js';

const CLEARLY_BELOW = 1e-3;
// A rate this near to 0 is no decay.
const NOISE = 1e-12;

/** −log of the factor by which each step shrinks the L₂ norm of these sequences, refined. */
function* decayOf(scheme: MatrixScheme, correlation: Correlation): Task<number> {
  const transfer = yield* transferOn(scheme, correlation);
  return -Math.log(yield* growthOf(transfer, vectorOf(transfer, correlation))) / 2;
}

/** The decay of differences of an order above the exponent, from `order` on. */
function* decayOfDifferences(
  scheme: MatrixScheme,
  base: Correlation,
  { axes, stretch }: Directions,
  order: number,
): Task<number> {
  for (; ; order += 1 + (order >> 1)) {
    const [[squares]] = correlationOf(
      differencesAlong(axes, scheme.dilation.length, order).map((to) => [to]),
    );
    const decay = yield* decayOf(
      scheme,
      base.map((row) => row.map((to) => to.multiply(squares))),
    );
    if (decay / Math.log(stretch[0]) < order - CLEARLY_BELOW) return decay;
  }
}

/** For a matrix mask, what differences are to a scalar one: the u for which y∗u has no moments below k. */
function vanishingSequences(scheme: MatrixScheme): Sequence[] {
  const { sumRuleOrder: order, sumRuleSequence } = matrixSchemeProperties(scheme);
  if (order === 1) return zeroSumSequences(scheme);
  const variables = scheme.dilation.length;
  const below = (bound: number): number[][] =>
    range(bound).flatMap((to) => multiIndices(variables, to));
  const [powers, points] = [
    below(order),
    below(order + 1).map((point) => point.map((to) => to - (order >> 1))),
  ];
  const columns = points.flatMap((point) =>
    sumRuleSequence.map((to) => momentsOf(to.shift(point), powers)),
  );
  return nullSpace(powers.map((_, row) => columns.map((column) => column[row]))).map((vector) =>
    sumRuleSequence.map((_, entry, { length }) =>
      LaurentPolynomial.fromTerms(
        points.map((exponent, at) => ({ exponent, coefficient: vector[at * length + entry] })),
        variables,
      ),
    ),
  );
}

/** The prepared mask. A scalar one of the right sum has a refinable distribution even without sum rules. */
function schemeOf(
  source: AnySource,
  { scheme, report, notes }: Prepared<MatrixScheme>,
): MatrixScheme {
  if (scheme) return scheme;
  if (!isMatrixSource(source)) {
    const given = toGeneralScheme(source);
    const { cosets } = dilationOf(given);
    if (Math.abs(report.sum * report.scale - cosets) < NOISE * cosets) {
      return toMatrixScheme({
        ...given,
        symbol: given.symbol.scale(given.symbol.sum().inverse().mul(cosets)),
      });
    }
  }
  throw new InputError(`The mask has no Sobolev exponent. ${notes.join(' ')}`);
}

/** The Sobolev exponent of any scheme. */
export function* sobolevOf(source: AnySource, maskTolerance?: number): Task<SobolevResult> {
  const prepared = yield* prepareAny(source, maskTolerance);
  const { report, notes } = prepared;
  const scheme = schemeOf(source, prepared);
  const dilation = dilationOf(scheme);
  const groups = directionsOf(dilation);
  const size = scheme.symbols.length;
  function* decaysFrom(base: Correlation): Task<number[]> {
    const decays: number[] = [];
    for (const group of groups)
      decays.push(yield* decayOfDifferences(scheme, base, group, report.sumRuleOrder + 1));
    return decays;
  }

  // Starting from δ gives lower bounds, which are the exponents if the shifts of φ are stable.
  let decays =
    size === 1
      ? yield* decaysFrom([[LaurentPolynomial.constant(1n, dilation.variables)]])
      : [yield* decayOf(scheme, correlationOf(vanishingSequences(scheme)))];
  const isSquareIntegrable = Math.min(...decays) > NOISE;
  let sharp = false;
  if (isSquareIntegrable) {
    const transfer = yield* gramTransfer(scheme);
    sharp = size === 1 && (yield* isClearlyStable(transfer));
    const gram = sharp ? undefined : yield* exactGram(transfer, size);
    if (gram) [decays, sharp] = [yield* decaysFrom(gram), true];
  }
  if (!sharp) {
    notes.push(
      isSquareIntegrable
        ? 'This is a lower bound, and the exponent if the shifts of φ are stable. The mask is too large to tell.'
        : 'The scheme does not converge in L₂. This is a lower bound, and the exponent if the shifts of φ are stable.',
    );
  }

  const [least, greatest] = dilation.moduli;
  const hasAxes =
    dilation.diagonal !== null && isSquareIntegrable && decays.length === groups.length;
  const sobolevAxes = hasAxes
    ? decays.map((decay, axis) => decay / Math.log(groups[axis].stretch[0]))
    : [];
  const sobolev = hasAxes
    ? Math.min(...sobolevAxes)
    : Math.min(...decays) / Math.log(isSquareIntegrable ? greatest : least);
  if (!hasAxes && least < greatest) {
    sharp = false;
    notes.push('The dilation is not isotropic, so one rate of decay gives only a lower bound.');
  }
  // The last digits are those of the logarithms' rounding.
  const tidy = (exponent: number): number => Number(exponent.toFixed(12)) + 0;
  return {
    sobolev: tidy(sobolev),
    sobolevAxes: sobolevAxes.map(tidy),
    sharp,
    proved: false,
    status: 'closed',
    mask: report,
    notes,
  };
}

/** The same within the time of a call. */
export async function analyseSobolev(
  source: AnySource,
  call: Run,
  maskTolerance?: number,
): Promise<SobolevResult> {
  const found = await run(
    sobolevOf(source, maskTolerance),
    call.control(() => undefined),
  );
  return (
    found ?? {
      sobolev: NaN,
      sobolevAxes: [],
      sharp: false,
      proved: false,
      status: call.interruption,
      mask: finish(prepareAny(source, 0)).report,
      notes: ['The search ended before it had a value.'],
    }
  );
}
