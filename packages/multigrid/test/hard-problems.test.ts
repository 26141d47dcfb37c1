// ANISOGRID_SEEDS=FROM:TO picks other seeds than the quick share; `npm run test:random` runs 10,000.
import { expect, test } from 'vitest';
import { ConvergenceError, createSolver, effective, evolve, solve } from '../src/index.js';
import { ROUTE } from '../src/internal.js';
import { type Exact, solveExactly, stepExactly } from './support/exact.js';
import { type HardProblem, hardProblem, idleKeyOf, randomRoute } from './support/hard-problems.js';
import { hardMatrix } from './support/matrices.js';
import { seeded, worstError } from './support/sparse.js';
import { ACCURACY, expectRight } from './support/verdict.js';

const [from, to] = (process.env.ANISOGRID_SEEDS ?? '0:200').split(':').map(Number);
const seeds = Array.from({ length: to - from }, (_, k) => from + k);
const kindOf = (seed: number) => (seed % 20 === 0 ? 'matrix' : seed % 5 === 1 ? 'faces' : 'plain');
const seedsOf = (kind: string) => seeds.filter((seed) => kindOf(seed) === kind);

const DEFAULT_LIMIT = 500;

/** Elsewhere the last digits of the data decide the answer, and a solve may fail. */
const isSolvable = (exact: Exact) => exact.sensitivity < ACCURACY / 100;

const methodOf = ({ method, route }: Pick<HardProblem, 'method' | 'route'>): any =>
  route ? { ...method, [ROUTE]: route } : method;

function failureOf(error: unknown) {
  if (error instanceof ConvergenceError) return error.result;
  throw error;
}

async function expectSolved(drawn: HardProblem, solver: any, exact: Exact, options: any) {
  const { problem, method, route } = drawn;
  const limit = options.budget ?? method.maxIterations ?? DEFAULT_LIMIT;
  // Each floating terminal takes one solve of its own first, which a budget does not cover.
  let left =
    limit +
    Object.keys(problem.terminals?.totals ?? {}).length * (method.maxIterations ?? DEFAULT_LIMIT);
  const onIteration = () => expect(left--, `iterations; ${drawn.name}`).toBeGreaterThan(0);
  const result = await solver.solve(undefined, { ...options, onIteration }).catch(failureOf);
  const { status, iterations } = result;
  const note = `${status} in ${iterations}; ${drawn.name}`;
  expect(iterations, note).toBeLessThanOrEqual(limit);
  // Where the exact u is 0, as for a constant f less its mean, the reference holds only its own rounding.
  const isZero = exact.sensitivity > 1 && result.solution.every((value: number) => value === 0);
  if (isZero) expect(status, note).toBe('converged');
  else if (status === 'converged' || status === 'rounding-limit')
    expectRight(problem, result, exact, note);
  else if (status === 'max-iterations' && limit < DEFAULT_LIMIT)
    expect(iterations, note).toBe(limit);
  else expect(isSolvable(exact), `solvable, but ${note}`).toBe(false);
  if (!route && !method.smoother && isSolvable(exact))
    expect(iterations, note).toBeLessThanOrEqual(60);
  return result;
}

async function expectSteady(drawn: HardProblem, exact: Exact) {
  const { guess, budget, update } = drawn;
  const solver = await createSolver(drawn.problem, methodOf(drawn));
  try {
    if (budget !== undefined) await expectSolved(drawn, solver, exact, { guess, budget });
    const { solution } = await expectSolved(drawn, solver, exact, { guess });
    if (!update) return;
    const problem = { ...drawn.problem, ...update };
    const idle = idleKeyOf(problem);
    if (idle)
      return await expect(solver.update(update)).rejects.toThrow(`${idle} would have no effect`);
    await solver.update(update);
    const updated = { ...drawn, problem, name: `${drawn.name}, updated` };
    await expectSolved(updated, solver, solveExactly(problem), { guess: solution });
  } finally {
    solver.dispose();
  }
}

async function expectSteps(drawn: HardProblem) {
  const { problem, name, method } = drawn;
  const exact = stepExactly(problem);
  const onTime = (state: any) => {
    const { stored, content, moved, largestFlow } = exact[state.index];
    expectRight(problem, state, exact[state.index], `step ${state.index}; ${name}`);
    expect(Math.abs(state.stored - stored), `stored; ${name}`).toBeLessThanOrEqual(
      ACCURACY * Math.max(moved, largestFlow * state.time) + Number.EPSILON * content,
    );
  };
  const result: any = await evolve(problem, methodOf(drawn), { onTime }).catch((error) =>
    /but for its last digits/.test(error.message)
      ? { status: 'refused', iterations: 0 }
      : failureOf(error),
  );
  const limit = method.maxIterations ?? DEFAULT_LIMIT;
  expect(result.iterations, name).toBeLessThanOrEqual(limit * exact.length);
  if (!result.status) expect(result.states).toHaveLength(exact.length);
  else if (result.status !== 'max-iterations' || limit === DEFAULT_LIMIT)
    expect(exact.every(isSolvable), `solvable, but ${result.status}; ${name}`).toBe(false);
}

async function expectBounds(drawn: HardProblem, exact: Exact) {
  const { problem, flowAxis, route, name } = drawn;
  const { shape, coefficient, spacing } = problem;
  const method = methodOf({ method: {}, route });
  const flowAt = async (options: any) =>
    (await effective({ shape, coefficient, spacing }, { axes: [flowAxis], method, ...options }))
      .axes[0];
  const last = await flowAt({});
  const flux = 0 - exact.inflow(flowAxis!, 1);
  expect(last.connected, name).toBe(flux > 0);
  const expectWithin = ([lower, upper]: any, width = Infinity) => {
    expect(lower, name).toBeLessThanOrEqual(flux);
    expect(upper, name).toBeGreaterThanOrEqual(flux);
    if (width < Infinity) expect(upper - lower, name).toBeLessThanOrEqual(width * lower);
  };
  expectWithin(last.fluxBounds, 1e-5);
  expectWithin((await flowAt({ accuracy: 1e-7 })).fluxBounds, 1e-7);
  // The bounds hold at every iterate.
  for (let budget = 0; budget < last.result.iterations; budget = 2 * budget + 1)
    expectWithin((await flowAt({ budget })).fluxBounds);
}

async function expectHardProblem(drawn: HardProblem) {
  if (drawn.problem.transient) return expectSteps(drawn);
  const exact = solveExactly(drawn.problem);
  await expectSteady(drawn, exact);
  if (drawn.flowAxis !== undefined) await expectBounds(drawn, exact);
}

test.each(seedsOf('plain'))('a hard problem is solved, seed %i', (seed) =>
  expectHardProblem(hardProblem(seed)),
);

test.each(seedsOf('faces'))('one with faces, surfaces and exchanges is solved, seed %i', (seed) =>
  expectHardProblem(hardProblem(seed, true)),
);

test.each(seedsOf('matrix'))('a scaled matrix of elements is solved, seed %i', async (seed) => {
  const random = seeded(seed);
  const { name, shape, matrix, rhs, exact } = hardMatrix(random);
  const route = randomRoute(random);
  const { solution } = await solve({ shape, matrix, rhs }, methodOf({ method: {}, route }));
  expect(worstError(solution, exact), `${name}, ${route}`).toBeLessThanOrEqual(ACCURACY);
});
