import { expect, test } from 'vitest';
import { solve } from '../src/index.js';
import { assemble } from './support/assemble.js';
import { logNormal, throughFlow } from './support/media.js';
import { relativeError, sample } from './support/sparse.js';

const SIDES = [
  { low: { dirichlet: 1 }, high: { dirichlet: 0 } },
  { low: { dirichlet: 300 }, high: { dirichlet: 302 } },
  { low: { neumann: 0.5 }, high: { robin: { alpha: 2, value: 3 } } },
];

test.each([0, 1, 2])('a flow across layers along axis %i starts at its solution', async (axis) => {
  const shape = [7, 6, 9];
  const coefficient = sample(shape, (index) => 1 + ((7 * index[axis]) % 5) ** 2);
  for (const sides of SIDES) {
    const problem = throughFlow(shape, coefficient, [1, 2, 0.5], axis);
    problem.boundary[axis] = sides;
    problem.boundary[(axis + 1) % 3] = 'periodic';
    const { solution } = await solve(problem, {}, { budget: 0 });
    expect(relativeError(solution, assemble(problem).solveDirectly())).toBeLessThan(1e-12);
  }
});

test('that start saves iterations, and naming zero forgoes it', async () => {
  const problem = throughFlow([200, 200], logNormal([200, 200], 1));
  const [chosen, fromZero] = [await solve(problem), await solve(problem, { start: 'zero' })];
  expect(chosen.iterations).toBeLessThan(fromZero.iterations);
  expect(relativeError(chosen.solution, fromZero.solution)).toBeLessThan(1e-7);
});
