import { describe, expect, it } from 'vitest';
import { minimizeWork, predict, rankSchemes } from '../src/analysis/index.js';
import { measureCycle, starStencil } from './analysis-periodic.js';

const checkered = (point) => point.reduce((sum, index) => sum + index) % 2;
const redBlack = { transfers: 'bilinear', smoother: 'red-black', sweeps: 1 } as const;

describe('the five-point Laplacian with red-black V(1,1)', () => {
  it('has the three-grid factor of the literature, and the two-grid one on two grids', () => {
    const { cycleFactor, twoGridFactor } = predict({}, redBlack, { levels: 3 });
    expect(cycleFactor).toBeGreaterThan(0.104);
    expect(cycleFactor).toBeLessThan(0.107);
    expect(twoGridFactor).toBeCloseTo(0.074, 3);
    expect(predict({}, redBlack, { levels: 2 }).cycleFactor).toBe(twoGridFactor);
    expect(predict({}, redBlack)).not.toHaveProperty('cycleFactor');
  });

  it.each([
    ['V', 1 + 1 / 4 + 1 / 16],
    ['W', 1 + 2 / 4 + 4 / 16],
    ['F', 1 + 2 / 4 + 3 / 16],
  ] as const)('counts each visit of a %s-cycle as work', (cycle, visits) => {
    const { workPerCycle } = predict({ shape: [3, 3] }, { ...redBlack, cycle }, { levels: 4 });
    expect(workPerCycle).toBeCloseTo((3 + 18 / 4 / 5) * visits, 12);
  });
});

describe('against a cycle assembled on a periodic grid', () => {
  it.each<[string, number[], any]>([
    ['V(0,1) on four grids', [64, 64], { grids: 4, before: 0, after: 1 }],
    ['W(1,0)', [48, 48], { cycle: 'W', after: 0 }],
    [
      'F(1,1) with Jacobi on four grids',
      [48, 48],
      { grids: 4, cycle: 'F', smoother: 'jacobi', weight: 0.8 },
    ],
    [
      'V(2,2) with Jacobi and Galerkin',
      [48, 48],
      {
        smoother: 'jacobi',
        weight: 0.7,
        before: 2,
        after: 2,
        coarse: 'galerkin',
        transfers: ['kobbelt', 'bilinear'],
      },
    ],
    [
      'V(1,1) with four colours below',
      [48, 48],
      {
        coarse: 'galerkin',
        colorOf: (point, depth) => (depth ? 2 * (point[0] % 2) + (point[1] % 2) : checkered(point)),
      },
    ],
    [
      'two dilations',
      [48, 72],
      { transfers: ['interpolatory:2,3:1', 'bilinear'], strengths: [0.3, 1], weight: 1.2 },
    ],
    [
      'one axis and six grids',
      [512],
      { grids: 6, smoother: 'jacobi', weight: 0.6, transfers: new Array(5).fill('bspline:2:1') },
    ],
    [
      'F(1,0) on one axis with dilation 3',
      [648],
      { grids: 4, cycle: 'F', after: 0, transfers: new Array(3).fill('bspline:3:1') },
    ],
  ])('%s', (_, shape, keys) => {
    const {
      grids = 3,
      cycle = 'V',
      smoother = 'red-black',
      weight = 1,
      before = 1,
      after = 1,
    } = keys;
    const { transfers = new Array(grids - 1).fill('bilinear'), coarse = 'rediscretize' } = keys;
    const {
      strengths = shape.map(() => 1),
      colorOf = smoother === 'jacobi' ? () => 0 : checkered,
    } = keys;
    const measured = measureCycle({
      shape,
      stencil: starStencil(strengths),
      levels: transfers.map((transfer) => ({ transfer, weights: [weight], before, after })),
      cycle,
      isGalerkin: coarse === 'galerkin',
      colorOf,
    });
    const { cycleFactor } = predict(
      { shape, spacing: 1, coefficient: shape.length > 1 ? strengths : 1 },
      {
        transfers,
        cycle,
        smoother,
        weight,
        sweeps: { before, after },
        coarse,
        accelerator: 'none',
      },
      { levels: grids },
    );
    expect(Math.abs(cycleFactor! - measured)).toBeLessThan(0.005);
  });

  it("the solver's own cycle, with a weight for each sweep and level", () => {
    const { cycleFactor, levels, method } = predict({}, {}, { levels: 3 });
    const measured = measureCycle({
      shape: [64, 64],
      stencil: starStencil([1, 1]),
      levels: levels!.map((level) => ({ ...level, ...level.sweeps })),
      cycle: method.cycle,
      isGalerkin: false,
      colorOf: checkered,
    });
    expect(Math.abs(cycleFactor! - measured)).toBeLessThan(0.005);
  });
});

it('shows the V-cycle of a transfer that fails the optimality conditions slowing with depth', () => {
  const factors = (transfers: string) =>
    [2, 4, 6].map(
      (levels) =>
        predict({ shape: [255], order: 4 }, { transfers, coarse: 'galerkin' }, { levels })
          .cycleFactor!,
    );
  const [linear, cubic] = [factors('bspline:2:1'), factors('bspline:2:3')];
  expect(linear[2] - linear[0]).toBeGreaterThan(0.3);
  expect(cubic[2] - cubic[0]).toBeLessThan(0.05);
  const [best] = rankSchemes({ shape: [255], order: 4 }, {}, ['bspline:2:1', 'bspline:2:3'], {
    levels: 5,
  });
  expect(best.method.transfer).toBe('bspline:2:3');
});

it.each<[any, any, RegExp]>([
  [redBlack, { levels: 1 }, /levels/],
  [redBlack, { levels: 2.5 }, /levels/],
  [redBlack, { level: 3 }, /level/],
  [redBlack, { levels: 8 }, /On 8 levels.*limit/],
  [{ coarsenings: 1 }, { levels: 3 }, /3 levels need 2 coarsenings/],
  [{ transfers: 'sqrt3' }, {}, /sqrt3/],
])('refuses a cycle that it cannot analyse, case %#', (method, options, message) => {
  expect(() => predict({}, method, options)).toThrow(message);
});

describe('minimizeWork', () => {
  const fourPoint = { mask: ['-w', 0, '1/2+w', 1, '1/2+w', 0, '-w'], dilation: 2 };
  const problem = { shape: [255], order: 4 };
  const method = { smoother: 'jacobi', weight: 0.5, sweeps: 2, coarse: 'galerkin' } as const;

  it('does at least as well as a scan', async () => {
    const best = await minimizeWork(problem, { ...method, transfers: fourPoint }, { w: [0, 0.2] });
    const at = (w) =>
      predict(problem, { ...method, transfers: { ...fourPoint, parameters: { w } } });
    expect(at(best.exactParameters.w).workPerDigit).toBe(best.workPerDigit);
    for (let step = 0; step <= 40; step++) {
      expect(at(`${step}/200`).workPerDigit).toBeGreaterThan(best.workPerDigit * (1 - 1e-4));
    }
  });

  it.each<[any, any, RegExp]>([
    [fourPoint, { v: [0, 1] }, /no parameter "v"; it has w/],
    ['bspline:2:1', { w: [0, 1] }, /No transfer has a parameter/],
    [fourPoint, { w: [1, 0] }, /must rise/],
    [fourPoint, {}, /one parameter/],
  ])('refuses bad input, case %#', async (transfers, range, message) => {
    await expect(minimizeWork(problem, { transfers }, range)).rejects.toThrow(message);
  });
});
