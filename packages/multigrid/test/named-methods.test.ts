import { describe, expect, test } from 'vitest';
import { solve } from '../src/index.js';
import { assemble } from './support/assemble.js';
import { logNormal } from './support/media.js';
import { referenceHistory } from './support/reference-cycle.js';
import { seeded, sizeOf } from './support/sparse.js';
import { interleave, powerRows, toeplitzRows } from './support/toeplitz.js';

const ITERATIONS = 4;
const base = {
  smoother: 'gauss-seidel',
  weight: 1,
  sweeps: [{ before: 1, after: 1 }],
  cycle: 'V',
  coarse: 'galerkin',
  accelerator: 'none',
};
const lopsided = {
  mask: [
    [0.2, 0.5, 0.3, 0],
    [0.55, 1, 0.4, 0.05],
    [0.25, 0.5, 0.25, 0],
  ],
  dilation: [2, 2],
  firstIndex: [-1, -1],
};

async function expectHistory(problem: any, system: any, named: any) {
  const method = { ...base, ...named };
  const { result } = await solve(problem, {
    ...method,
    tolerance: 0,
    maxIterations: ITERATIONS,
  }).catch((error) => error);
  const expected = referenceHistory({ shape: problem.shape, ...system }, method, ITERATIONS);
  expect(result.history).toHaveLength(ITERATIONS);
  expected.forEach((residual, k) =>
    expect(Math.abs(result.history[k] - residual)).toBeLessThan(1e-7 * residual + 1e-13),
  );
}

function expectPaperHistory(shape: number[], order: number, named: any) {
  const coefficient = shape.map((_, axis) => 0.3 ** axis);
  const b = seeded(1).values(sizeOf(shape));
  const rediscretize = (coarse: number[]) => powerRows(coarse, order, coefficient);
  return expectHistory(
    { shape, order, coefficient, rhs: b },
    { rows: rediscretize(shape), b, rediscretize },
    named,
  );
}

describe('the residual history is that of an assembled cycle', () => {
  const smoothers = [
    { smoother: 'gauss-seidel', weight: 1.2 },
    { smoother: 'symmetric-gauss-seidel', accelerator: 'cg' },
    { smoother: 'red-black' },
    { smoother: 'red-black', weight: 1.1, accelerator: 'cg' },
    {
      smoother: 'jacobi',
      weight: 0.7,
      sweeps: [
        { before: 0, after: 3 },
        { before: 2, after: 0 },
      ],
    },
    { smoother: 'richardson', weight: 1.3 },
    { smoother: 'line' },
    { smoother: 'line', weight: 0.9, accelerator: 'cg' },
  ];
  test.each(
    smoothers.flatMap((named) =>
      ['galerkin', 'rediscretize'].map((coarse) => ({ ...named, coarse })),
    ),
  )('%j', async (named) => {
    await expectPaperHistory([23, 35], 2, {
      ...named,
      transfers: ['bspline:2:1*bspline:3:1', 'bilinear'],
    });
    await expectPaperHistory([7, 11, 15], 2, {
      ...named,
      transfers: ['bspline:2:1*bspline:2:1*bspline:2:1'],
    });
  });

  test.each([2, 4])('lines on the wide Galerkin levels of order %i', async (order) => {
    const named = { smoother: 'line', accelerator: 'cg' };
    await expectPaperHistory([23, 35], order, {
      ...named,
      transfers: ['kobbelt', 'bicubic-bspline'],
    });
    await expectPaperHistory([9, 8, 11], order, {
      ...named,
      transfers: ['bspline:2:3*bspline:2:1*bspline:2:3'],
    });
  });

  test.each([
    { cycle: 'W' },
    { cycle: 'F' },
    { start: 'full-multigrid' },
    { cycle: 'W', start: 'full-multigrid', smoother: 'red-black', accelerator: 'cg' },
  ])('%j', (named) =>
    expectPaperHistory([31, 47], 2, {
      ...named,
      coarse: 'rediscretize',
      transfers: new Array(4).fill('bilinear'),
    }),
  );

  test.each<[number[], number, any[], string]>([
    [[19, 49], 2, ['interpolatory:2,5:2', 'kobbelt'], 'rediscretize'],
    [[19, 49], 2, ['interpolatory:2,5:2', 'kobbelt'], 'galerkin'],
    [[23, 26], 2, ['approximating:3,1', 'box-spline:2'], 'galerkin'],
    [[29, 17], 2, ['dubuc-deslauriers:5:2*bspline:1:1', 'bspline:3:2*bspline:2:2'], 'galerkin'],
    [[22, 25], 2, [lopsided, lopsided], 'galerkin'],
    [[89], 2, ['dubuc-deslauriers:3:2', 'bspline:5:1', 'bspline:2:1'], 'rediscretize'],
    [[31, 23], 4, ['bicubic-bspline', 'kobbelt'], 'rediscretize'],
    [[26, 21], 4, ['bicubic-bspline', 'kobbelt'], 'galerkin'],
    [[120, 111], 2, new Array(4).fill('bicubic-bspline'), 'galerkin'],
    [[63], 6, ['bspline:2:5', 'bspline:2:5'], 'galerkin'],
    [[8, 9, 11], 4, ['bspline:2:3*bspline:1:1*bspline:3:1'], 'galerkin'],
  ])('on %j at order %i with %j, %s', (shape, order, transfers, coarse) =>
    expectPaperHistory(shape, order, { transfers, coarse }),
  );

  test.each(['gauss-seidel', 'symmetric-gauss-seidel', 'red-black', 'jacobi'])(
    'on a periodic grid with %s',
    async (smoother) => {
      for (const shape of [
        [16, 24],
        [8, 4, 12],
      ]) {
        const problem = {
          shape,
          boundary: 'periodic',
          reaction: 3,
          rhs: seeded(2).values(sizeOf(shape)),
        };
        const transfer = shape
          .map(() => (smoother === 'red-black' ? 'bspline:2:1' : 'bspline:2:3'))
          .join('*');
        await expectHistory(
          problem,
          { ...assemble(problem), isPeriodic: true },
          { smoother, weight: 0.8, transfers: [transfer, transfer] },
        );
      }
    },
  );

  test('with a coefficient field', () => {
    const problem = { shape: [21, 18], coefficient: logNormal([21, 18], 1), rhs: 1 };
    return expectHistory(problem, assemble(problem), {
      transfers: ['bilinear', 'bicubic-bspline'],
    });
  });

  test.each([
    {},
    { smoother: 'red-black', accelerator: 'cg' },
    { smoother: 'jacobi', weight: 0.8 },
  ])('with a complex stencil and %j', (named) => {
    const shape = [15, 20];
    const stencil = [
      [-0.1, -1, 0],
      [-0.9, 4.2, -0.9],
      [0, -1, -0.1],
    ];
    const stencilImaginary = [
      [0.05, 0.2, 0],
      [-0.3, 0, 0.3],
      [0, -0.2, -0.05],
    ];
    const [rhs, rhsImaginary] = [1, 2].map((seed) => seeded(seed).values(300));
    const system = {
      rows: toeplitzRows(shape, stencil, stencilImaginary),
      b: interleave(rhs, rhsImaginary),
    };
    return expectHistory({ shape, stencil, stencilImaginary, rhs, rhsImaginary }, system, {
      ...named,
      transfers: ['bilinear', 'bilinear'],
    });
  });
});

test('one scheme serves every level, and one of one variable every axis', async () => {
  const { levels } = await solve(
    { shape: [31, 15], rhs: 1 },
    { transfers: { mask: [0.5, 1, 0.5], dilation: 2 } },
  );
  expect(levels.map(({ shape }) => shape)).toEqual([
    [31, 15],
    [15, 7],
    [7, 3],
    [3, 1],
  ]);
});

test('a mask keeps its rate beside sides that leave u free', async () => {
  const problem = {
    shape: [64, 50],
    boundary: 'neumann',
    rhs: seeded(1).values(3200),
    removeMean: true,
  } as const;
  expect(
    (await solve(problem, { transfers: 'bicubic-bspline', coarse: 'galerkin' })).iterations,
  ).toBeLessThan(15);
});

test('a mask that fails the optimality theorem draws a warning that names the condition', async () => {
  const problem = { shape: [31, 31], order: 4, rhs: 1 };
  expect((await solve(problem, { transfers: 'bilinear' })).warnings.join()).toMatch(
    /bilinear.*condition \(i\)/,
  );
  expect((await solve(problem, { transfers: 'kobbelt' })).warnings).toEqual([]);
});
