import { toNumber } from '@anisogrid/laurent';
import { toScheme } from '@anisogrid/subdivision';
import { describe, expect, it } from 'vitest';
import { checkOptimality } from '../src/analysis/index.js';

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

  it('forgives rounding, but not a mask cut to four digits', () => {
    const rounded = (digits) => ({
      mask: toScheme('interpolatory:2,3:3')
        .symbol.toMask()
        .map((row) => row.map((entry) => Number(toNumber(entry).toFixed(digits)))),
      dilation: [2, 3],
    });
    expect(checkOptimality(rounded(12), 6).optimal).toBe(true);
    expect(checkOptimality(rounded(4), 6).optimal).toBe(false);
  });

  it('refuses an odd order', () => {
    expect(() => checkOptimality('bilinear', 3)).toThrow(/even number/);
  });
});
