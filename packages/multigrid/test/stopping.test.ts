import { expect, test } from 'vitest';
import { type Goal, StoppingRule } from '../src/iteration/stopping.js';
import { Trend } from '../src/iteration/trend.js';

type Course = (iteration: number) => number;

const falling =
  (rate: number, floor = 0): Course =>
  (iteration) =>
    Math.max(floor, rate ** iteration);

/** Plays a solve to the rule. Returns the verdicts other than `continue`, each with its iteration. */
function play(
  residual: Course,
  {
    error = residual,
    correction = error,
    limit = 1e-15,
    canStrengthen = false,
    brokenFrom = Infinity,
    isTrusted = true,
    ...rest
  }: any = {},
) {
  const goal: Goal = {
    tolerance: 1e-8,
    maxIterations: 500,
    accelerator: 'cg',
    covers: 'residual and error',
    isStudy: false,
    leastError: 1e-13,
    ...rest,
  };
  const rule = new StoppingRule(goal, canStrengthen);
  const verdicts: string[] = [];
  const passes = { error: 0, limit: 0 };
  for (let iteration = 0; ; iteration++) {
    const verdict = rule.judge({
      iteration,
      residual: residual(iteration),
      correction: correction(iteration),
      hasBrokenDown: iteration >= brokenFrom,
      error: () => (passes.error++, goal.covers === 'residual' ? 0 : error(iteration)),
      isTrusted: () => isTrusted,
      roundingLimit: () => (passes.limit++, limit),
    });
    if (verdict !== 'continue') verdicts.push(`${verdict} at ${iteration}`);
    if (verdict !== 'continue' && verdict !== 'strengthen') return { verdicts, passes, rule };
  }
}

test('a healthy solve stops at once, and pays for one estimate', () => {
  expect(play(falling(0.09), { canStrengthen: true })).toMatchObject({
    verdicts: ['converged at 8'],
    passes: { error: 1, limit: 0 },
  });
});

test.each([
  ['residual', 'converged at 4'],
  ['residual and error', 'converged at 16'],
])('covering the %s gives: %s', (covers, verdict) => {
  expect(play(falling(0.009), { error: falling(0.3), covers }).verdicts).toEqual([verdict]);
});

test('bounds that are met do not wait for the residual', () => {
  const { verdicts } = play(falling(0.5), { error: falling(0.009), covers: 'error' });
  expect(verdicts).toEqual(['converged at 4']);
});

test('a residual at its floor ends the solve as soon as the error passes', () => {
  const { verdicts } = play(falling(0.09, 1e-3), { error: falling(0.09), limit: 0.1 });
  expect(verdicts).toEqual(['rounding-limit at 8']);
});

test('a residual above 1 is at its limit only if an estimate vouches for u', () => {
  const options = { error: falling(0.09), limit: 100 };
  expect(play(() => 3, options).verdicts).toEqual(['rounding-limit at 8']);
  expect(play(() => 3, { ...options, covers: 'residual' }).verdicts).toEqual(['stagnated at 2']);
});

test.each([
  [1e-7, 'rounding-limit'],
  [1e-3, 'stagnated'],
])('an error that stalls at %d is not converged but %s', (floor, status) => {
  const course = { error: falling(0.09, floor), canStrengthen: true };
  const { verdicts } = play(falling(0.01, 1e-16), course);
  expect(verdicts.map((verdict) => verdict.split(' ')[0])).toEqual(['strengthen', status]);
});

test('a flux that stalls beside an exact u is a limit of rounding, and no failure', () => {
  const course = { error: () => 1e-3, correction: falling(0.01, 1e-16) };
  expect(play(falling(0.01, 1e-16), course).verdicts).toEqual(['rounding-limit at 16']);
});

test('a slow cycle is strengthened once, unless it is named', () => {
  const slow = { canStrengthen: true, maxIterations: 50 };
  expect(play(falling(0.8), slow).verdicts).toEqual(['strengthen at 6', 'max-iterations at 50']);
  expect(play(falling(0.8), { ...slow, isStudy: true }).verdicts).toEqual(['max-iterations at 50']);
  expect(play(falling(0.5), slow).verdicts).toEqual(['converged at 27']);
});

test('a cycle that may be blind is never believed', () => {
  const blind = { isTrusted: false, canStrengthen: true };
  const { verdicts } = play(falling(0.09, 1e-16), blind);
  expect(verdicts.map((verdict) => verdict.split(' ')[0])).toEqual(['strengthen', 'stagnated']);
});

test('a breakdown is mended, unless rounding explains it', () => {
  const broken = { canStrengthen: true, brokenFrom: 3 };
  expect(play(falling(0.09), broken).verdicts[0]).toBe('strengthen at 3');
  expect(play(falling(0.09), { ...broken, limit: 1 }).verdicts).toEqual(['converged at 8']);
});

test.each<[Course, string]>([
  [() => 0.5, 'stagnated at 100'],
  [(iteration) => 1.1 ** iteration, 'diverged at 100'],
  [(iteration) => 2000 ** iteration, 'diverged at 4'],
  [(iteration) => (iteration < 2 ? 1 : NaN), 'diverged at 2'],
])('a hopeless solve ends (%#)', (residual, verdict) => {
  expect(play(residual).verdicts).toEqual([verdict]);
});

test('an estimate that is not a number never passes', () => {
  expect(play(falling(0.01, 1e-16), { error: () => NaN }).verdicts[0]).toMatch(/stagnated/);
});

test.each([
  [1e-9, 0, 'converged'],
  [1e-7, 0, 'rounding-limit'],
  [1e-3, 0, 'continue'],
  [1e-9, 1e-4, 'rounding-limit'],
])('a final residual of %d with a sensitivity of %d is %s', (residual, sensitivity, status) => {
  const reading = { residual, roundingLimit: () => 1e-6, sensitivity: () => sensitivity };
  expect(play(falling(0.09)).rule.confirm('converged', reading)).toBe(status);
});

test('a trend sums the rest of a geometric series, and distrusts one lucky step', () => {
  const trend = new Trend();
  for (const value of [1, 0.2, 0.04]) trend.record(value);
  expect(trend.last * trend.tail).toBeCloseTo(0.01, 12);
  trend.record(1e-9);
  expect(trend.rate).toBeCloseTo(0.2, 12);
});
