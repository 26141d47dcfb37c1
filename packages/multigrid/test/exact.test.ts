// The reference of the hard problems, against closed forms.
import { expect, test } from 'vitest';
import { solveExactly, stepExactly } from './support/exact.js';
import { bilinearElements, scaledSystem } from './support/matrices.js';
import { throughFlow } from './support/media.js';
import { relativeError, sample } from './support/sparse.js';

test.each([1e-6, 1e-12, 1e-14])('layers of k = %d conduct as resistors in series', (k) => {
  const coefficient = sample([5, 21], ([, column]) => ([1, 3, 5, 10].includes(column) ? k : 1));
  const { inflow } = solveExactly(throughFlow([5, 21], coefficient));
  const flux = 5 / (17 + 4 / k);
  expect(relativeError([inflow(1, 0), inflow(1, 1)], [flux, -flux])).toBeLessThan(1e-15);
});

test.each([1e-6, 1e-14])('a dipole sends nothing through a link of k = %d', (k) => {
  const { solution, sensitivity } = solveExactly({
    ...throughFlow([6], Float64Array.of(3, 3, 3, k, 7, 7)),
    boundary: 'neumann',
    rhs: [0.3, 0, -0.3, 0, 0, 0],
  });
  expect(relativeError(solution, [0.15, 0.05, -0.05, -0.05, -0.05, -0.05])).toBeLessThan(1e-15);
  expect(sensitivity).toBeGreaterThan(1e-17 / k);
});

test('a face’s factor, its resistance and a contact lie in series with the cells', () => {
  const shape = [3, 6];
  const along = (values: number[]) => sample(shape, ([, column]) => values[column]);
  const { inflow } = solveExactly({
    ...throughFlow(shape, 2, [5, 1]),
    faces: {
      factor: [1, along([1, 0.25, 1, 1, 1, 0])],
      resistance: [0, along([0, 3, 0, 7, 0, 9])],
    },
    contacts: { where: along([1, 1, 1, 1, 2, 1]), resistances: { '2:1': 1e12 } },
  });
  expect(inflow(1, 0) * (2.5 + 4 * 3.5 + 7 + 2e12)).toBeCloseTo(15, 13);
});

test('a surface, an exchange and a floating terminal carry one flow, far from u = 0', () => {
  const { flows, terminals } = solveExactly({
    ...throughFlow([6], Float64Array.of(0, 1, 1, 0, 1e-12, 1)),
    boundary: 'neumann',
    surface: { robin: { alpha: 4, value: 4 * 301 } },
    terminals: { where: [0, 0, 0, 7, 0, 0], totals: { 7: 0 } },
    exchanges: [{ name: 'river', conductance: [0, 0, 0, 0, 0, 0.5], value: 300 }],
  });
  const flow = 1 / (0.25 + 2 + 1e12 + 0.5 + 2);
  expect(flows.get('surface')! / flow).toBeCloseTo(1, 14);
  expect(flows.get('exchange river')! / flow).toBeCloseTo(-1, 14);
  expect(terminals[0].value).toBeCloseTo(301 - 2.25 * flow, 12);
});

test('each Euler step divides a mode by 1 + λ·Δt', () => {
  const shape = [40, 9];
  const initial = sample(shape, ([i]) => Math.cos((2 * Math.PI * i) / 40));
  const transient = { times: [3, 10], storage: 2, initial };
  const [, last] = stepExactly({ ...throughFlow(shape), boundary: 'periodic', transient });
  const rate = 1 - Math.cos((2 * Math.PI) / 40);
  const exact = initial.map((value) => value / (1 + 3 * rate) / (1 + 7 * rate));
  expect(relativeError(last.solution, exact)).toBeLessThan(1e-14);
});

test('scaled elements of one k give a straight line', () => {
  const shape = [9, 6];
  const { rows, b } = bilinearElements(shape, new Float64Array(50).fill(3), 3);
  const factors = b.map((_, row) => 2 ** (row % 31));
  const u = scaledSystem(shape, rows, b, factors).exact.map((value, row) => value * factors[row]);
  expect(
    relativeError(
      u,
      sample(shape, ([i]) => (9 - i) / 10),
    ),
  ).toBeLessThan(1e-13);
});
