import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { solve } from '../src/index.js';
import { checkerboard, logNormal, rotatedTensor, throughFlow } from './support/media.js';
import { seeded, sizeOf } from './support/sparse.js';

const sourced = (problem: any) => ({
  rhs: seeded(1).values(sizeOf(problem.shape)),
  removeMean: true,
  ...problem,
});
const pores = seeded(2)
  .values(50 * 41 * 37)
  .map((value) => Number(value > -0.3));

test.each<[string, any, any?]>([
  ['constant coefficients', { shape: [401, 300] }],
  ['three axes', { shape: [70, 45, 52], boundary: 'neumann' }],
  ['slices that are cut into bands', { shape: [24, 150, 300] }],
  ['periodic axes of odd length', { shape: [61, 35, 33], boundary: 'periodic' }],
  ['a field', throughFlow([301, 280], checkerboard([301, 280], 20, 1e6))],
  ['lines', throughFlow([45, 40, 43], logNormal([45, 40, 43], 2)), { smoother: 'line' }],
  ['pores', throughFlow([50, 41, 37], pores)],
  [
    'a tensor',
    {
      shape: [250, 230],
      coefficient: rotatedTensor(20, 0.01),
      boundary: ['periodic', 'dirichlet'],
    },
  ],
  ['order 4', { shape: [200, 173], order: 4 }],
  [
    'a mask and a W-cycle',
    { shape: [255, 242] },
    { transfers: 'interpolatory:2,3:2', smoother: 'jacobi', sweeps: 3, cycle: 'W' },
  ],
])('the bits do not depend on the thread count with %s', async (_, problem, method) => {
  const single = await solve(sourced(problem), { ...method, threads: 1 });
  // The second run of each count finds the workers started, so that they take part.
  for (const threads of [2, 2, 5, 5]) {
    const result = await solve(sourced(problem), { ...method, threads });
    expect([result.threads, result.history]).toEqual([threads, single.history]);
    expect(result.solution.every((value, k) => value === single.solution[k])).toBe(true);
  }
});

describe('in a process of its own', () => {
  const built = new URL('../dist/index.js', import.meta.url).href;
  const run = (before: string, after: string) =>
    execFileSync(
      process.execPath,
      [
        '--input-type=module',
        '-e',
        `${before}; const { createSolver, solve } = await import('${built}'); ${after}`,
      ],
      {
        encoding: 'utf8',
        timeout: 25_000,
      },
    ).trim();

  test('idle workers keep nothing alive', () => {
    expect(
      run(
        '',
        'const solver = await createSolver({ shape: [300, 300] }, { threads: 3 }); console.log((await solver.solve(1)).threads)',
      ),
    ).toBe('3');
  });

  test('a worker that dies rejects the solve, and later solves go on', () => {
    const output = run(
      `const workers = []; process.on('worker', (worker) => workers.push(worker))`,
      `const solver = await createSolver({ shape: [1500, 1500] }, { threads: 2, smoother: 'jacobi', weight: 0.1 });
       await solver.solve(1, { onIteration: ({ iteration }) => iteration > 3 && workers[0]?.terminate() }).catch((error) => console.log(error.message));
       solver.dispose();
       console.log((await solve({ shape: [300, 300], rhs: 1 }, { threads: 2 })).status);`,
    );
    expect(output).toMatch(/worker thread died.*\nconverged/);
  });

  test('without shared memory there is one thread', () => {
    expect(
      run(
        'delete globalThis.SharedArrayBuffer',
        'console.log((await solve({ shape: [300, 300], rhs: 1 }, { threads: 2 })).threads)',
      ),
    ).toBe('1');
  });
});
