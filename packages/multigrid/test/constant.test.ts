import { describe, expect, test } from 'vitest';
import { hasData, readAnswers } from '../../../test/shared-data.js';
import { solve } from '../src/index.js';
import { assemble } from './support/assemble.js';
import { dataArray } from './support/media.js';
import { randomConstantProblem } from './support/random-problems.js';
import { relativeError, relativeResidual, sample, seeded, sizeOf } from './support/sparse.js';

async function expectSolvedInTenCycles(problem: any) {
  const { status, iterations, solution, residual } = await solve(problem);
  const { rows, b, roundingLimit } = assemble(problem);
  expect(iterations).toBeLessThanOrEqual(10);
  if (residual === 0 && iterations === 0)
    return expect(Math.max(...b.map(Math.abs))).toBeLessThan(1e-12);
  // The assembled matrix has rounding of its own in its diagonal.
  const allowed = (status === 'converged' ? 1e-8 : 0) + roundingLimit(solution);
  expect(relativeResidual(rows, solution, b)).toBeLessThanOrEqual(allowed);
}

describe('against an assembled matrix', () => {
  test.each([...Array(120).keys()])('random shape, sides and spacings, seed %i', (seed) =>
    expectSolvedInTenCycles(randomConstantProblem(seeded(seed), 5000)),
  );

  const shapes = [
    [3, 2000],
    [2000, 3],
    [251, 127],
    [129, 129],
    [1, 1, 1],
    [4001],
    [23, 1, 31],
    [17, 33, 29],
  ];
  test.each(
    shapes.flatMap((shape) =>
      ['dirichlet', 'neumann', 'periodic'].map((boundary) => ({ shape, boundary })),
    ),
  )('$shape with $boundary sides', ({ shape, boundary }) =>
    expectSolvedInTenCycles({
      shape,
      boundary,
      rhs: seeded(1).values(sizeOf(shape)),
      removeMean: true,
    }),
  );

  test.each([1, 0.3, 0.1, 1e-2, 1e-4, 1e-6])('ε = %f along each axis', async (epsilon) => {
    for (const shape of [
      [90, 101],
      [20, 23, 26],
    ]) {
      for (const weak of shape.keys()) {
        const coefficient = shape.map((_, axis) => (axis === weak ? epsilon : 1));
        await expectSolvedInTenCycles({
          shape,
          coefficient,
          rhs: seeded(weak).values(sizeOf(shape)),
        });
      }
    }
  });

  test('the inflow through large sides', async () => {
    const boundary = [
      { low: { dirichlet: 2 }, high: { neumann: -1 } },
      { robin: { alpha: 2, value: 5 } },
      { low: { dirichlet: -1 }, high: 'dirichlet' },
    ];
    const problem: any = { shape: [64, 65, 67], centering: 'cell', rhs: 3, boundary };
    const { inflow, solution } = await solve(problem);
    const direct = assemble(problem);
    const expected = [0, 1, 2].flatMap((axis) =>
      [0, 1].map((end) => direct.inflow(solution, axis, end)),
    );
    expect(relativeError(inflow!.flat(), expected)).toBeLessThan(1e-10);
  });

  test('the inflow through each side', async () => {
    const problem = {
      shape: [9, 14],
      rhs: 3,
      boundary: [
        { low: { dirichlet: 2 }, high: { neumann: -1 } },
        { robin: { alpha: 2, value: 5 } },
      ],
    };
    const { inflow } = await solve(problem, { tolerance: 1e-12 });
    const direct = assemble(problem);
    const expected = [0, 1].flatMap((axis) =>
      [0, 1].map((end) => direct.inflow(direct.solveDirectly(), axis, end)),
    );
    expect(relativeError(inflow!.flat(), expected)).toBeLessThan(1e-10);
  });
});

describe.each(['vertex', 'cell'] as const)(
  'with %s centring, the error falls fourfold when h halves',
  (centering) => {
    test.each(['dirichlet', 'neumann', 'robin', 'periodic'])('for %s sides', async (kind) => {
      const wave = kind === 'periodic' ? 2 * Math.PI : 2;
      const [value, slope] = [
        (t: number) => Math.sin(wave * t + 0.4),
        (t: number) => wave * Math.cos(wave * t + 0.4),
      ];
      const errorAt = async (intervals: number) => {
        const isVertex = centering === 'vertex' && kind !== 'periodic';
        const count = isVertex ? intervals + (kind === 'dirichlet' ? -1 : 1) : intervals;
        const at = (index: number) =>
          (index + (!isVertex ? 0.5 : kind === 'dirichlet' ? 1 : 0)) / intervals;
        const side = (end: number) => {
          const along = (factor: number) => sample([count], ([index]) => factor * value(at(index)));
          const outward = (2 * end - 1) * slope(end);
          if (kind === 'robin')
            return { robin: { alpha: 3, value: along(outward + 3 * value(end)) } };
          return kind === 'dirichlet'
            ? { dirichlet: along(value(end)) }
            : { neumann: along(outward) };
        };
        const shape = [count, count];
        const exact = sample(shape, ([i, j]) => value(at(i)) * value(at(j)));
        const boundary = kind === 'periodic' ? kind : { low: side(0), high: side(1) };
        const rhs = exact.map((u) => (2 * wave ** 2 + 1) * u);
        const { solution } = await solve(
          { shape, centering, boundary, reaction: 1, rhs },
          { tolerance: 1e-11 },
        );
        return Math.max(...solution.map((u, k) => Math.abs(u - exact[k])));
      };
      expect((await errorAt(32)) / (await errorAt(64))).toBeCloseTo(4, 0);
    });
  },
);

test('the plan coarsens only the strong axis, by three, until the axes are even', async () => {
  const { levels } = await solve({ shape: [127, 127], coefficient: [1e-2, 1], rhs: 1 });
  expect(levels.slice(0, 3).map(({ dilation }) => dilation)).toEqual([
    [1, 3],
    [1, 3],
    [2, 2],
  ]);
  expect(levels[0].transfer).toBe('bspline:1:1*bspline:3:1');
});

test.each([1e-150, 1e-20, 1e20, 1e150])('units of %d change nothing', async (unit) => {
  const problem = { shape: [30, 41], rhs: seeded(3).values(30 * 41) };
  const plain = await solve(problem);
  const scaled = await solve({
    ...problem,
    coefficient: 1 / unit,
    rhs: problem.rhs.map((f) => f * unit),
  });
  expect(scaled.iterations).toBe(plain.iterations);
  expect(
    relativeError(
      scaled.solution.map((u) => u / unit / unit),
      plain.solution,
    ),
  ).toBeLessThan(1e-9);
});

test.skipIf(!hasData)('the smoothed photograph matches its cosine transform', async () => {
  const { shape, values } = await dataArray('camera.png');
  const { solution } = await solve({
    shape,
    centering: 'cell',
    spacing: 1,
    boundary: 'neumann',
    coefficient: 100,
    reaction: 1,
    rhs: values,
  });
  for (const [index, expected] of Object.entries<number>(readAnswers()['camera.png'].u_at)) {
    const [row, column] = JSON.parse(index);
    expect(solution[row * 512 + column] / expected).toBeCloseTo(1, 6);
  }
});
