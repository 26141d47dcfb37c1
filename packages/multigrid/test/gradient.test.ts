import { expect, test } from 'vitest';
import { createSolver, effective } from '../src/index.js';
import { solveExactly } from './support/exact.js';
import { largestOf, minus, type Random, seeded, sizeOf } from './support/sparse.js';

const STEP = 1e-5;

/** Central differences by each value of a field that is not 0. */
async function differences(field: Float64Array, measure: () => number | Promise<number>) {
  const found = field.map(() => 0);
  for (const [cell, value] of field.slice().entries()) {
    for (const sign of value === 0 ? [] : [1, -1]) {
      field[cell] = value * (1 + sign * STEP);
      found[cell] += (sign * (await measure())) / (2 * STEP * value);
    }
    field[cell] = value;
  }
  return found;
}

const expectClose = (found: Float64Array, wanted: Float64Array) =>
  expect(largestOf(minus(found, wanted))).toBeLessThan(1e-5 * largestOf(wanted));

const positives = (random: Random, size: number) => random.values(size).map((r) => 3 ** r);

test.each(Array.from({ length: 12 }, (_, seed) => seed))(
  'the gradient matches differences of a direct solve: seed %i',
  async (seed) => {
    const random = seeded(seed);
    const shape = random.pick([
      [6, 5],
      [3, 3, 4],
    ]);
    const field = () => positives(random, sizeOf(shape));
    const only = (labels: Record<number, number>) => field().map((_, cell) => labels[cell] ?? 0);
    const fields = seed % 2 ? shape.map(field) : [field()];
    const isOnVertices = seed % 4 === 0;
    if (!isOnVertices) for (const k of fields) k[12] = 0;
    const sides = { low: { dirichlet: 2 }, high: { robin: { alpha: 0.7, value: 1 } } };
    const problem: any = {
      ...{ shape, rhs: field(), reaction: field(), coefficient: seed % 2 ? fields : fields[0] },
      boundary: shape.map(() => random.pick<any>([sides, 'periodic', { neumann: 1 }])),
      fixed: { where: only({ 9: 1 }), value: 3 },
      ...(isOnVertices
        ? { centering: 'vertex' }
        : {
            spacing: shape.map((length) => positives(random, length)),
            faces: { factor: shape.map(field), resistance: shape.map(field) },
            surface: { robin: { alpha: 2, value: -1 } },
            exchanges: [{ name: 'river', conductance: only({ 3: 2 }), value: 5 }],
            terminals: { where: only({ 6: 1, 7: 1, 23: 2 }), totals: { 1: 2 }, values: { 2: 1 } },
          }),
    };
    const weights = random.values(sizeOf(shape));
    const measure = () =>
      solveExactly(problem).solution.reduce((sum, u, cell) => sum + u * weights[cell], 0);
    const solver = await createSolver(problem);
    const { solution } = await solver.solve();
    const gradient = await solver.gradient(solution, weights);
    expect((await solver.solve()).solution).toEqual(solution);
    solver.dispose();
    for (const [axis, found] of [gradient.coefficient].flat().entries())
      expectClose(found, await differences(fields[axis], measure));
    expectClose(gradient.rhs, await differences(problem.rhs, measure));
    expectClose(gradient.reaction, await differences(problem.reaction, measure));
  },
);

test.each([{}, { periodic: true }, { sides: 'periodic' as const }])(
  'so does that of the effective coefficient: %o',
  async (options) => {
    const coefficient = positives(seeded(1), 12).fill(0, 5, 6);
    const medium = { shape: [3, 4], spacing: [1, 0.5], coefficient };
    const asked = { ...options, axes: [1], method: { tolerance: 1e-12 } };
    const [{ gradient }] = (await effective(medium, { ...asked, gradient: true })).axes;
    const measure = async () => (await effective(medium, asked)).axes[0].effectiveCoefficient;
    expectClose(gradient!, await differences(coefficient, measure));
  },
);
