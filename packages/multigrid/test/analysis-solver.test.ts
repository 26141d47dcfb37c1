import { toScheme } from '@anisogrid/subdivision';
import { describe, expect, it } from 'vitest';
import { createSolver, predict, solve } from '../src/index.js';

const noise = (shape) =>
  Float64Array.from({ length: shape.reduce((size, length) => size * length) }, (_, at) =>
    Math.sin(at * at * Math.SQRT2),
  );

function rescaled(vector) {
  const mean = vector.reduce((sum, value) => sum + value) / vector.length;
  const length = Math.sqrt(vector.reduce((sum, value) => sum + (value - mean) ** 2, 0));
  return { length, vector: vector.map((value) => (value - mean) / length) };
}

/** The solver's error reduction per cycle in the long run, by running one cycle at a time on an error. */
async function measureFactor(problem, method, cycles) {
  const solver = await createSolver(problem, { ...method, maxIterations: 1, tolerance: 0 });
  // An exact solution far larger than the error, since the solver drops a guess that is worse than 0.
  const [rows, columns] = problem.shape;
  const exact = noise(problem.shape).map(
    (_, at) => 1e3 * Math.cos((2 * Math.PI * Math.floor(at / columns)) / rows),
  );
  const rhs = exact.map((value) => (2 - 2 * Math.cos((2 * Math.PI) / rows)) * value);
  let error = rescaled(noise(problem.shape));
  let logarithms = 0;
  for (let cycle = 0; cycle < cycles; cycle++) {
    const guess = exact.map((value, at) => value + error.vector[at]);
    const { solution } = await solver
      .solve(rhs, { guess })
      .catch((failure) => failure.result ?? Promise.reject(failure));
    error = rescaled(solution.map((value, at) => value - exact[at]));
    if (cycle >= cycles - 20) logarithms += Math.log(error.length);
  }
  solver.dispose();
  return Math.exp(logarithms / 20);
}

describe("predict, against the solver's two-grid cycle on a periodic grid", () => {
  it.each([
    ['bilinear', 'jacobi', 6, 'rediscretize'],
    ['kobbelt', 'jacobi', 6, 'rediscretize'],
    ['interpolatory:2,3:2', 'jacobi', 6, 'rediscretize'],
    ['interpolatory:2,5:1', 'jacobi', 6, 'rediscretize'],
    ['approximating:3,0', 'jacobi', 6, 'rediscretize'],
    ['bicubic-bspline', 'richardson', 2, 'galerkin'],
    ['bilinear', 'red-black', 1, 'galerkin'],
    ['interpolatory:2,3:1', 'red-black', 1, 'rediscretize'],
  ])('%s with %s', async (transfer, smoother, sweeps, coarse) => {
    const shape = toScheme(transfer).dilation.map((factor) => 24 * factor);
    const problem = { shape, spacing: 1, boundary: 'periodic', removeMean: true };
    const method = { transfers: [transfer], smoother, sweeps, coarse, accelerator: 'none' };
    const measured = await measureFactor(problem, method, 150);
    expect(predict(problem, method).twoGridFactor).toBeCloseTo(measured, 2);
  });
});

describe('predict, with no method named', () => {
  it.each([{}, { coefficient: [1e-3, 1] }, { order: 4 }])(
    'analyses what the solver runs on %j',
    async (keys) => {
      const problem = { shape: [63, 63], rhs: 1, ...keys };
      const { levels, method } = await solve(problem, { tolerance: 1e-6 });
      expect(predict(problem).method).toMatchObject({
        dilation: levels[0].dilation,
        smoother: levels[0].smoother,
        coarse: method.coarse,
        accelerator: method.accelerator,
      });
    },
  );
});
