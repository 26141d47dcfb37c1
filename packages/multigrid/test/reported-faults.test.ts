// Small inputs on which other solvers have failed their users.
import { expect, test } from 'vitest';
import { createSolver, effective, solve } from '../src/index.js';
import { assemble } from './support/assemble.js';
import { throughFlow } from './support/media.js';
import { relativeError, relativeResidual, sample, seeded, sizeOf } from './support/sparse.js';

const sealed = (shape: number[], rest: any = {}) =>
  ({ shape, centering: 'cell', spacing: 1, boundary: 'neumann', ...rest }) as any;
const dipole = (size: number, first = 0) =>
  new Float64Array(size).fill(1, first, first + 1).fill(-1, size - 1 - first, size - first);
const disc = (outside: number) =>
  sample([32, 32], ([i, j]) => (Math.hypot(i - 15.5, j - 15.5) < 12 ? 1 : outside));
const expectClose = (actual: ArrayLike<number>, expected: ArrayLike<number>) =>
  expect(relativeError(actual, expected)).toBeLessThan(1e-7);

test.each([[[24, 20, 24]], [[3, 3, 3]], [[64, 64]]])(
  'a sealed box %j converges to a solution of mean zero',
  async (shape) => {
    const problem = sealed(shape, { rhs: dipole(sizeOf(shape)) });
    const { solution } = await solve(problem);
    const { rows, b } = assemble(problem);
    expect(relativeResidual(rows, solution, b)).toBeLessThan(1e-8);
    expect(solution.reduce((a, b) => a + b)).toBeCloseTo(0, 9);
  },
);

test.each([0, 1e-13])('balance is judged with cell volumes, to within %d', async (extra) => {
  const { solution } = await solve(
    sealed([4], { spacing: [[1, 2, 4, 8]], rhs: [8, 0, 0, -1].map((f) => f + extra) }),
  );
  expectClose(
    solution.map((u) => u - solution[0]),
    [0, -12, -36, -84],
  );
});

test('a Neumann Laplacian needs no pinned cell', async () => {
  expectClose((await solve(sealed([4], { rhs: [1, 0, 0, -1] }))).solution, [1.5, 0.5, -0.5, -1.5]);
});

test('a source that does not sum to zero is refused, unless its mean is to be removed', async () => {
  await expect(solve(sealed([4], { rhs: [1, 0, 0, 0] }))).rejects.toThrow(
    /imbalance is 1 .*removeMean/,
  );
  expectClose(
    (await solve(sealed([4], { rhs: [1, 0, 0, 0], removeMean: true }))).solution,
    [0.875, 0.125, -0.375, -0.625],
  );
});

test.each([1e-14, 1e-16, 0])(
  'a periodic source that is constant up to %d gives a negligible u',
  async (noise) => {
    const rhs = seeded(1)
      .values(64)
      .map((value) => 1.8e17 * (1 + noise * value));
    const { solution } = await solve(
      sealed([8, 8], { boundary: 'periodic', rhs, removeMean: true }),
    );
    expect(Math.max(...solution.map(Math.abs))).toBeLessThan(1.8e17 * 1e-12);
  },
);

test('closed cells do not affect the answer', async () => {
  const coefficient = disc(0);
  const rhs = dipole(1024, 32 * 10 + 10);
  const clean = await solve(sealed([32, 32], { coefficient, rhs }));
  const littered = await solve(
    sealed([32, 32], { coefficient, rhs: rhs.map((f, k) => (coefficient[k] ? f : 1e60)) }),
  );
  expectClose(clean.solution, assemble(sealed([32, 32], { coefficient, rhs })).solveDirectly());
  expectClose(littered.solution, clean.solution);
});

test('memory stays level over 10,000 set-ups', async () => {
  const setUpAndSolve = async (times: number) => {
    for (let k = 0; k < times; k++) {
      const solver = await createSolver({ shape: [32, 32] });
      await solver.solve(k + 1);
      solver.dispose();
    }
    return process.memoryUsage().rss;
  };
  const early = await setUpAndSolve(2000);
  // Keeping each set-up's arrays would take at least 220 MB more. Garbage comes and goes, so the least counts.
  const late = [await setUpAndSolve(6000), await setUpAndSolve(1000), await setUpAndSolve(1000)];
  expect(Math.min(...late) - early).toBeLessThan(130e6);
});

test('two identical set-ups give identical bits, whatever ran between them', async () => {
  const problem = throughFlow([32, 32], disc(0.01));
  const first = await solve(problem);
  await solve({ shape: [50, 50], rhs: 1 }, { smoother: 'jacobi', weight: 1.9 }).catch(() => null);
  expect((await solve(problem)).solution).toEqual(first.solution);
});

test('a failure cannot be overlooked', async () => {
  const { result } = await solve(throughFlow([64, 64]), {
    maxIterations: 1,
    tolerance: 1e-12,
  }).catch((error) => error);
  expect([result.status, result.iterations, result.residual > 1e-12]).toEqual([
    'max-iterations',
    1,
    true,
  ]);
});

test.each([1e-14, 1e14])('a coefficient of %d does not fool the tolerance', async (k) => {
  for (const coefficient of [k, new Float64Array(16).fill(k)]) {
    const { solution, inflow } = await solve(throughFlow([4, 4], coefficient));
    expectClose(
      solution,
      sample([4, 4], ([, j]) => 0.875 - j / 4),
    );
    expectClose(inflow![1], [k, -k]);
  }
});

test('a density ratio of 816 converges', async () => {
  const problem = sealed([32, 32], { coefficient: disc(1 / 816), rhs: dipole(1024) });
  expectClose((await solve(problem)).solution, assemble(problem).solveDirectly());
});

test('an inner electrode fixes the level', async () => {
  const fixed = { where: new Uint8Array(81).fill(1, 40, 41), value: 1 };
  expectClose((await solve(sealed([9, 9], { fixed }))).solution, new Array(81).fill(1));
});

test('float32 coefficients reach a tight tolerance, and an impossible one names the rounding floor', async () => {
  const problem = throughFlow(
    [64, 64],
    Float32Array.from(seeded(1).values(4096), (value) => 2 + value),
  );
  expect((await solve(problem, { tolerance: 1e-11 })).status).toBe('converged');
  const { status, iterations, warnings, solution } = await solve(problem, { tolerance: 1e-20 });
  expect([status, iterations < 30]).toEqual(['rounding-limit', true]);
  expect(warnings.join()).toMatch(/Rounding/);
  const { rows, b, roundingLimit } = assemble(problem);
  expect(relativeResidual(rows, solution, b)).toBeLessThan(roundingLimit(solution));
});

test.each([[[1]], [[2]], [[3]], [[8]], [[1, 8]]])(
  'a grid %j of one level is solved',
  async (shape) => {
    const length = shape.at(-1)!;
    for (const coefficient of [1, new Float64Array(length).fill(1)]) {
      expectClose(
        (await solve(throughFlow(shape, coefficient))).solution,
        sample([length], ([i]) => 1 - (i + 0.5) / length),
      );
    }
  },
);

test('sides that no path joins are reported, with flux 0', async () => {
  const coefficient = Float64Array.of(1, 0, 1);
  expect((await effective({ shape: [3], coefficient })).axes[0]).toMatchObject({
    flux: 0,
    connected: false,
    tortuosity: null,
  });
  expect(await solve(throughFlow([3], coefficient))).toMatchObject({
    inflow: [[0, 0]],
    connected: [false],
  });
});

test('an open box has tortuosity 1', async () => {
  const [{ flux, effectiveCoefficient, tortuosity }] = (
    await effective({ shape: [4, 4, 4], coefficient: 1 }, { axes: [2] })
  ).axes;
  expectClose([flux, effectiveCoefficient, tortuosity!], [4, 1, 1]);
});

test.each([[[128, 128]], [[30, 31, 32]], [[500]]])(
  'sides at 300.01 and 300 give the right flux on %j',
  async (shape) => {
    const boundary = [
      ...shape.slice(1).map(() => 'neumann'),
      { low: { dirichlet: 300.01 }, high: { dirichlet: 300 } },
    ];
    const { inflow, status } = await solve(sealed(shape, { boundary }));
    const flux = (0.01 * sizeOf(shape)) / shape.at(-1)! ** 2;
    expect(status).toBe('converged');
    expect(inflow!.at(-1)![0] / flux).toBeCloseTo(1, 5);
    expect(inflow!.at(-1)![1] / flux).toBeCloseTo(-1, 5);
  },
);

test('a cycle that leaves the inflow nearly alone by chance does not end the solve', async () => {
  const { inflow } = await solve({
    shape: [700, 500],
    centering: 'cell',
    boundary: [{ low: { dirichlet: 100_001 }, high: { dirichlet: 100_000 } }, 'neumann'],
  });
  expect(Math.abs(inflow![0][0] - 1)).toBeLessThan(2e-6);
  expect(Math.abs(inflow![0][1] + 1)).toBeLessThan(2e-6);
});
