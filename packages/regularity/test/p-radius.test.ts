import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { pRadius } from '../src/index.js';
import { disguise, golden, goldenRatio, randomFamily } from './helpers.js';

/** The spectral radius of the mean of the p-th Kronecker powers, assembled in full. */
function assembled(family: number[][][], p: number) {
  const mean = family
    .map((rows) =>
      new Array(p).fill(new Matrix(rows)).reduce((all, to) => all.kroneckerProduct(to)),
    )
    .reduce((sum, power) => sum.add(power))
    .div(family.length);
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(mean);
  return (
    Math.max(...realEigenvalues.map((to, i) => Math.hypot(to, imaginaryEigenvalues[i]))) ** (1 / p)
  );
}

async function radiusOf(family: any, p: number) {
  const { radius, status } = await pRadius(family, p);
  expect(status).toBe('closed');
  return radius!;
}

describe('the p-radius', () => {
  it('has its published value', async () => {
    const pair = [
      [
        [-1, -1],
        [-4, 0],
      ],
      [
        [3, 3],
        [-2, 1],
      ],
    ];
    expect(await radiusOf(pair, 2)).toBeCloseTo(3.234535151244, 11);
  });

  it.each([
    [2, 3, 2],
    [3, 3, 4],
    [2, 2, 6],
    [2, 10, 2],
    [1, 5, 2],
  ])(
    'of %i matrices of %i rows, with p = %i, is that of the Kronecker powers',
    async (count, size, p) => {
      const family = randomFamily(count, size, size + p);
      expect((await radiusOf(family, p)) / assembled(family, p)).toBeCloseTo(1, 10);
    },
  );

  it('of one large matrix is its spectral radius', async () => {
    const family = randomFamily(1, 40, 3);
    expect((await radiusOf(family, 2)) / assembled(family, 1)).toBeCloseTo(1, 9);
  });

  it('counts repeats and zeros in the mean', async () => {
    expect(await radiusOf([[[2]], [[2]], [[-1]], [[0]]], 2)).toBeCloseTo(1.5, 14);
    expect(
      await radiusOf(
        [
          [
            [0, 1],
            [0, 0],
          ],
        ],
        4,
      ),
    ).toBe(0);
  });

  it('loses no digits to a Jordan chain, or to huge entries', async () => {
    const chain = (value: number) => [
      [value, 1, 0],
      [0, value, 1],
      [0, 0, value],
    ];
    expect(await radiusOf(disguise([chain(1), chain(7)]), 2)).toBeCloseTo(5, 13);
    const huge = golden.map((rows) => rows.map((row) => row.map((entry) => 1e200 * entry)));
    expect((await radiusOf(huge, 8)) / 1e200).toBeCloseTo(await radiusOf(golden, 8), 12);
  });

  it('rises towards the joint spectral radius', async () => {
    let last = 0;
    for (const p of [2, 4, 16, 64]) {
      const radius = await radiusOf(golden, p);
      expect(radius).toBeGreaterThan(Math.max(last, goldenRatio / 2 ** (1 / p)));
      expect((last = radius)).toBeLessThan(goldenRatio);
    }
  });

  it('says when it had no time', async () => {
    expect(await pRadius(golden, 2, { timeLimit: 0 })).toMatchObject({
      radius: null,
      status: 'time-limit',
    });
  });

  it.each([
    [golden, 3, /even/],
    [golden, 0, /even/],
    [golden, '2', /even/],
    [randomFamily(2, 12, 1), 8, /too large/],
  ])('refuses bad input, case %#', async (family, p, message) => {
    await expect(pRadius(family, p as number)).rejects.toThrow(message);
  });
});
