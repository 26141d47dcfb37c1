// The Delaunay triangles of random points are slivers along their hull.
import Delaunator from 'delaunator';
import { expect, test } from 'vitest';
import { createSolver } from '../src/index.js';
import { addEntry, emptyRows, seeded, times, toCsr, worstError } from './support/sparse.js';

function mesh(seed: number, count: number, spread: number) {
  const random = seeded(seed);
  const points = new Float64Array(2 * count).map(() => random.next());
  const { triangles } = new Delaunator(points);
  const rows = emptyRows(count);
  for (let first = 0; first < triangles.length; first += 3) {
    const k = Math.exp(spread * random.normal());
    for (let corner = 0; corner < 3; corner++) {
      const [apex, a, b] = [0, 1, 2].map((step) => triangles[first + ((corner + step) % 3)]);
      const [[ax, ay], [bx, by]] = [a, b].map((end) =>
        [0, 1].map((axis) => points[2 * end + axis] - points[2 * apex + axis]),
      );
      // Short numbers add up exactly, so the rows sum to 0.
      const cotangent = (ax * bx + ay * by) / Math.abs(ax * by - ay * bx);
      const link = Math.round(2 ** 20 * k * cotangent) / 2 ** 21;
      for (const [row, other] of [
        [a, b],
        [b, a],
      ]) {
        addEntry(rows, row, row, link);
        addEntry(rows, row, other, -link);
      }
    }
  }
  return { rows, points };
}

test.each([
  [1, 0, 'a film'],
  [2, 1, 'a film'],
  [3, 0, 'a mass'],
  [4, 0, 'nothing'],
  [5, 2, 'nothing'],
])(
  'mesh %i, with a spread of %i and held by %s, takes at most 40 iterations',
  async (seed, spread, hold) => {
    const count = 30_000;
    const { rows, points } = mesh(seed, count, spread);
    rows.forEach((_, row) => {
      if (hold === 'a film' && points[2 * row] < 0.01) addEntry(rows, row, row, 1);
      if (hold === 'a mass') addEntry(rows, row, row, 2 ** -12);
    });
    const wave = Float64Array.from(
      rows,
      (_, row) => Math.sin(5 * points[2 * row]) + points[2 * row + 1],
    );
    const mean = wave.reduce((a, b) => a + b) / count;
    const exact = wave.map((value) => value - mean);
    const solver = await createSolver({ matrix: toCsr(rows) });
    const { solution, iterations, warnings } = await solver.solve(times(rows, exact));
    expect(worstError(solution, exact)).toBeLessThan(1e-7);
    expect(iterations).toBeLessThanOrEqual(40);
    expect(warnings).toEqual([]);

    const other = Float64Array.from(exact).reverse();
    const [one, two] = [await solver.precondition(exact), await solver.precondition(other)];
    const dot = (u: Float64Array, v: Float64Array) =>
      u.reduce((sum, own, k) => sum + own * v[k], 0);
    expect(Math.abs(dot(one, other) - dot(two, exact))).toBeLessThan(1e-9 * dot(one, exact));
    solver.dispose();
  },
);
