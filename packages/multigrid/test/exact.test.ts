// The reference of the hard problems, against closed forms.
import { expect, test } from 'vitest';
import { solveExactly } from './support/exact.js';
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
