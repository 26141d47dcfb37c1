import { expect, test } from 'vitest';
import { conductance, effective, faceFlows, solve } from '../src/index.js';
import { exactConductances } from './support/exact.js';
import { sample, seeded } from './support/sparse.js';

test('layers with a contact resistance are exact, and within their bounds', async () => {
  const coefficient = sample([5, 12], ([, column]) => (column % 6 < 3 ? 1 : 2));
  const options = { axes: [1], labels: '1=1,2=4', contacts: '1:2=0.5' };
  const [{ flux, fluxBounds }] = (await effective({ shape: [5, 12], coefficient }, options)).axes;
  const exact = 5 / (6 + 6 / 4 + 3 * 0.5);
  expect(flux).toBeCloseTo(exact, 9);
  expect(fluxBounds![0]).toBeLessThanOrEqual(exact);
  expect(fluxBounds![1]).toBeGreaterThanOrEqual(exact);
});

test('a thin fin tends to its closed form', async () => {
  const errors: number[] = [];
  for (const cells of [50, 200]) {
    // Its thickness is one cell, and the film is scaled to keep m = 2.
    const shape = [3, cells];
    const { inflow, surfaceInflow } = await solve({
      shape,
      coefficient: sample(shape, ([row]) => Number(row === 1)),
      boundary: ['neumann', { low: { dirichlet: 1 }, high: 'neumann' }],
      surface: { robin: { alpha: 2 / cells } },
    });
    expect(surfaceInflow! / inflow![1][0]).toBeCloseTo(-1, 7);
    errors.push(Math.abs((cells * inflow![1][0]) / (2 * Math.tanh(2)) - 1));
  }
  expect(errors[1]).toBeLessThan(Math.min(1e-4, errors[0] / 10));
});

test('conductances and the flows through faces honour faces, contacts, a surface and exchanges', async () => {
  const random = seeded(2);
  const shape = [6, 7];
  const field = () => random.values(42).map((r) => 4 ** r);
  const only = (labels: Record<number, number>) => field().map((_, cell) => labels[cell] ?? 0);
  const river = only({ 30: 2 });
  const problem = {
    ...{ shape, spacing: 1, coefficient: field().fill(0, 17, 19) },
    faces: { factor: shape.map(field), resistance: shape.map(field) },
    contacts: { where: field().map((r) => 1 + Number(r > 1)), resistances: { '1:2': 0.7 } },
    surface: { robin: { alpha: 2, value: 1 } },
    exchanges: [{ name: 'river', conductance: river, value: 3 }],
    terminals: { where: only({ 8: 1, 33: 2 }), values: { 1: 1, 2: 0 } },
  };
  const exact = exactConductances(problem).flat();
  const { matrix } = await conductance(problem);
  matrix.flat().forEach((entry, k) => expect(entry / exact[k]).toBeCloseTo(1, 6));

  const { solution } = await solve(problem, { tolerance: 1e-12 });
  const [down, across] = faceFlows(problem, solution);
  solution.forEach((u, cell) => {
    if ([8, 33, 17, 18].includes(cell)) return;
    const face = cell + Math.floor(cell / 7);
    const gain = down[cell] - down[cell + 7] + across[face] - across[face + 1];
    expect(gain + river[cell] * (3 - u)).toBeCloseTo(0, 9);
  });
});
