import type { Scheme, GeneralSource } from '@anisogrid/subdivision';
import type { Run, Status } from '../options.js';
import { finish, interleave, run, type Task } from '../task.js';
import { Analysis } from './analysis.js';
import { conclude, divergent } from './conclusion.js';
import { prepare } from './prepare.js';
import type { RegularityResult } from './result.js';
import { factorsOf, marginal, separateAxes } from './tensor.js';
import { productOfResults } from './tensor-result.js';
import { transitionOf } from './transition.js';

// Any mask that rounding could make a tensor product of is this near to one.
const ROUGHLY = 1e-3;

/** The result of a search that was stopped before it had any matrices. */
function unexamined(scheme: Scheme, status: Status): RegularityResult {
  return {
    convergent: null,
    exponent: null,
    axes: [],
    radii: [],
    paperExponent: null,
    proved: false,
    status,
    mask: finish(prepare(scheme, scheme, 0)).report,
    notes: ['The search ended before it had any bounds.'],
  };
}

/** Refuses a mask that is too large before any work is spent on it. */
function checkSize(given: Scheme): void {
  for (const axes of separateAxes(given, ROUGHLY)) {
    const { symbol, ...rest } = marginal(given, axes);
    const centring = symbol.shape.map((length, axis) => -(length >> 1) - symbol.firstIndex[axis]);
    transitionOf({ ...rest, symbol: symbol.shift(centring) });
  }
}

function* setUp(analyses: Analysis[]): Task<true> {
  for (const analysis of analyses) yield* analysis.setUp();
  return true;
}

/** Runs the analysis of a scheme, and certifies what it has reached. */
export async function analyse(
  source: GeneralSource,
  given: Scheme,
  call: Run,
  maskTolerance?: number,
): Promise<RegularityResult> {
  checkSize(given);
  const quietly = call.control(() => undefined);
  const prepared = await run(prepare(source, given, maskTolerance), quietly);
  if (!prepared) return unexamined(given, call.interruption);
  if (!prepared.scheme) return divergent(prepared);

  const factors = factorsOf({ ...prepared, scheme: prepared.scheme });
  const distinct: Analysis[] = [];
  const analyses = factors.map(({ prepared: { scheme } }) => {
    const known = distinct.find(
      ({ scheme: { dilation, symbol } }) =>
        `${dilation}` === `${scheme!.dilation}` && symbol.equals(scheme!.symbol),
    );
    return known ?? distinct[distinct.push(new Analysis(scheme!, call.settings)) - 1];
  });
  if (!(await run(setUp(distinct), quietly))) {
    return { ...unexamined(given, call.interruption), mask: prepared.report };
  }
  const inOrderOfAxes = <Entry>(lists: Entry[][]): Entry[] =>
    given.dilation.map((_, axis) => {
      const factor = factors.findIndex(({ axes }) => axes.includes(axis));
      return lists[factor][factors[factor].axes.indexOf(axis)];
    });
  await run(
    interleave(distinct.map((analysis) => ({ task: analysis.run(), share: 1 }))),
    call.control(() => {
      const inquiries = distinct.flatMap((to) => to.inquiries);
      const inquiry = inquiries.findLast(({ ended }) => !ended) ?? inquiries.at(-1);
      return inquiry && { ...inquiry, axes: inOrderOfAxes(analyses.map((to) => to.estimates())) };
    }),
  );

  const { interruption } = call;
  const results: RegularityResult[] = [];
  for (const [index, analysis] of analyses.entries()) {
    results.push(
      results[analyses.indexOf(analysis)] ??
        (await conclude(factors[index].prepared, analysis, call, interruption)),
    );
  }
  return results.length === 1
    ? results[0]
    : productOfResults(divergent(prepared), results, inOrderOfAxes);
}
