import { describe, expect, test } from 'vitest';
import { effective, solve } from '../src/index.js';
import { assemble } from './support/assemble.js';
import {
  checkerboard,
  inclusions,
  logNormal,
  rotatedTensor,
  throughFlow,
} from './support/media.js';
import { randomFieldProblem } from './support/random-problems.js';
import { positionOf, relativeError, sample, seeded, sizeOf } from './support/sparse.js';

test.each([...Array(100).keys()])(
  'a random mix of all features agrees with a direct solve, seed %i',
  async (seed) => {
    const problem = randomFieldProblem(seeded(seed), 1200);
    const { solution, inflow } = await solve(problem, { tolerance: 1e-10 });
    const direct = assemble(problem);
    const exact = direct.solveDirectly();
    expect(relativeError(solution, exact)).toBeLessThan(1e-8);
    problem.boundary.forEach((sides: unknown, axis: number) => {
      if (sides === 'periodic') return expect(inflow![axis][0] + inflow![axis][1]).toBe(0);
      for (const end of [0, 1]) {
        const expected = direct.inflow(exact, axis, end);
        expect(Math.abs(inflow![axis][end] - expected)).toBeLessThan(
          1e-6 * (1 + Math.abs(expected)),
        );
      }
    });
  },
);

describe('the plain residual reaches 1e-8 in few iterations', () => {
  const shape = [300, 257];
  const rhs = seeded(1).values(sizeOf(shape));
  const stretched = shape.map((length) => sample([length], ([index]) => 1.03 ** index));
  test.each<[string, any, number]>([
    ['a checkerboard', throughFlow(shape, checkerboard(shape, 37, 1e6)), 15],
    ['inclusions', throughFlow(shape, inclusions(shape, 10, 1e6)), 15],
    ['a log-normal field', throughFlow(shape, logNormal(shape, 2)), 15],
    ['a rougher one', throughFlow(shape, logNormal(shape, 3)), 15],
    ['a stretched grid', { shape, centering: 'cell', spacing: stretched, rhs }, 15],
    [
      'a periodic medium of odd size',
      {
        shape: [257, 129],
        coefficient: logNormal([257, 129], 1),
        boundary: 'periodic',
        rhs: rhs.subarray(0, 257 * 129),
        removeMean: true,
      },
      20,
    ],
    [
      'a strong periodic axis',
      { shape, coefficient: [1e-4, logNormal(shape, 1)], boundary: ['dirichlet', 'periodic'], rhs },
      20,
    ],
    ['flat cells', throughFlow([40, 40, 40], logNormal([40, 40, 40], 1), [1, 100, 100]), 15],
    ['long cells', throughFlow([40, 40, 40], logNormal([40, 40, 40], 1), [100, 1, 1]), 15],
    ...[1, 5, 10, 20, 25, 30, 45, 60, 67, 100, 135, 160].map((degrees): [string, any, number] => [
      `anisotropy rotated by ${degrees}°`,
      {
        shape: [256, 256],
        coefficient: rotatedTensor(degrees, 1e-3),
        rhs: rhs.subarray(0, 256 * 256),
      },
      35,
    ]),
  ])('on %s', async (_, problem, most) => {
    expect((await solve(problem, { stop: 'residual' })).iterations).toBeLessThanOrEqual(most);
  });
});

test('inclusions that nearly touch are corrected as islands, without spoiling the recurrence', async () => {
  const shape = [256, 256];
  const coefficient = inclusions(shape, 6, 1e6);
  const result = await solve({ shape, centering: 'cell', coefficient, rhs: 1 });
  expect(result.status).toBe('rounding-limit');
  expect(result.iterations).toBeLessThan(40);
});

describe('at contrast 1e8, default settings give the flux and the field of a direct solve', () => {
  const noise = (shape: number[], share: number) =>
    seeded(7)
      .values(sizeOf(shape))
      .map((value) => (value < 2 * share - 1 ? 1e8 : 1));
  test.each<[string, number[], Float64Array]>([
    ['small inclusions', [90, 80], inclusions([90, 80], 2, 1e8)],
    ['a checkerboard', [60, 60], checkerboard([60, 60], 3, 1e8)],
    ['barriers', [30, 90], sample([30, 90], ([, j]) => (j % 5 === 2 ? 1 : 1e8))],
    ['noise that does not percolate', [70, 70], noise([70, 70], 0.45)],
    ['noise that does', [70, 70], noise([70, 70], 0.7)],
    ['noise in 3D', [14, 15, 16], noise([14, 15, 16], 0.25)],
  ])('%s', async (_, shape, coefficient) => {
    const problem = throughFlow(shape, coefficient);
    const direct = assemble(problem);
    const exact = direct.solveDirectly();
    const flux = -direct.inflow(exact, shape.length - 1, 1);
    const { inflow, solution } = await solve(problem);
    expect(relativeError(inflow!.at(-1)!, [flux, -flux])).toBeLessThan(2e-5);
    expect(relativeError(solution, exact)).toBeLessThan(2e-5);
  });
});

describe('the answer does not depend on', () => {
  const shape = [13, 30, 26];
  const [k, c, f] = [
    logNormal(shape, 3),
    seeded(2)
      .values(sizeOf(shape))
      .map((value) => value ** 8),
    seeded(3).values(sizeOf(shape)),
  ];
  const solveWith = async (grid: number[], change: (field: Float64Array) => Float64Array) =>
    (
      await solve(
        {
          shape: grid,
          centering: 'cell',
          spacing: 1,
          coefficient: change(k),
          reaction: change(c),
          rhs: change(f),
        },
        { tolerance: 1e-12 },
      )
    ).solution;
  const same = (field: Float64Array) => field;

  test.each([1e-20, 1e20])('a unit of %d', async (unit) => {
    expect(
      relativeError(
        await solveWith(shape, (field) => field.map((value) => value * unit)),
        await solveWith(shape, same),
      ),
    ).toBeLessThan(1e-10);
  });

  test.each<[string, number[], (index: number[]) => number[]]>([
    ['the order of the axes', [26, 13, 30], ([a, b, c]) => [b, c, a]],
    ['their direction', shape, ([a, b, c]) => [12 - a, b, 25 - c]],
  ])('%s', async (_, grid, original) => {
    const moved = (field: Float64Array) =>
      sample(grid, (index) => field[positionOf(original(index), shape)]);
    expect(
      relativeError(await solveWith(grid, moved), moved(await solveWith(shape, same))),
    ).toBeLessThan(1e-10);
  });
});

describe('a tensor', () => {
  const tensors = [
    [
      [2, -0.9],
      [-0.9, 1],
    ],
    [
      [2, 0.5, -0.6],
      [0.5, 1, 0.3],
      [-0.6, 0.3, 1.5],
    ],
  ];
  const cases = [
    ['vertex', 'dirichlet'],
    ['vertex', 'neumann'],
    ['vertex', 'periodic'],
    ['cell', 'dirichlet'],
    ['cell', 'neumann'],
    ['cell', 'periodic'],
  ] as const;
  test.each(
    tensors.flatMap((tensor) => cases.map(([centering, kind]) => ({ tensor, centering, kind }))),
  )(
    'is second-order accurate with $tensor.length axes, $centering centring and $kind sides',
    async ({ tensor, centering, kind }) => {
      const wave = tensor.map((_, axis) => (kind === 'periodic' ? 2 * Math.PI : 1 + axis / 2));
      const flux = tensor.map((row) =>
        row.reduce((total, entry, axis) => total + entry * wave[axis], 0),
      );
      const phase = (point: number[]) =>
        point.reduce((total, at, axis) => total + at * wave[axis], 0.3);
      const errorAt = async (intervals: number) => {
        const isVertex = centering === 'vertex' && kind !== 'periodic';
        const count = isVertex ? intervals + (kind === 'dirichlet' ? -1 : 1) : intervals;
        const place = (index: number[]) =>
          index.map((at) => (at + (!isVertex ? 0.5 : kind === 'dirichlet' ? 1 : 0)) / intervals);
        const shape = tensor.map(() => count);
        const side = (axis: number, end: number) => {
          const phases = sample(shape.slice(1), (index) =>
            phase(place(index).toSpliced(axis, 0, end)),
          );
          return kind === 'dirichlet'
            ? { dirichlet: phases.map(Math.sin) }
            : { neumann: phases.map((at) => (2 * end - 1) * flux[axis] * Math.cos(at)) };
        };
        const boundary = shape.map((_, axis) =>
          kind === 'periodic' ? kind : { low: side(axis, 0), high: side(axis, 1) },
        );
        const exact = sample(shape, (index) => Math.sin(phase(place(index))));
        const gain = flux.reduce((total, entry, axis) => total + entry * wave[axis], 1);
        const problem = {
          shape,
          centering,
          boundary,
          coefficient: { tensor },
          reaction: 1,
          rhs: exact.map((u) => gain * u),
        };
        return relativeError((await solve(problem, { tolerance: 1e-10 })).solution, exact);
      };
      expect((await errorAt(16)) / (await errorAt(32))).toBeGreaterThan(3.4);
    },
  );
});

test('layers in series and side by side give the harmonic and the arithmetic mean', async () => {
  const coefficient = sample([3, 50], ([layer]) => [1, 10, 100][layer]);
  const { axes } = await effective({ shape: [3, 50], coefficient, spacing: [[1, 2, 4], 0.3] });
  const [series, parallel] = [7 / (1 + 0.2 + 0.04), 421 / 7];
  expect(
    relativeError(
      axes.map((flow) => flow.effectiveCoefficient),
      [series, parallel],
    ),
  ).toBeLessThan(1e-8);
  expect(
    relativeError(
      axes.map((flow) => flow.tortuosity!),
      [parallel / series, 1],
    ),
  ).toBeLessThan(1e-8);
});

test('a sealed pocket with a source is refused by its place', async () => {
  const coefficient = sample([7, 7], ([i, j]) =>
    Number(Math.max(Math.abs(i - 3), Math.abs(j - 3)) !== 2),
  );
  await expect(solve({ shape: [7, 7], spacing: 1, coefficient, rhs: 1 })).rejects.toThrow(
    /sealed part that holds the point \[2, 2\].*imbalance is 9/,
  );
});
