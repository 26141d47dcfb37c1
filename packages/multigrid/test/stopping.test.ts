import { expect, test } from 'vitest';
import { type Goal, StoppingRule } from '../src/krylov/stopping.js';
import { Trend } from '../src/krylov/trend.js';

type Course = (iteration: number) => number;

const falling =
  (rate: number, floor = 0): Course =>
  (iteration) =>
    Math.max(floor, rate ** iteration);

/** Plays an iteration to the rule, and returns how and when it ends. */
function play(
  residual: Course,
  { error = residual, correction = error, limit = 1e-15, brokenFrom = Infinity, ...rest }: any = {},
) {
  const goal: Goal = {
    tolerance: 1e-8,
    maxIterations: 500,
    isAccelerated: true,
    covers: 'residual and error',
    patience: null,
    leastError: 1e-13,
    ...rest,
  };
  const rule = new StoppingRule(goal);
  const passes = { error: 0, limit: 0 };
  for (let iteration = 0; ; iteration++) {
    const ending = rule.judge({
      iteration,
      residual: residual(iteration),
      correction: correction(iteration),
      hasBrokenDown: iteration >= brokenFrom,
      error: () => (passes.error++, error(iteration)),
      roundingLimit: () => (passes.limit++, limit),
    });
    if (ending) return { ending: `${ending} at ${iteration}`, passes };
  }
}

test('a healthy solve stops at once, and pays for one estimate', () => {
  expect(play(falling(0.09), { patience: 6 })).toEqual({
    ending: 'converged at 8',
    passes: { error: 1, limit: 0 },
  });
});

test.each([
  ['residual', 'converged at 4'],
  ['residual and error', 'converged at 16'],
])('covering the %s gives: %s', (covers, ending) => {
  expect(play(falling(0.009), { error: falling(0.3), covers }).ending).toBe(ending);
});

test('bounds that are met do not wait for the residual', () => {
  expect(play(falling(0.5), { error: falling(0.009), covers: 'error' }).ending).toBe(
    'converged at 4',
  );
});

test('a residual at its floor ends the iteration as soon as the error passes', () => {
  expect(play(falling(0.09, 1e-3), { error: falling(0.09), limit: 0.1 }).ending).toBe(
    'converged at 8',
  );
});

test('a residual above 1 is at its limit only if an estimate vouches for u', () => {
  const options = { error: falling(0.09), limit: 100 };
  expect(play(() => 3, options).ending).toBe('converged at 8');
  expect(play(() => 3, { ...options, covers: 'residual' }).ending).toBe('stagnated at 2');
});

test.each([falling(0.09, 1e-7), falling(0.09, 1e-3), () => NaN])(
  'an error that rounding keeps from falling never passes (%#)',
  (error) =>
    expect(play(falling(0.01, 1e-16), { error }).ending).toMatch(/^rounding-limit at 1\d$/),
);

test('a slow cycle is given up only if there is a better one, and the patience is spent', () => {
  const slow = { patience: 6, maxIterations: 50 };
  expect(play(falling(0.8), slow).ending).toBe('slow at 6');
  for (const patience of [null, 60])
    expect(play(falling(0.8), { ...slow, patience }).ending).toBe('max-iterations at 50');
  expect(play(falling(0.5), slow).ending).toBe('converged at 27');
});

test('a breakdown is mended, unless rounding explains it', () => {
  const broken = { patience: 6, brokenFrom: 3 };
  expect(play(falling(0.09), broken).ending).toBe('slow at 3');
  expect(play(falling(0.09), { ...broken, limit: 1 }).ending).toBe('converged at 8');
});

test.each<[Course, string]>([
  [() => 0.5, 'stagnated at 100'],
  [(iteration) => 1.1 ** iteration, 'diverged at 100'],
  [(iteration) => 2000 ** iteration, 'diverged at 4'],
  [(iteration) => (iteration < 2 ? 1 : NaN), 'diverged at 2'],
])('a hopeless solve ends (%#)', (residual, ending) => {
  expect(play(residual).ending).toBe(ending);
});

test('a trend sums the rest of a geometric series, and distrusts one lucky step', () => {
  const trend = new Trend(0.03);
  for (const value of [1, 0.2, 0.04]) trend.record(value);
  expect(trend.last * trend.tail).toBeCloseTo(0.01, 12);
  trend.record(1e-9);
  expect(trend.rate).toBeCloseTo(0.2, 12);
});
