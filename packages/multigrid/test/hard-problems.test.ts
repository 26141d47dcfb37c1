// ANISOGRID_SEEDS=FROM:TO picks other seeds than the quick share; `npm run test:random` runs 10,000.
import { expect, test } from 'vitest';
import { createSolver, effective } from '../src/index.js';
import { solveExactly } from './support/exact.js';
import { hardProblem } from './support/hard-problems.js';
import { throughFlow } from './support/media.js';
import { relativeError } from './support/sparse.js';

const [from, to] = (process.env.ANISOGRID_SEEDS ?? '0:200').split(':').map(Number);
const seeds = Array.from({ length: to - from }, (_, k) => from + k);

async function expectRight(problem: any, solving: Promise<any>) {
  const result = await solving.catch((error) => error.result ?? Promise.reject(error));
  const { solution, sensitivity } = solveExactly(problem);
  // Only a problem that float64 cannot even state may fail.
  if (sensitivity < 1e-2) expect(['converged', 'rounding-limit']).toContain(result.status);
  // Where rounding the sources moves u itself, the result must say so.
  const allowed = result.status === 'converged' ? 1e-4 : 1e-4 + 10 * sensitivity;
  expect(relativeError(result.solution, solution)).toBeLessThan(allowed);
  expect(result.iterations).toBeLessThanOrEqual(60);

  const axis = problem.boundary.findIndex((sides: any) => sides.low);
  if ('rhs' in problem) return result;
  const { low, high } = problem.boundary[axis];
  const drop = Math.sign(low.dirichlet - high.dirichlet);
  const flux = drop * exactFlux(problem, axis, result.connected[axis]);
  expect(relativeError(result.inflow[axis], [flux, -flux])).toBeLessThan(1e-5);
  return result;
}

function exactFlux({ shape, coefficient, spacing }: any, axis: number, isConnected: boolean) {
  const flux = -solveExactly(throughFlow(shape, coefficient, spacing, axis)).inflow(axis, 1);
  if (!isConnected) expect(Math.abs(flux)).toBe(0);
  return flux;
}

test.each(seeds)('a hard problem is solved, seed %i', async (seed) => {
  const { problem, guess, update } = hardProblem(seed);
  const solver = await createSolver(problem);
  try {
    const { solution } = await expectRight(problem, solver.solve(undefined, { guess }));
    if (!update) return;
    await solver.update(update);
    await expectRight({ ...problem, ...update }, solver.solve(undefined, { guess: solution }));
  } finally {
    solver.dispose();
  }
});

test.each(seeds.filter((seed) => hardProblem(seed).flowAxis !== undefined))(
  'the bounds hold the flux at every iterate, and close on it, seed %i',
  async (seed) => {
    const { problem, flowAxis } = hardProblem(seed);
    const { shape, coefficient, spacing } = problem;
    const flowAt = async (options: any) =>
      (await effective({ shape, coefficient, spacing }, { axes: [flowAxis], ...options })).axes[0];
    const last = await flowAt({});
    const flux = exactFlux(problem, flowAxis!, last.connected);
    const expectWithin = ([lower, upper]: any, width = Infinity) => {
      expect(lower).toBeLessThanOrEqual(flux);
      expect(upper).toBeGreaterThanOrEqual(flux);
      if (width < Infinity) expect(upper - lower).toBeLessThanOrEqual(width * lower);
    };
    expectWithin(last.fluxBounds, 1e-5);
    expectWithin((await flowAt({ accuracy: 1e-7 })).fluxBounds, 1e-7);
    for (let budget = 0; budget < last.result.iterations; budget++)
      expectWithin((await flowAt({ budget })).fluxBounds);
  },
);
