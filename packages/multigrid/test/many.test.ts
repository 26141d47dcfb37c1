import { expect, test } from 'vitest';
import { createSolver } from '../src/index.js';
import { seeded } from './support/sparse.js';

const shape = [23, 17];
const noise = (seed: number) => Float64Array.from(seeded(seed).values(23 * 17));
const coefficient = noise(9).map((value) => Math.exp(4 * value));

test.each([
  { shape },
  { shape, coefficient },
  { shape, coefficient: coefficient.map((k, cell) => (cell % 5 === 0 ? 0 : k)) },
  { shape, coefficient, boundary: 'neumann', removeMean: true },
  { shape, fractional: 1.5 },
])('each of many results is that of its own solve: case %#', async (problem) => {
  const solver = await createSolver(problem as any);
  const list = [noise(1), 0, noise(2).map((f) => 1e-20 * f), 3, noise(3)];
  const results = await solver.solveMany(list);
  expect(results).toHaveLength(list.length);
  for (const [k, { solution, status }] of results.entries()) {
    const alone = (await solver.solve(list[k])).solution;
    const largest = Math.max(...alone.map(Math.abs));
    expect(status).toBe('converged');
    expect(Math.max(...solution.map((u, p) => Math.abs(u - alone[p])))).toBeLessThanOrEqual(
      1e-6 * largest,
    );
  }
  expect(await solver.solveMany([])).toEqual([]);
});

test('neither later changes to the arrays nor an update reach a call', async () => {
  const solver = await createSolver({ shape, coefficient });
  const f = noise(1);
  const { solution } = await solver.solve(f);
  const running = solver.solveMany([1, f]);
  f.fill(0);
  await solver.update({ coefficient: coefficient.toReversed() });
  expect((await running)[1].solution[200] / solution[200]).toBeCloseTo(1, 6);
});

test('a fault names its right-hand side, and spoils no later call', async () => {
  const solver = await createSolver({ shape, boundary: 'neumann' });
  const refusals: [any, any, RegExp][] = [
    [noise(1), {}, /rhs must be a list of fields/],
    [[0, noise(1).fill(NaN, 18, 19)], {}, /rhs\[1\] at \[1, 1\]/],
    [[0, 0, [1, 2]], {}, /rhs\[2\] has 2 values/],
    [[0, 1], {}, /rhs\[1\]: Nothing fixes the level/],
    [[0, 0], { rhsImaginary: [0] }, /rhsImaginary lists 1 fields, and rhs 2/],
    [[0], { guess: 1 }, /Unknown key "guess"/],
  ];
  for (const [list, options, message] of refusals)
    await expect(solver.solveMany(list, options)).rejects.toThrow(message);
  expect(await solver.solveMany([0, 0])).toHaveLength(2);
});
