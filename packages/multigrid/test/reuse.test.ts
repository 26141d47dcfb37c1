import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { createSolver, solve } from '../src/index.js';
import { logNormal, throughFlow } from './support/media.js';
import {
  randomBoundary,
  randomConstantProblem,
  randomFieldProblem,
} from './support/random-problems.js';
import { sample, seeded, sizeOf } from './support/sparse.js';

const outcomeOf = (solving: Promise<any>) =>
  solving.then(
    ({ solution, history, inflow, connected, levels }) => ({
      solution: createHash('sha1').update(solution).digest('hex'),
      history,
      inflow,
      connected,
      levels,
    }),
    (error) => error.message,
  );

/** A method that no session has seen gets a set-up of its own, and runs the same cycle. */
let freshLimit = 1000;
const solveAfresh = (problem: any) => outcomeOf(solve(problem, { maxIterations: freshLimit++ }));

/** The same kinds of side, with other values. */
const revalued = (side: any, value: number): any =>
  side.low
    ? { low: revalued(side.low, value), high: revalued(side.high, -value) }
    : side === 'periodic'
      ? side
      : side.robin
        ? { robin: { ...side.robin, value } }
        : { [typeof side === 'string' ? side : Object.keys(side)[0]]: value };

describe('prepared work that is reused changes no bit', () => {
  test.each(Array.from({ length: 12 }, (_, seed) => seed))(
    'through updates and new solvers, seed %i',
    async (seed) => {
      const random = seeded(seed);
      const hasFields = seed % 3 > 0;
      let problem = (hasFields ? randomFieldProblem : randomConstantProblem)(random, 2500);
      const size = sizeOf(problem.shape);
      const scaled = (field: any): any =>
        typeof field === 'number'
          ? field * (1 + random.next() / 2)
          : Array.isArray(field)
            ? field.map(scaled)
            : field.map((value) => value * (1 + random.next()));
      const where = Uint8Array.from(random.values(size), (value, cell) =>
        Number(value > 0.95 && [problem.coefficient].flat().some((k) => (k[cell] ?? k) > 0)),
      );
      const changes = [
        () => ({ coefficient: scaled(problem.coefficient) }),
        () => ({ coefficient: scaled(problem.coefficient) }),
        () => ({ reaction: random.pick([0, 0.3, 7]) }),
        () => ({ boundary: problem.boundary.map((side) => revalued(side, random.normal())) }),
        () => ({ boundary: randomBoundary(random, problem.shape) }),
        ...(hasFields ? [0, 1] : []).map(() => () => ({
          fixed: { where, value: random.values(size) },
        })),
      ];
      const solver = await createSolver(problem);
      const steps = [];
      for (let step = 0; step < 6; step++) {
        const change = random.pick(changes)();
        problem = { ...problem, ...change };
        await solver.update(change);
        steps.push([problem, await outcomeOf(solver.solve()), await outcomeOf(solve(problem))]);
      }
      solver.dispose();
      for (const [own, updated, again] of steps) {
        const expected = await solveAfresh(own);
        expect(updated).toEqual(expected);
        expect(again).toEqual(expected);
      }
    },
  );

  test('when the caller has changed an array since the last solve', async () => {
    const shape = [30, 31];
    const [coefficient, side] = [logNormal(shape, 1), new Float64Array(31).fill(1)];
    for (const problem of [
      { ...throughFlow(shape), coefficient },
      { shape, boundary: [{ dirichlet: side }, 'neumann'] as any },
    ]) {
      await solve(problem);
      coefficient[100] *= 50;
      side[7] += 1;
      expect(await outcomeOf(solve(problem))).toEqual(await solveAfresh(problem));
    }
    coefficient[3] = NaN;
    await expect(solve({ shape, coefficient })).rejects.toThrow('coefficient at [0, 3]');
  });

  test('after a solve that overflowed', async () => {
    const problem = { shape: [40, 40], rhs: 1, coefficient: logNormal([40, 40], 1) };
    const method = { smoother: 'line', weight: 1.99, accelerator: 'none' } as const;
    const solver = await createSolver(problem, method);
    const before = await outcomeOf(solver.solve(1, { budget: 2 }));
    await solver.solve(1, { guess: 1e308 }).catch(() => undefined);
    await solver.update({ coefficient: 2 });
    await solver.update({ coefficient: problem.coefficient });
    expect(await outcomeOf(solver.solve(1, { budget: 2 }))).toEqual(before);
  });
});

describe('one solve', () => {
  const problem = { shape: [63, 50], rhs: 1 };

  test('has a tolerance of its own', async () => {
    const solver = await createSolver(problem);
    const loose = await solver.solve(undefined, { tolerance: 1e-3 });
    expect(loose.history).toEqual((await solve(problem, { tolerance: 1e-3 })).history);
    expect(loose.residual).toBeGreaterThan(1e-8);
    expect((await solver.solve()).residual).toBeLessThan(1e-8);
    await expect(solver.solve(1, { tolerance: -1 })).rejects.toThrow('tolerance must be');
  });

  test('resolves with what its budget has reached, and can go on from there', async () => {
    const solver = await createSolver(problem);
    const whole = await solver.solve();
    const part = await solver.solve(1, { budget: 2 });
    expect(part).toMatchObject({ status: 'max-iterations', history: whole.history.slice(0, 2) });
    expect(await solver.solve(1, { budget: 50, guess: part.solution })).toMatchObject({
      status: 'converged',
      iterations: whole.iterations - 2,
    });
    expect(await solver.solve(1, { budget: 0 })).toMatchObject({ iterations: 0, residual: 1 });
    await expect(solver.solve(1, { budget: 1.5 })).rejects.toThrow('budget must be a whole number');
  });

  test('rounds into a Float32Array', async () => {
    for (const own of [
      problem,
      { ...throughFlow([20, 33]), coefficient: logNormal([20, 33], 1) },
    ]) {
      const out = new Float32Array(sizeOf(own.shape));
      expect((await solve(own, {}, { out })).solution).toBe(out);
      expect(out).toEqual(Float32Array.from((await solve(own)).solution));
    }
  });
});

test('an undefined key of an update changes nothing', async () => {
  const solver = await createSolver({
    shape: [9],
    rhs: 1,
    coefficient: 4,
    reaction: 2,
    boundary: { dirichlet: 3 },
  });
  const { solution } = await solver.solve();
  await solver.update({ coefficient: undefined, reaction: undefined, boundary: undefined });
  expect((await solver.solve()).solution).toEqual(solution);
});

test('levels that end on a graph take an update as a new solver would', async () => {
  const shape = [300, 300];
  const problemOf = (phase: number) =>
    throughFlow(
      shape,
      sample(shape, ([i, j]) => Math.exp(9 * Math.sin(i / 3 + phase) * Math.sin(j / 3.3))),
    );
  const [solver, fresh] = [await createSolver(problemOf(0)), await createSolver(problemOf(1))];
  await solver.solve();
  await solver.update({ coefficient: problemOf(1).coefficient });
  const [updated, anew] = [await solver.solve(), await fresh.solve()];
  expect(updated.levels.findIndex(({ nodes }) => nodes)).toBeGreaterThan(0);
  expect(updated.history).toEqual(anew.history);
  for (const own of [solver, fresh]) own.dispose();
});
