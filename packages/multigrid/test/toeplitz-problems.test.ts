import { readSparseMatrix } from '@anisogrid/formats';
import { describe, expect, test } from 'vitest';
import { hasData, readAnswers, readData } from '../../../test/shared-data.js';
import { solve } from '../src/index.js';
import { assemble } from './support/assemble.js';
import { logNormal, throughFlow } from './support/media.js';
import {
  emptyRows,
  relativeError,
  relativeResidual,
  seeded,
  sizeOf,
  toCsr,
} from './support/sparse.js';
import { interleave, powerRows, toeplitzRows } from './support/toeplitz.js';

const NINE_POINTS = [
  [-1, -1, -1],
  [-1, 8, -1],
  [-1, -1, -1],
];

describe('with no method named', () => {
  test.each<[number[], number, number]>([
    [[255, 255], 4, 20],
    [[200, 173], 4, 20],
    [[12, 300], 4, 20],
    [[150], 4, 20],
    [[15, 18, 17], 4, 20],
    [[40, 45], 6, 30],
    [[12, 13, 14], 6, 30],
    [[2, 1], 6, 2],
  ])('%j at order %i takes at most %i iterations', async (shape, order, most) => {
    const rhs = seeded(1).values(sizeOf(shape));
    const { iterations, solution } = await solve({ shape, order, rhs });
    expect(iterations).toBeLessThanOrEqual(most);
    expect(relativeResidual(powerRows(shape, order), solution, rhs)).toBeLessThan(5e-8);
  });

  test.each([
    ['nine points', NINE_POINTS],
    [
      'a zero at (π, 0)',
      [
        [0, 1, 0],
        [-1, 4, -1],
        [0, 1, 0],
      ],
    ],
    [
      'a weak axis',
      [
        [0, -1e-3, 0],
        [-1, 2.002, -1],
        [0, -1e-3, 0],
      ],
    ],
    [
      'no zero',
      [
        [1, 4, 1],
        [4, 16, 4],
        [1, 4, 1],
      ],
    ],
    ['one axis only', [[-1, 2, -1]]],
    [
      'the biharmonic operator',
      [
        [0, 0, 1, 0, 0],
        [0, 2, -8, 2, 0],
        [1, -8, 20, -8, 1],
        [0, 2, -8, 2, 0],
        [0, 0, 1, 0, 0],
      ],
    ],
  ])('a stencil with %s', async (_, stencil) => {
    const [shape, rhs] = [[70, 61], seeded(2).values(70 * 61)];
    const { iterations, solution } = await solve({ shape, stencil, rhs });
    expect(iterations).toBeLessThanOrEqual(20);
    expect(relativeResidual(toeplitzRows(shape, stencil), solution, rhs)).toBeLessThan(2e-8);
  });

  test('a complex stencil whose symbol vanishes away from the origin', async () => {
    const [c, s, C, S] = [Math.cos(0.7), Math.sin(0.7), Math.cos(2), Math.sin(2)];
    const stencil = [
      [0, -C, 0],
      [-c, 4, -c],
      [0, -C, 0],
    ];
    const stencilImaginary = [
      [0, S, 0],
      [s, 0, -s],
      [0, -S, 0],
    ];
    const [shape, rhs, rhsImaginary] = [
      [70, 61],
      seeded(2).values(70 * 61),
      seeded(3).values(70 * 61),
    ];
    const result = await solve({ shape, stencil, stencilImaginary, rhs, rhsImaginary });
    const u = interleave(result.solution, result.solutionImaginary!);
    expect(result.iterations).toBeLessThanOrEqual(12);
    expect(
      relativeResidual(
        toeplitzRows(shape, stencil, stencilImaginary),
        u,
        interleave(rhs, rhsImaginary),
      ),
    ).toBeLessThan(1.1e-8);
  });
});

describe('an assembled matrix', () => {
  test.each<[string, any]>([
    ['of a rough medium', throughFlow([30, 41], logNormal([30, 41], 2))],
    [
      'that is singular',
      {
        shape: [9, 10, 11],
        centering: 'cell',
        boundary: 'neumann',
        rhs: seeded(1).values(990),
        removeMean: true,
      },
    ],
    [
      'that is periodic',
      { shape: [21, 30], boundary: ['periodic', 'dirichlet'], rhs: seeded(1).values(630) },
    ],
    [
      'with empty rows and sealed parts',
      throughFlow(
        [30, 30],
        seeded(5)
          .values(900)
          .map((value) => Number(value > -0.4)),
      ),
    ],
  ])('%s gives the direct solution', async (_, problem) => {
    const { rows, b, solveDirectly } = assemble(problem);
    const { solution } = await solve(
      { shape: problem.shape, matrix: toCsr(rows), rhs: b },
      { tolerance: 1e-10 },
    );
    expect(relativeError(solution, solveDirectly())).toBeLessThan(1e-8);
  });

  test('may reach further than one point', async () => {
    const [rows, rhs] = [powerRows([40, 33], 4), seeded(1).values(1320)];
    const { solution, iterations } = await solve({ shape: [40, 33], matrix: toCsr(rows), rhs });
    expect(relativeResidual(rows, solution, rhs)).toBeLessThan(1e-8);
    expect(iterations).toBeLessThanOrEqual(20);
  });

  const shifted = (shift: number) =>
    toeplitzRows(
      [30, 30],
      [
        [0, -1, 0],
        [-1, 4 - shift, -1],
        [0, -1, 0],
      ],
    );
  test.each<[string, number[], any, RegExp]>([
    [
      'one triangle',
      [30, 30],
      shifted(0).map((row, i) => new Map([...row].filter(([j]) => j <= i))),
      /not symmetric.*one triangle/,
    ],
    ['a negative diagonal', [30, 30], shifted(5), /diagonal entry \[0, 0\]/],
    ['one negative eigenvalue', [30, 30], shifted(0.03), /not positive semidefinite/],
    ['many negative eigenvalues', [30, 30], shifted(2), /not positive semidefinite/],

    ['another size', [30, 30], emptyRows(5), /5 rows, but the grid 30×30 has 900/],
  ])('with %s is refused', async (_, shape, rows, message) => {
    await expect(solve({ shape, matrix: toCsr(rows), rhs: 1 })).rejects.toThrow(message);
  });
});

test.skipIf(!hasData)(
  'gr_30_30, as a stencil and as a matrix, gives the published solution',
  async () => {
    const name = 'matrix-market/gr_30_30.mtx';
    const { rowPointers, columnIndices, values } = await readSparseMatrix(readData(name));
    for (const operator of [
      { stencil: NINE_POINTS },
      { matrix: { rowPointers, columnIndices, values } },
    ]) {
      const { solution } = await solve({ shape: [30, 30], rhs: 1, ...operator });
      expect(solution.reduce((a, b) => a + b) / readAnswers()[name].x_sum).toBeCloseTo(1, 8);
    }
  },
);
