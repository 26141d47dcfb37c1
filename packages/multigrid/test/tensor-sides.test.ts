// A linear u is exact beside every kind of side, whatever the tensor.
import { describe, expect, test } from 'vitest';
import { faceFlows, solve } from '../src/index.js';
import { largestOf, minus, sample, seeded, worstError } from './support/sparse.js';

describe.each(['cell', 'vertex'] as const)('with %s centring', (centering) => {
  test.each([10, 100, 1e4])('a sealed strip of anisotropy %d passes det K/K₁₁', async (ratio) => {
    const [a, b] = [(1 + 1 / ratio) / 2, (1 - 1 / ratio) / 2];
    for (const n of [16, 64]) {
      const y = sample([n], ([j]) => (centering === 'cell' ? (j + 0.5) / n : j / (n - 1)));
      const held = (level: number) => ({ dirichlet: y.map((at) => level + (at * b) / a) });
      const { inflow } = await solve({
        shape: [n, n],
        centering,
        spacing: 'unit-box',
        coefficient: {
          tensor: [
            [a, b],
            [b, a],
          ],
        },
        boundary: [{ low: held(1), high: held(0) }, 'neumann'],
      });
      expect(inflow![0][0] / (a - (b * b) / a)).toBeCloseTo(1, 5);
    }
  });
});

/** A tensor of anisotropy up to 1e4, and sides of every kind whose values are those of one linear u. */
function linearProblem(seed: number) {
  const random = seeded(seed);
  const shape = Array.from({ length: random.integer(2, 3) }, () => random.pick([1, 2, 3, 6, 13]));
  const axes = [...shape.keys()];
  const floor = random.pick([1, 1e-2, 1e-4]);
  const [first, second] = [0, 1].map(() => random.values(shape.length));
  const tensor = axes.map((a) =>
    axes.map((b) => first[a] * first[b] + floor * (second[a] * second[b] + Number(a === b))),
  );
  // Only the Schur complement then joins these two axes.
  if (shape.length === 3 && random.next() < 0.2) {
    const removed = tensor[0][1];
    [tensor[0][1], tensor[1][0]] = [0, 0];
    for (const a of [0, 1]) tensor[a][a] += Math.abs(removed);
  }
  const isEven = random.next() < 0.5;
  const spacing = shape.map((length, axis) =>
    random.values(length).map((value) => (isEven ? 1 + axis : 3 ** value)),
  );
  const periodic = shape.findIndex((length) => length > 1 && random.next() < 0.2);
  const slope = axes.map((axis) => (axis === periodic ? 0 : random.normal()));
  const flux = tensor.map((row) => row.reduce((sum, k, b) => sum - k * slope[b], 0));

  // An index of −½ is the low side.
  const coordinate = (axis: number, index: number) =>
    spacing[axis].reduce(
      (sum, width, i) => sum + width * Math.max(0, Math.min(1, index + 0.5 - i)),
      0,
    );
  const uAt = (index: number[]) =>
    index.reduce((sum, i, axis) => sum + slope[axis] * coordinate(axis, i), 5);
  const side = (axis: number, end: number) => {
    const u = sample(shape.toSpliced(axis, 1), (index) =>
      uAt(index.toSpliced(axis, 0, end * shape[axis] - 0.5)),
    );
    const inflow = (1 - 2 * end) * flux[axis];
    const alpha = u.map(() => 10 ** random.integer(-2, 2));
    return random.pick([
      { dirichlet: u },
      { neumann: inflow },
      { neumann: inflow },
      { robin: { alpha, value: u.map((value, place) => inflow + alpha[place] * value) } },
    ]);
  };
  const boundary = axes.map((axis) =>
    axis === periodic ? 'periodic' : { low: side(axis, 0), high: side(axis, 1) },
  );
  const exact = sample(shape, uAt);
  const held = random.integer(0, exact.length - 1);
  const isSealed = boundary.every(
    (sides: any) => !sides.low || ('neumann' in sides.low && 'neumann' in sides.high),
  );
  const fixed =
    isSealed || random.next() < 0.2
      ? { where: exact.map((_, p) => Number(p === held)), value: exact }
      : undefined;
  const faces = axes.map((axis) =>
    sample(shape.with(axis, shape[axis] + 1), (index) =>
      index.reduce(
        (flow, i, other) => (other === axis ? flow : flow * spacing[other][i]),
        flux[axis],
      ),
    ),
  );
  const problem: any = {
    shape,
    centering: 'cell',
    spacing,
    coefficient: { tensor },
    boundary,
    fixed,
  };
  return { problem, exact, faces };
}

test.each([...Array(60).keys()])(
  'a linear u and its flows are exact on cells, seed %i',
  async (seed) => {
    const { problem, exact, faces } = linearProblem(seed);
    const { solution, inflow, fixedInflow = 0 } = await solve(problem, { tolerance: 1e-11 });
    expect(worstError(solution, exact)).toBeLessThan(1e-8);
    const totals = faces.map(
      (flows, axis) => flows.reduce((a, b) => a + b) / (problem.shape[axis] + 1),
    );
    const misses = minus(
      [...inflow!.flat(), fixedInflow],
      [...totals.flatMap((total) => [total, -total]), 0],
    );
    expect(largestOf(misses)).toBeLessThan(1e-7 * largestOf(totals));
    const found = faceFlows(problem, exact).flatMap((flows) => [...flows]);
    expect(
      worstError(
        found,
        faces.flatMap((flows) => [...flows]),
      ),
    ).toBeLessThan(1e-9);
  },
);
