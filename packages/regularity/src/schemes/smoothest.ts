import { Fraction, toNumber, type RationalLike } from '@anisogrid/laurent';
import {
  bestParameter,
  dilationOf,
  isMatrixSource,
  sumRuleOrder,
  toGeneralScheme,
  toMatrixScheme,
  withParameters,
  type AnySource,
  type GeneralSource,
} from '@anisogrid/subdivision';
import type { ExactMatrix } from '../exact/matrix.js';
import type { SearchOptions, Status } from '../options.js';
import { RadiusSearch } from '../radius/search.js';
import { run, type Task } from '../task.js';
import {
  convergenceFamily,
  shortGrowth,
  tellingDifferences,
  valueSequences,
} from './general/families.js';
import { directionsOf } from './general/sequences.js';
import { momentsOf, prepareAny } from './prepare-matrices.js';
import { sobolevOf } from './sobolev/exponent.js';
import { checkScheme, multiIndices } from './transition.js';

// Work, not time, bounds each estimate, so the same value is found on every machine.
const WORK_PER_ESTIMATE = 1e7;
const ESTIMATE_TOLERANCE = 1e-4;
const PARAMETER_TOLERANCE = 1e-8;

/** The growth of the best product that a brief search finds. */
function* estimateRadius(family: ExactMatrix[]): Task<number> {
  const search = new RadiusSearch(family, { tolerance: ESTIMATE_TOLERANCE, linearSolver: 'auto' });
  let spent = 0;
  for (const step of search.run()) {
    if (typeof step === 'number' && search.stage === 'bounding') spent += step + 1000;
    if (spent > WORK_PER_ESTIMATE) break;
    yield step;
  }
  return search.lower || (yield* shortGrowth(family));
}

/** An estimate of the Hölder exponent. For a divergent scheme it is 0 or less, by how fast it diverges. */
function* estimateExponent(source: AnySource, maskTolerance?: number): Task<number> {
  const { scheme } = yield* prepareAny(source, maskTolerance);
  if (!scheme) return -Infinity;
  const growth = yield* shortGrowth(yield* convergenceFamily(scheme));
  if (growth > 1 - 1e-9) return -Math.log(growth);
  const values = yield* valueSequences(scheme);
  let exponent = Infinity;
  for (const directions of directionsOf(dilationOf(scheme))) {
    const { family } = yield* tellingDifferences(scheme, values, directions);
    const decay = -Math.log(yield* estimateRadius(family));
    exponent = Math.min(exponent, decay / Math.log(directions.stretch[1]));
  }
  return exponent;
}

/**
 * The values at which a mask that is linear in its parameter meets a further sum rule. The exponent
 * can jump at such a value alone, where no scan would land.
 */
function sumRuleRoots(at: (value: Fraction) => GeneralSource, probes: Fraction[]): Fraction[] {
  const schemes = probes.map((value) => toGeneralScheme(at(value)));
  const dilation = dilationOf(schemes[0]);
  const order = Math.min(...schemes.map((scheme) => sumRuleOrder(scheme)));
  const powers = multiIndices(dilation.variables, order);
  const [first, second] = schemes.map(({ symbol }) => {
    const [own, ...others] = dilation.digits.map((digit) =>
      momentsOf(symbol.polyphase(dilation, digit).dilate(dilation).shift(digit), powers),
    );
    const defects = others.flatMap((moments) => moments.map((to, index) => to.sub(own[index])));
    return [symbol.sum().sub(dilation.cosets), ...defects];
  });
  return first.flatMap((defect, index) => {
    const change = second[index].sub(defect);
    return change.n === 0n ? [] : probes[0].sub(defect.div(change).mul(probes[1].sub(probes[0])));
  });
}

/** The value of one parameter with the highest estimate of the exponent, within so many seconds. */
export async function smoothestValue(
  source: AnySource,
  name: string,
  [low, high]: Fraction[],
  seconds: number,
  options: SearchOptions & { sobolev?: boolean; maskTolerance?: number },
): Promise<{ value: Fraction; interruption?: Status }> {
  const { sobolev, maskTolerance, signal, onProgress } = options;
  const started = performance.now();
  const control = { signal, deadline: started + 1000 * seconds };
  const ending = new AbortController();
  const at = (value: RationalLike): AnySource => withParameters(source, { [name]: value });
  // A formula may divide by 0 at some values. If all fail, the caller meets the error again.
  const unlessRefused = async <Result>(
    attempt: () => Promise<Result> | Result,
  ): Promise<Result | undefined> => {
    try {
      return await attempt();
    } catch (error) {
      if ((error as Error).name !== 'InputError') throw error;
      return undefined;
    }
  };
  // A misspelt name is refused before the search.
  at(low);
  const probes = [new Fraction(37, 101), new Fraction(71, 103)].map((to) =>
    low.add(high.sub(low).mul(to)),
  );
  const candidates = await unlessRefused(() =>
    isMatrixSource(source) ? [] : sumRuleRoots(at as (value: Fraction) => GeneralSource, probes),
  );
  const estimate = function* (value: Fraction): Task<number> {
    checkScheme(toMatrixScheme(at(value)));
    if (sobolev) return (yield* sobolevOf(at(value), maskTolerance)).sobolev;
    return yield* estimateExponent(at(value), maskTolerance);
  };
  let best = -Infinity;
  const score = async (value: Fraction): Promise<number> => {
    // Short estimates never pause by themselves, and a signal needs the event loop.
    await new Promise((resume) => setTimeout(resume));
    const found = await unlessRefused(async () => {
      const estimated = await run(estimate(value), control);
      if (estimated === undefined) ending.abort();
      return estimated;
    });
    if (found === undefined || found === -Infinity) return -Infinity;
    best = Math.max(best, found);
    const subject = `the exponent, now at ${name} = ${toNumber(value).toPrecision(8)}`;
    const elapsed = (performance.now() - started) / 1000;
    onProgress?.({ subject, stage: 'bounding', lower: found, upper: best, seconds: elapsed });
    return found;
  };
  const settings = { candidates, signal: ending.signal, tolerance: PARAMETER_TOLERANCE };
  const { value } = await bestParameter(score, [low, high], settings);
  if (!ending.signal.aborted) return { value };
  return { value, interruption: signal?.aborted ? 'cancelled' : 'time-limit' };
}
