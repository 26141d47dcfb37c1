import { toNumber } from '@anisogrid/laurent';
import { toScheme } from '@anisogrid/subdivision';
import { describe, expect, it } from 'vitest';
import { checkOptimality, predict, solve } from '../src/index.js';
import { seeded, sizeOf } from './support/sparse.js';

describe('checkOptimality', () => {
  it.each([
    ['bilinear', 2],
    ['kobbelt', 4],
    ['bspline:3:2', 2],
    ['bspline:2:3*bspline:1:1', 4],
    ['interpolatory:2,5:3', 6],
    ['approximating:2,0', 4],
  ])('passes %s up to order %i', (name, order) => {
    expect(checkOptimality(name, order)).toEqual({ optimal: true, failures: [] });
    expect(checkOptimality(name, order + 2)).toEqual({
      optimal: false,
      failures: [expect.stringContaining('condition (i)')],
    });
  });

  it('names the normalisation when a mask is scaled for restriction', () => {
    expect(checkOptimality({ mask: [0.25, 0.5, 0.25], dilation: 2 }, 2).failures).toEqual([
      expect.stringMatching(/condition \(ii\).*= 2, but it sums to 1$/),
    ]);
  });

  it('names both conditions for injection', () => {
    expect(checkOptimality({ mask: [1], dilation: 2 }, 2).failures).toHaveLength(2);
  });

  it('forgives rounding, but not a mask cut to two digits', () => {
    const rounded = (digits) => ({
      mask: toScheme('interpolatory:2,3:3')
        .symbol.toMask()
        .map((row) => row.map((entry) => Number(toNumber(entry).toFixed(digits)))),
      dilation: [2, 3],
    });
    expect(checkOptimality(rounded(12), 6).optimal).toBe(true);
    expect(checkOptimality(rounded(6), 6).optimal).toBe(true);
    expect(checkOptimality(rounded(2), 6).optimal).toBe(false);
  });

  it('refuses an odd order', () => {
    expect(() => checkOptimality('bilinear', 3)).toThrow(/even number/);
  });
});

const iterationsOn = async (shape: number[], problem: object, method: object) => {
  const rhs = seeded(1).values(sizeOf(shape));
  const result = await solve({ ...problem, shape, rhs }, { ...method, maxIterations: 200 }).catch(
    (error) => error.result,
  );
  return result.iterations;
};

describe('the verdict of predict', () => {
  it('is no for a mask of unequal factors on every level, and yes for the strategy', async () => {
    const [shape, mask] = [[2047, 2186], 'interpolatory:2,3:1'];
    expect(predict({ shape }, { transfers: mask })).toMatchObject({
      optimal: false,
      failures: [expect.stringMatching(/anisotropy: the factors of the levels.*"anisotropic"/)],
    });
    const counts = [
      [63, 80],
      [255, 242],
    ].map((own) => iterationsOn(own, {}, { transfers: mask }));
    expect(await counts[1]).toBeGreaterThan(1.5 * (await counts[0]));
    expect(predict({ shape }, { anisotropic: mask }).optimal).toBe(true);
    expect(predict({ shape }, { transfers: mask, smoother: 'line' }).optimal).toBe(true);
    expect(predict({ shape }, { transfers: mask, coarsenings: 1 }).optimal).toBe(true);
  });

  it('follows the zero of the symbol', async () => {
    const problem = { shape: [1023], stencil: [1, 2, 1], rhs: 1 };
    const [bad, good] = ['bspline:2:1', { mask: ['-1/2', 1, '-1/2'], dilation: 2 }];
    const wrong = predict(problem, { transfers: bad });
    expect(wrong.twoGridFactor).toBeGreaterThan(0.9999);
    expect(wrong.failures[0]).toMatch(/vanishes at π, so the mask's must vanish to order 2 at 0/);
    expect(predict(problem, { transfers: good })).toMatchObject({ optimal: true });
    const { iterations, warnings } = await solve(problem, { transfers: good });
    expect(iterations).toBeLessThan(10);
    expect(warnings).toEqual([]);
  });

  it('takes a mask in six decimals for the one that it stands for', () => {
    const { symbol } = toScheme('dubuc-deslauriers:3:2');
    const mask = symbol.toMask().map((entry) => toNumber(entry).toFixed(6));
    const prediction = predict({ shape: [242], order: 4 }, { transfers: { mask, dilation: 3 } });
    expect(prediction).toMatchObject({ optimal: true, failures: [] });
  });

  it.each<[string, any, any]>([
    ['anisotropy', { coefficient: [0.001, 1] }, { transfers: 'bilinear' }],
    [
      'smoothness',
      { shape: [255] },
      { transfers: { mask: [-0.25, 0, 0.75, 1, 0.75, 0, -0.25], dilation: 2 } },
    ],
    ['two-grid factor', {}, { transfers: 'bilinear', smoother: 'jacobi', weight: 1 }],
    [
      'the smoother',
      { shape: [63, 63] },
      { transfers: 'bspline:2:5', sweeps: 2, smoother: 'jacobi', coarse: 'galerkin' },
    ],
    ['the sides', { shape: [255] }, { transfers: 'bspline:2:2' }],
    ['the sides', { order: 4 }, { transfers: 'kobbelt', coarse: 'rediscretize' }],
  ])('names the condition on %s', (condition, problem, method) => {
    expect(predict(problem, method).failures.join()).toContain(condition);
  });

  it('is never yes for a seeded cycle that slows by half on 16 times the unknowns', async () => {
    const draws = seeded(29).values(4000).values();
    const pick = (list) => list[Math.floor(((draws.next().value + 1) / 2) * list.length)];
    const times = (a: number[], b: number[]) =>
      [...a, ...b.slice(1)].map((_, at) =>
        a.reduce((sum, to, k) => sum + to * (b[at - k] ?? 0), 0),
      );
    const alternating = (list: number[]) =>
      list.map((to, at) => ((at - (list.length >> 1)) % 2 === 0 ? to : -to));
    const verdicts = { yes: 0, no: 0 };
    for (let trial = 0; trial < 120; trial++) {
      const [axes, factor, order] = [pick([1, 1, 2]), pick([2, 2, 3]), pick([2, 2, 4])];
      const box = new Array(factor).fill(1);
      let mask = pick([[16], [16], [2, 12, 2], [-2, 20, -2], [-7, 30, -7], [5, 11]]);
      const rules = order + pick([0, 0, 0, 2, -1]);
      for (let k = 0; k < rules; k++) mask = times(mask, box);
      let line = times(
        order === 2 ? [-1, 2, -1] : [1, -4, 6, -4, 1],
        pick([[1], [1, 4, 1], [-1, 5, -1]]),
      );
      if (pick([true, false, false]))
        [line, mask] = [alternating(line), pick([mask, alternating(mask), alternating(mask)])];
      const [weak, middle] = [pick([1, 1, 0.3, 0.01]), line.length >> 1];
      const cross = line.map((a, i) =>
        line.map((b, j) => (j === middle ? weak * a : 0) + (i === middle ? b : 0)),
      );
      const problem = { stencil: axes === 1 ? line : cross };
      const method = {
        transfers: {
          mask: mask.map((to) => `${to}/${16 * factor ** (rules - 1)}`),
          dilation: factor,
        },
        smoother: pick([undefined, undefined, 'jacobi', 'symmetric-gauss-seidel', 'richardson']),
        accelerator: pick([undefined, undefined, 'none']),
        stop: 'residual',
      };
      const length = pick(axes === 1 ? [63, 80, 100] : [31, 26, 40]);
      const [small, large] = [length, (length + 1) * 16 ** (1 / axes) - 1].map((n) =>
        new Array(axes).fill(n),
      );
      const { optimal } = predict({ ...problem, shape: small }, method as any);
      verdicts[optimal ? 'yes' : 'no']++;
      if (!optimal) continue;
      const counts = [
        await iterationsOn(small, problem, method),
        await iterationsOn(large, problem, method),
      ];
      expect(counts[1], JSON.stringify({ problem, method, small })).toBeLessThan(1.5 * counts[0]);
    }
    expect(Math.min(verdicts.yes, verdicts.no)).toBeGreaterThan(10);
  });
});
