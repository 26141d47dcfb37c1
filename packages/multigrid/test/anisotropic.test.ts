import { describe, expect, test } from 'vitest';
import { predict, solve } from '../src/index.js';
import { logNormal } from './support/media.js';
import { relativeResidual, seeded, sizeOf } from './support/sparse.js';
import { powerRows } from './support/toeplitz.js';

const MASK = 'interpolatory:2,3:1';
const run = (shape: number[], keys: object, method: any) =>
  solve({ shape, rhs: seeded(1).values(sizeOf(shape)), ...keys }, method);
const dilationsOf = ({ levels }) => levels.slice(0, -1).map(({ dilation }) => dilation.join(''));

describe('anisotropic', () => {
  test.each([1, 0.3, 0.03, 1e-3, 1e-4])('converges at ε = %f, along either axis', async (weak) => {
    for (const coefficient of [
      [weak, 1],
      [1, weak],
    ]) {
      const small = await run([100, 71], { coefficient }, { anisotropic: MASK });
      const large = await run([400, 287], { coefficient }, { anisotropic: MASK });
      expect(large.iterations).toBeLessThanOrEqual(Math.min(15, small.iterations + 5));
      expect(large).toMatchObject({ warnings: [], method: { accelerator: 'cg' } });
      const rows = powerRows([100, 71], 2, coefficient);
      expect(relativeResidual(rows, small.solution, seeded(1).values(7100))).toBeLessThan(1e-7);
    }
  });

  test('faces the strong axis for as many levels as bring the anisotropy nearest to 1', async () => {
    // (9/4)² is nearer to 1/0.15 than (9/4)³ is.
    const weakFirst = await run([127, 127], { coefficient: [0.15, 1] }, { anisotropic: MASK });
    expect(dilationsOf(weakFirst).slice(0, 4)).toEqual(['23', '23', '22', '22']);
    const problem = { shape: [127, 127], coefficient: [1, 0.15] };
    expect(dilationsOf(await run([127, 127], problem, { anisotropic: MASK })).slice(0, 3)).toEqual([
      '32',
      '32',
      '22',
    ]);
    expect(predict(problem, { anisotropic: MASK }, { levels: 4 }).levels).toMatchObject([
      { dilation: [3, 2], smoother: 'line', lineAxes: [0] },
      { dilation: [3, 2], smoother: 'red-black' },
      { dilation: [2, 2] },
    ]);
  });

  test.each([1, 0.2, 1e-4])('takes order 4 at ε = %f', async (weak) => {
    const keys = { order: 4, coefficient: [1, weak] };
    const { iterations, solution } = await run([90, 77], keys, {
      anisotropic: 'interpolatory:2,3:2',
    });
    expect(iterations).toBeLessThanOrEqual(15);
    const rows = powerRows([90, 77], 4, keys.coefficient);
    expect(relativeResidual(rows, solution, seeded(1).values(6930))).toBeLessThan(1e-7);
  });

  test.each<[number[], object, string]>([
    [[30, 31, 32], { coefficient: [1, 50, 1] }, 'bspline:2:1*bspline:2:1*bspline:3:1'],
    [[60, 50], { coefficient: [1, 1e-3], boundary: ['dirichlet', 'neumann'] }, 'approximating:2,0'],
    [
      [60, 50],
      {
        stencil: [
          [0, 1, 0],
          [-1e-3, 2.002, -1e-3],
          [0, 1, 0],
        ],
      },
      MASK,
    ],
  ])('serves %j with %j', async (shape, keys, anisotropic) => {
    expect((await run(shape, keys, { anisotropic })).iterations).toBeLessThanOrEqual(15);
  });

  test.each<[object, object, RegExp]>([
    [{}, { anisotropic: 'bilinear' }, /unequal factors/],
    [{}, { anisotropic: MASK, transfers: 'bilinear' }, /cannot be a list or go with "transfers"/],
    [{ coefficient: logNormal([20, 20], 1) }, { anisotropic: MASK }, /one coefficient per axis/],
    [{}, { coarsenings: 12 }, /coarsenings is 12, but this grid can be coarsened only/],
  ])('refuses case %#', (keys, method, message) =>
    expect(run([20, 20], keys, method)).rejects.toThrow(message),
  );
});

describe('named transfers', () => {
  test("solve the problem of the paper's Table 4", async () => {
    const problem = { shape: [127, 71], coefficient: [0.001, 1], rhs: 1 };
    expect((await solve(problem, { transfers: MASK })).iterations).toBeLessThan(20);
  });

  test("go on with the planner's while the last level is large", async () => {
    const method = { transfers: [MASK, 'bilinear'] };
    const { levels, iterations } = await run([400, 500], { coefficient: [0.01, 1] }, method);
    expect(levels.slice(0, 2).map(({ transfer }) => transfer)).toEqual(method.transfers);
    expect(sizeOf(levels.at(-1)!.shape)).toBeLessThanOrEqual(40);
    expect(iterations).toBeLessThan(25);
    expect((await run([63, 80], {}, method)).levels).toHaveLength(3);
  });
});

test.each<[object, object]>([
  [{}, {}],
  [{}, { transfers: 'bilinear' }],
  [{}, { transfers: ['bilinear'] }],
  [{ coefficient: [0.01, 1] }, { anisotropic: MASK }],
  [{ order: 4 }, {}],
  [{ coefficient: logNormal([31, 40], 2) }, {}],
])('coarsenings sets the number of levels of case %#', async (keys, method) => {
  for (const coarsenings of [0, 1, 4]) {
    const { levels } = await run([31, 40], keys, { ...method, coarsenings });
    expect(levels).toHaveLength(coarsenings + 1);
  }
});
