import { toScheme } from '@anisogrid/subdivision';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bestWeight, errorSymbol, predict, rankSchemes } from '../src/analysis/index.js';
import { spectralRadius } from '../src/analysis/spectral-radius.js';
import { measureFactor, starStencil } from './analysis-periodic.js';

const poisson = { shape: [255, 255] };
const paperSchemes = [
  ...['bilinear', 'bicubic-bspline', 'kobbelt'],
  ...['2,3:1', '2,3:2', '2,3:3', '2,5:1', '2,5:2'].map((name) => `interpolatory:${name}`),
  ...['2,0', '2,1', '3,0', '3,1', '3,2'].map((name) => `approximating:${name}`),
];
const expectWithin = (actual, expected, tolerance) =>
  expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThan(tolerance);

describe('the five-point Laplacian', () => {
  it.each([
    ['jacobi', 0.6, [0.6, 0.36, 0.216, 0.137]],
    ['gauss-seidel', 0.5, [0.4, 0.193, 0.119, 0.084]],
    ['red-black', 0.25, [0.25, 0.074, 0.053, 0.041]],
  ])('has the textbook factors with %s', (smoother, smoothing, factors) => {
    factors.forEach((factor, index) => {
      const before = Math.ceil((index + 1) / 2);
      const sweeps = { before, after: index + 1 - before };
      const prediction = predict(poisson, { transfers: 'bilinear', smoother, sweeps });
      expectWithin(prediction.smoothingFactor, smoothing, 1e-4);
      expectWithin(prediction.twoGridFactor, factor, 1e-3);
    });
  });

  it.each([
    ['symmetric-gauss-seidel', [255, 255], 1 / 4],
    ['richardson', [255, 255], 3 / 4],
    ['jacobi', [255], 1 / 3],
    ['jacobi', [31, 31, 31], 5 / 7],
    ['gauss-seidel', [255], 1 / Math.sqrt(5)],
    ['gauss-seidel', [31, 31, 31], (4 + Math.sqrt(5)) / 11],
    ['red-black', [31, 31, 31], 4 / 9],
  ])('has the known smoothing factor with %s on %j', (smoother, shape, factor) => {
    expectWithin(
      predict({ shape }, { smoother, transfers: 'bspline:2:1' }).smoothingFactor,
      factor,
      1e-4,
    );
  });

  it('counts the work of a V(1,1) cycle', () => {
    const { workPerCycle, workPerDigit } = predict(poisson, { smoother: 'jacobi', sweeps: 1 });
    expect(workPerCycle).toBeCloseTo(((3 * 5 + (2 * 9) / 4) / 5) * (4 / 3), 12);
    expect(workPerDigit).toBeCloseTo(workPerCycle / -Math.log10(0.36), 4);
    expect(predict(poisson, { sweeps: 1, coarse: 'galerkin' }).workPerCycle).toBeCloseTo(
      (19.5 + 31.5 / 3) / 5,
      12,
    );
  });
});

describe('against a cycle on a periodic grid', () => {
  const jacobi = [{ colorOf: () => 0 }];
  const redBlack = [{ colorOf: (point) => point.reduce((sum, index) => sum + index) % 2 }];
  const multicolor = (period) => [
    { colorOf: ([row, column]) => (row % period) * period + (column % period) },
  ];

  describe.each([
    [12, 1],
    [2, 1],
    [2, 1e-2],
  ])('%i Jacobi sweeps at ε = %f', (sweeps, epsilon) => {
    it.each(paperSchemes)('%s', (transfer) => {
      const strengths = [epsilon, 1];
      const { dilation } = toScheme(transfer);
      const measured = measureFactor({
        coarseShape: [24, 16],
        stencil: starStencil(strengths),
        coarseStencil: starStencil(
          strengths.map((strength, axis) => strength / dilation[axis] ** 2),
        ),
        ...{ transfer, passes: jacobi, weight: 0.8, sweeps },
      });
      const method = { transfers: transfer, smoother: 'jacobi', sweeps: sweeps / 2 };
      const predicted = predict({ shape: [9, 9], coefficient: strengths }, method).twoGridFactor;
      expectWithin(predicted, measured, 0.005);
    });
  });

  const rotated = [
    ...starStencil([1, 2]),
    ...[-1, 1].flatMap((a) => [-1, 1].map((b) => ({ offset: [a, b], weight: 0.3 * a * b }))),
  ];
  it.each([
    [
      'red-black with mixed dilations',
      {},
      'interpolatory:2,3:2',
      'red-black',
      starStencil([1, 1]),
      redBlack,
    ],
    [
      'a mask of even length',
      {},
      'bspline:2:2*bspline:2:2',
      'red-black',
      starStencil([1, 1]),
      redBlack,
    ],
    [
      'semi-coarsening',
      { coefficient: [0.1, 1] },
      'bspline:1:1*bspline:3:1',
      'red-black',
      starStencil([0.1, 1]),
      redBlack,
    ],
    [
      'nine colours at order 4',
      { order: 4 },
      'bicubic-bspline',
      'red-black',
      starStencil([1, 1], [1, -4, 6, -4, 1]),
      multicolor(3),
    ],
    [
      'a tensor',
      {
        coefficient: {
          tensor: [
            [1, -0.6],
            [-0.6, 2],
          ],
        },
      },
      'bilinear',
      'red-black',
      rotated,
      multicolor(2),
    ],
    [
      'zebra lines',
      { coefficient: [1, 0.3] },
      'interpolatory:2,3:1',
      'line',
      starStencil([1, 0.3]),
      [0, 1].map((along) => ({ along, colorOf: (point) => point[1 - along] % 2 })),
    ],
    [
      'three axes',
      { shape: [9, 9, 9] },
      'bspline:2:1*bspline:2:1*bspline:3:1',
      'red-black',
      starStencil([1, 1, 1]),
      redBlack,
    ],
  ])('%s, with Galerkin', (_, problem, transfer, smoother, stencil, passes) => {
    const coarseShape = problem.shape ? [6, 6, 6] : [12, 12];
    const measured = measureFactor({
      coarseShape,
      stencil,
      transfer,
      passes,
      weight: 1.1,
      sweeps: 1,
      cycles: 60,
    });
    const method = {
      transfers: transfer,
      smoother,
      weight: 1.1,
      sweeps: { before: 1, after: 0 },
      coarse: 'galerkin',
    };
    const predicted = predict({ shape: [9, 9], ...problem }, method).twoGridFactor;
    // So small a grid has no frequency right at the peak.
    expectWithin(predicted, measured, 0.01);
  });
});

describe('problems', () => {
  it('coarsens along the strong axis, as the spacing or the coefficient makes it', () => {
    expect(predict({ shape: [127, 63] }).method.dilation).toEqual([2, 1]);
    expect(predict({ shape: [63, 63], coefficient: [0.25, 1] }).method.dilation).toEqual([1, 2]);
    expect(predict({ shape: [1023, 63], spacing: 1 }).method.dilation).toEqual([2, 2]);
  });

  it('names the frequency that a point smoother leaves', () => {
    const { worstFrequency, twoGridFactor } = predict(
      { ...poisson, coefficient: [1, 1e-4] },
      { transfers: 'bilinear' },
    );
    expect(twoGridFactor).toBeGreaterThan(0.99);
    expect(Math.abs(worstFrequency[0])).toBeLessThan(0.02);
    expect(Math.abs(worstFrequency[1])).toBeGreaterThan(1.5);
  });

  it('treats a stencil like the equation that it spells', () => {
    for (const coarse of ['galerkin', 'rediscretize']) {
      const method = { transfers: 'bspline:2:3', smoother: 'gauss-seidel', coarse };
      const spelled = predict({ shape: [63], stencil: [1, -4, 6, -4, 1] }, method);
      expect(spelled.order).toBe(4);
      expectWithin(
        spelled.twoGridFactor,
        predict({ shape: [63], order: 4 }, method).twoGridFactor,
        1e-4,
      );
    }
  });

  it('moves the smoothest waves of a real or complex stencil to the origin, as the solver does', () => {
    const method = { smoother: 'gauss-seidel', sweeps: 1 };
    const plain = predict({ stencil: [-1, 2, -1] }, method);
    const [cosine, sine] = [Math.cos(0.7), Math.sin(0.7)];
    const turned = { stencil: [-cosine, 2, -cosine], stencilImaginary: [sine, 0, -sine] };
    for (const problem of [{ stencil: [1, 2, 1] }, turned]) {
      expectWithin(predict(problem, method).twoGridFactor, plain.twoGridFactor, 1e-3);
    }
    const named = predict(turned, { ...method, transfers: 'bspline:2:1' });
    expect(named.twoGridFactor).toBeGreaterThan(0.99);
    expectWithin(named.worstFrequency[0], 0.7, 0.01);
  });

  it('runs the colours backward inside conjugate gradients, which wastes one of four', () => {
    const method = { transfers: 'bilinear', smoother: 'red-black', sweeps: 1 };
    expectWithin(predict(poisson, { ...method, accelerator: 'cg' }).twoGridFactor, 0.25, 1e-3);
    expectWithin(predict(poisson, { ...method, accelerator: 'none' }).twoGridFactor, 0.074, 1e-3);
  });

  it('damps with a reaction term as the closed form says', () => {
    const problem = { shape: [63], spacing: 0.5, reaction: 8 };
    expectWithin(predict(problem, { smoother: 'jacobi', weight: 1 }).smoothingFactor, 0.5, 1e-4);
  });

  it('sees that a transfer which fails the optimality conditions does not converge', () => {
    const prediction = predict({ ...poisson, order: 6 }, { transfers: 'bilinear' });
    expect(prediction.optimal).toBe(false);
    expect(prediction.twoGridFactor).toBeGreaterThan(0.99);
    expect(predict(poisson, { smoother: 'jacobi', weight: 1.5 }).workPerDigit).toBe(Infinity);
  });

  it.each([
    [{ shape: [2, 2], coefficient: new Float64Array([1, 2, 3, 4]) }, {}, /constant coefficients/],
    [{ shape: [2, 2], fixed: { where: [0, 0, 0, 1], value: 0 } }, {}, /fixed/],
    [{ shape: [9], stencil: [-1, 2, -2] }, {}, /Hermitian|symmetric/],
    [{ shape: [9], stencil: [-1, 1, -1] }, {}, /positive definite/],
    [
      {
        shape: [9, 9],
        coefficient: {
          tensor: [
            [1, 2],
            [2, 1],
          ],
        },
      },
      {},
      /positive definite/,
    ],
    [{ ...poisson, order: 3 }, {}, /even/],
    [{ shape: [9] }, { transfers: 'bilinear' }, /2 axes/],
    [poisson, { smother: 'jacobi' }, /Did you mean/],
    [poisson, { transfers: 'bspline:1:1*bspline:1:1' }, /dilation 1/],
    [poisson, { transfers: 'bspline:33:1*bspline:33:1' }, /limit/],
    [poisson, { smoother: 'sor' }, /smoother/],
    [poisson, { sweeps: -1 }, /sweeps/],
    [poisson, { weight: 0 }, /weight/],
  ])('refuses bad input, case %#', (problem, method, message) => {
    expect(() => predict(problem, method)).toThrow(
      expect.objectContaining({ name: 'InputError', message: expect.stringMatching(message) }),
    );
  });
});

describe('tuning', () => {
  it("finds Jacobi's best weights", () => {
    expect(bestWeight(poisson, { smoother: 'jacobi', weight: 0.3, sweeps: 1 })).toEqual({
      weight: expect.closeTo(0.8, 2),
      twoGridFactor: expect.closeTo(0.36, 2),
    });
    expectWithin(
      bestWeight(
        { shape: [63] },
        { transfers: 'bspline:2:1', smoother: 'richardson', sweeps: { before: 1, after: 0 } },
      ).weight,
      4 / 3,
      0.002,
    );
  });

  it('ranks semi-coarsening first on an anisotropic problem, and each mask once', () => {
    const ranking = rankSchemes(
      { ...poisson, coefficient: [1e-2, 1] },
      { smoother: 'gauss-seidel' },
    );
    const names = ranking.map(({ method }) => method.transfer);
    const work = ranking.map(({ workPerDigit }) => workPerDigit);
    expect(ranking[0].method.dilation[0]).toBe(1);
    expect(work).toEqual(work.toSorted((a, b) => a - b));
    expect(names).toEqual(expect.arrayContaining(paperSchemes));
    expect(new Set(names).size).toBe(names.length);
  });
});

describe('errorSymbol', () => {
  it('peaks at the two-grid factor', () => {
    const method = { transfers: 'interpolatory:2,3:1' };
    const { shape, spectralRadius } = errorSymbol(poisson, method, 96);
    expect(shape).toEqual([96, 96]);
    expectWithin(Math.max(...spectralRadius), predict(poisson, method).twoGridFactor, 0.002);
  });

  it('equals the closed form in one dimension', () => {
    const method = {
      transfers: 'bspline:2:1',
      smoother: 'jacobi',
      weight: 0.5,
      sweeps: { before: 1, after: 0 },
    };
    const { spectralRadius, amplification } = errorSymbol({ shape: [63] }, method, 16);
    spectralRadius.forEach((radius, index) => {
      const sine = Math.sin((Math.PI * ((index + 0.5) / 8 - 1)) / 2) ** 2;
      expect(radius).toBeCloseTo(2 * sine * (1 - sine), 10);
      expect(amplification[index]).toBeCloseTo((1 - sine) * Math.sqrt(sine), 10);
    });
  });
});

describe('spectralRadius', () => {
  it('finds the largest diagonal entry of a triangular matrix', () => {
    const entries = fc.array(
      fc.tuple(fc.integer({ min: -50, max: 50 }), fc.integer({ min: -50, max: 50 })),
      { minLength: 1, maxLength: 20 },
    );
    fc.assert(
      fc.property(entries, (diagonal) => {
        const map = ({ real, imaginary }) =>
          diagonal.forEach(([a, b], at) => {
            [real[at], imaginary[at]] = [
              a * real[at] - b * imaginary[at] + (real[at + 1] ?? 0),
              a * imaginary[at] + b * real[at] + (imaginary[at + 1] ?? 0),
            ];
          });
        expectWithin(
          spectralRadius(map, diagonal.length),
          Math.max(...diagonal.map(([a, b]) => Math.hypot(a, b))),
          1e-4,
        );
      }),
      { seed: 5 },
    );
  });

  it('is not trapped by a cyclic shift', () => {
    const shift = ({ real, imaginary }) =>
      [real, imaginary].forEach((part) => part.push(part.shift()));
    expect(spectralRadius(shift, 8)).toBeCloseTo(1, 12);
  });
});
