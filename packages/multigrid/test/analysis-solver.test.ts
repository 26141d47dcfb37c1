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
  const rhs = exact.map(
    (value) => (2 - 2 * Math.cos((2 * Math.PI) / rows) + (problem.reaction ?? 0)) * value,
  );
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
  const tensor = {
    tensor: [
      [1, 0.6],
      [0.6, 0.8],
    ],
  };
  it.each<any>([
    { shape: [1023, 1023] },
    { coefficient: [1e-3, 1] },
    { shape: [48, 63, 40], coefficient: [1, 1, 0.01] },
    { shape: [64, 96], coefficient: [0.01, 1], boundary: 'periodic', reaction: 1 },
    { order: 4 },
    { coefficient: tensor },
    {
      coefficient: {
        tensor: [
          [1, 0.1],
          [0.1, 8],
        ],
      },
    },
    { coefficient: [1, 50], method: { coarse: 'galerkin' } },
  ])('analyses what the solver runs on %j', async (keys) => {
    const problem = { shape: [127, 127], rhs: 1, ...keys };
    const { levels, method } = await solve(problem, { tolerance: 1e-2 });
    const prediction = predict(problem, {}, { levels: 3 });
    expect(prediction.method).toMatchObject({
      coarse: method.coarse,
      accelerator: method.accelerator,
    });
    const ofMethod = ({ transfer, dilation, smoother, sweeps, lineAxes }: any) => ({
      transfer,
      dilation,
      smoother,
      sweeps,
      lineAxes,
    });
    expect(prediction.levels!.map(ofMethod)).toEqual(levels.slice(0, 2).map(ofMethod));
  });

  // Without a reaction, Galerkin levels pin one point, which acts as a boundary.
  it.each<any>([
    [{}, { removeMean: true }],
    [{ accelerator: 'none', coarse: 'galerkin' }, { reaction: 1e-3 }],
  ])("has the rate of the solver's cycle on a periodic grid, with %j", async (method, keys) => {
    const problem = { shape: [64, 64], spacing: 1, boundary: 'periodic', ...keys };
    const { levels } = await solve({ ...problem, rhs: 0 }, method);
    const measured = await measureFactor(problem, { ...method, precision: 'double' }, 60);
    const { cycleFactor } = predict(problem, method, { levels: levels.length });
    expect(Math.abs(cycleFactor! - measured)).toBeLessThan(0.005);
  });
});
