import { expect, test } from 'vitest';
import { effective, solve } from '../src/index.js';
import { assemble } from './support/assemble.js';
import { logNormal } from './support/media.js';
import {
  addEntry,
  emptyRows,
  relativeError,
  relativeResidual,
  sample,
  seeded,
  toCsr,
} from './support/sparse.js';

test.each([1e4, 1e8, 1e10, 1e20, 1e30])(
  'a Robin side with alpha = %d gives the right u and inflow, along either axis',
  async (alpha) => {
    for (const [axis, coefficient] of [
      [0, 1],
      [1, 1],
      [1, new Float64Array(1600).fill(1)],
    ] as const) {
      const driven = { low: { robin: { alpha, value: alpha } }, high: 'dirichlet' } as const;
      const { solution, inflow } = await solve({
        shape: [40, 40],
        centering: 'vertex',
        spacing: 'unit-box',
        coefficient,
        boundary: axis === 0 ? [driven, 'neumann'] : ['neumann', driven],
      });
      const slope = alpha / (1 + alpha);
      expect(
        relativeError(
          solution,
          sample([40, 40], (index) => slope * (1 - index[axis] / 40)),
        ),
      ).toBeLessThan(1e-5);
      expect(relativeError(inflow![axis], [slope, -slope])).toBeLessThan(1e-3);
    }
  },
);

test.each([1e-10, 1e-12, 1e-14, 1e-16])(
  'barriers of k = %d give the flux of resistors in series, or none',
  async (k) => {
    const coefficient = sample([21, 16], ([row]) => ([1, 3, 5, 10].includes(row) ? k : 1));
    await effective({ shape: [21, 16], coefficient }, { axes: [0] }).then(
      ({ axes }) => expect(axes[0].flux / (16 / (17 + 4 / k))).toBeCloseTo(1, 4),
      (error) => expect([error.name, k < 1e-12]).toEqual(['ConvergenceError', true]),
    );
  },
);

test.each([101325, 1e9, 1e15])('a guess of %d does not spoil a singular problem', async (guess) => {
  const problem = {
    shape: [30, 31],
    boundary: 'neumann',
    removeMean: true,
    rhs: seeded(1).values(930),
  } as const;
  const { status, solution } = await solve(problem, {}, { guess });
  expect(status).toBe('converged');
  expect(relativeError(solution, assemble(problem).solveDirectly())).toBeLessThan(1e-7);
});

test('a system that is singular to rounding fails', async () => {
  await expect(solve({ shape: [20000], order: 6, rhs: 1 })).rejects.toHaveProperty(
    'name',
    'ConvergenceError',
  );
});

test('values in cells that do not count may be of any size', async () => {
  const fixed = { where: [1, 0, 0, 0], value: [0, 1e170, 1e170, 1e170] };
  const { solution } = await solve({ shape: [4], rhs: [1e200, 1, 1, 1], fixed });
  expect(relativeError(solution, [0, 0.06, 0.08, 0.06])).toBeLessThan(1e-12);
});

test.each([12, 14, 15])('a singular matrix written with %i digits is solved', async (digits) => {
  const problem = {
    shape: [20, 20],
    centering: 'cell',
    boundary: 'neumann',
    coefficient: logNormal([20, 20], 0.5),
    rhs: seeded(digits).values(400),
    removeMean: true,
  };
  const { rows, b, solveDirectly } = assemble(problem);
  const matrix = toCsr(rows);
  matrix.values = matrix.values.map((value) => Number(value.toPrecision(digits)));
  expect(
    relativeError((await solve({ shape: [20, 20], matrix, rhs: b })).solution, solveDirectly()),
  ).toBeLessThan(1e-7);
});

test.each([20, 64, 75])('a circulant matrix of reach 2 on %i points is solved', async (size) => {
  const rows = emptyRows(size);
  rows.forEach((_, i) =>
    [1, -16, 31, -16, 1].forEach((value, k) => addEntry(rows, i, (i + k - 2 + size) % size, value)),
  );
  const rhs = seeded(1).values(size);
  expect(
    relativeResidual(
      rows,
      (await solve({ shape: [size], matrix: toCsr(rows), rhs })).solution,
      rhs,
    ),
  ).toBeLessThan(1e-8);
});

test('a source that a side takes away again is balanced', async () => {
  const { solution } = await solve({
    shape: [2, 50],
    centering: 'cell',
    boundary: [{ neumann: -0.15 }, 'neumann'],
    rhs: 0.1 + 0.2,
  });
  expect(Math.max(...solution.map(Math.abs))).toBeLessThan(1e-15);
});

test('naming only the transfers works beside Robin sides', async () => {
  const problem = { shape: [63, 63], spacing: 1, rhs: 1, boundary: { robin: { alpha: 100 } } };
  expect((await solve(problem, { transfers: 'bspline:2:1' })).status).toBe('converged');
});

test.each<any>([{}, { order: 4 }, { coefficient: new Float64Array(64).fill(1e-310) }])(
  'units beyond float64 are refused with %j',
  async (rest) => {
    await expect(solve({ shape: [8, 8], rhs: 1, spacing: 1e-200, ...rest })).rejects.toThrow(
      'Change the units',
    );
  },
);

test.each<any>([null, { signal: new AbortController() }, { onIteration: 3 }, { out: [] }])(
  'the options %j are refused',
  async (options) => {
    await expect(solve({ shape: [3] }, {}, options)).rejects.toHaveProperty('name', 'InputError');
  },
);
