import { expect, test } from 'vitest';
import { predict, solve } from '../src/index.js';
import { relativeResidual, seeded, sizeOf } from './support/sparse.js';
import { toeplitzRows } from './support/toeplitz.js';

/** (2cos x − 2cos θ)², which vanishes at ±θ. */
const pairAt = (theta: number, c = 2 * Math.cos(theta)) => [1, -2 * c, 2 + c * c, -2 * c, 1];

test.each<[number[], any]>([
  [[4095], [1, 0, 2, 0, 1]],
  [[3000], [-1, 0, 2, 0, -1]],
  [[3000], [-1, 0, 0, 2, 0, 0, -1]],
  [[3000], pairAt(0.1)],
  [[3000], pairAt(2)],
  [[3000], [1, 0, 2.0001, 0, 1]],
  [[200], [1, -2, -1, 4, -1, -2, 1]],
  [
    [90, 77],
    [
      [-1, 0, -1],
      [0, 4, 0],
      [-1, 0, -1],
    ],
  ],
  [
    [90, 77],
    [
      [0, 0, -1, 0, 0],
      [1, 0, 4, 0, 1],
      [0, 0, -1, 0, 0],
    ],
  ],
])('on %j, the zeros of %j are all served', async (shape, stencil) => {
  const rhs = seeded(1).values(sizeOf(shape));
  const { iterations, solution, levels } = await solve({ shape, stencil, rhs });
  expect(iterations).toBeLessThanOrEqual(16);
  expect(levels[0].transfer).toMatch(/mask for \d zeros/);
  expect(relativeResidual(toeplitzRows(shape, stencil), solution, rhs)).toBeLessThan(1e-7);
});

test('predict knows their masks, and sees that a B-spline misses a zero', () => {
  const problem = { stencil: [1, 0, 2, 0, 1] };
  expect(predict(problem)).toMatchObject({ optimal: true, method: { dilation: [3] } });
  expect(predict(problem, { transfers: 'bspline:2:1' }).failures[0]).toMatch(/vanishes at -?0.5π/);
});

test('a curve of zeros is refused at once, unless the grid is small enough to solve exactly', async () => {
  const stencil = [
    [-1, 0, 0],
    [0, 2, 0],
    [0, 0, -1],
  ];
  await expect(solve({ shape: [500, 500], stencil, rhs: 1 })).rejects.toThrow(
    /vanishes at many frequencies/,
  );
  expect((await solve({ shape: [30, 30], stencil, rhs: 1 })).levels).toHaveLength(1);
});
