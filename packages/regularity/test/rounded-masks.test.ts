import { readFileSync } from 'node:fs';
import { toScheme } from '@anisogrid/subdivision';
import { describe, expect, it } from 'vitest';
import { dataPath, hasData, readAnswers } from '../../../test/shared-data.js';
import { regularity } from '../src/index.js';
import { expectBracket } from './helpers.js';

const root = Math.sqrt(3);
const daubechies = [1 + root, 3 + root, 3 - root, 1 - root].map((entry) => entry / 4);
const exponent = -Math.log2(daubechies[0]);

describe("Daubechies' four taps", () => {
  const cases = [1, Math.SQRT2, 2].flatMap((sum) => [5, 7, 16].map((digits) => [sum, digits]));
  it.each(cases)('with sum %f and %i decimals, in either order', async (sum, digits) => {
    const mask = daubechies.map((entry) => Number(((entry * sum) / 2).toFixed(digits)));
    for (const taps of [mask, mask.toReversed()]) {
      const result = await regularity({ mask: taps, dilation: 2 });
      expectBracket(result.exponent!, exponent, Math.max(1e-9, 30 * 10 ** -digits));
      expect(result).toMatchObject({
        convergent: true,
        proved: false,
        mask: { rounded: true, sumRuleOrder: 2 },
      });
      expect(result.mask.scale).toBeCloseTo(2 / sum, 3);
      expect(result.radii[0]).toMatchObject({ proved: false, certificate: null });
    }
  });

  it('keep their exponent in a tensor product', async () => {
    const mask = daubechies.map((down) =>
      [0.25, 0.75, 0.75, 0.25].map((to) => (down * to).toFixed(9)),
    );
    const { axes } = await regularity({ mask, dilation: 2 });
    expectBracket(axes[0], exponent, 1e-6);
    expectBracket(axes[1], 2, 1e-6);
  });
});

it('does not blur a long filter', async () => {
  // The 20-point scheme, scaled to sum √2, so that no entry is exact.
  const { symbol } = toScheme('dubuc-deslauriers:2:10');
  const mask = symbol.numerators.map((to) => Number(to) / Number(symbol.denominator) / Math.SQRT2);
  const { exponent: exact } = await regularity('dubuc-deslauriers:2:10');
  const result = await regularity({ mask, dilation: 2 });
  expect(result.mask.sumRuleOrder).toBe(20);
  expectBracket(result.exponent!, exact!.lower, 1e-3, 1e-9);
});

it('leaves convergence open when rounding could tip it', async () => {
  const result = await regularity(
    { mask: [0.9999, 1, 0.0001], dilation: 2 },
    { maskTolerance: 1e-3 },
  );
  expect(result).toMatchObject({ convergent: null, exponent: null, status: 'stalled' });
});

it.each([
  [
    'the dual of the hat, on the border',
    [-0.1767767, 0.35355339, 1.06066017, 0.35355339, -0.1767767],
    null,
  ],
  ["Haar's filter, which rounding cannot move", [0.7071, 0.7071], false],
  ['a filter far past the border', [-0.35355339, 1.06066017, 1.06066017, -0.35355339], false],
])(
  'denies convergence only where rounding could not restore it: %s',
  async (_, mask, convergent) => {
    expect((await regularity({ mask, dilation: 2 })).convergent).toBe(convergent);
  },
);

it("widens the paper's exponent too", async () => {
  const { paperExponent } = await regularity({ mask: [0.483, 0.837, 0.224, -0.129], dilation: 2 });
  expectBracket(paperExponent!, 2 - Math.log2(1 + Math.sqrt(3)), 0.02);
});

describe('short decimals', () => {
  const fourPoint = { mask: [-0.062, 0, 0.562, 1, 0.562, 0, -0.062], dilation: 2 };

  it('are exact, with a note if they may be rounded', async () => {
    const result = await regularity(fourPoint);
    expect(result).toMatchObject({ proved: true, mask: { rounded: false, sumRuleOrder: 2 } });
    expect(result.exponent!.upper).toBeLessThan(1.9);
    expect(result.notes.join(' ')).toMatch(/restores order 4/);
    expect(await regularity({ mask: [0.25, 0.75, 0.75, 0.25], dilation: 2 })).toMatchObject({
      proved: true,
      notes: [],
    });
  });

  it('are rounded when a tolerance says so', async () => {
    const result = await regularity(fourPoint, { maskTolerance: 5e-4 });
    expect(result).toMatchObject({ proved: false, mask: { sumRuleOrder: 4 } });
    expectBracket(result.exponent!, 2, 1e-6);
  });

  it('and long ones are exact with a tolerance of 0', async () => {
    const mask = [0.6830127, 1.1830127, 0.3169873, -0.1830128];
    expect(await regularity({ mask, dilation: 2 }, { maskTolerance: 0 })).toMatchObject({
      convergent: false,
      proved: true,
    });
  });
});

describe.skipIf(!hasData)('published wavelet filters', () => {
  const filters = hasData ? JSON.parse(readFileSync(dataPath('wavelet_filters.json'), 'utf8')) : {};
  const answers = hasData ? readAnswers()['wavelet_filters.json'].filters : {};
  const analyse = (name: string) => regularity({ mask: filters[name], dilation: 2 });

  it('keep their sum rules and exponents', async () => {
    for (const name of Object.keys(filters).filter((to) => !/^(dmey|db\d)$/.test(to))) {
      const answer = answers[answers[name].stands_for ?? name];
      const result = await analyse(name);
      expect(result.mask.sumRuleOrder, name).toBe(answer.sum_rules);
      expectBracket(
        result.exponent!,
        answer.hoelder_at_most,
        name.endsWith('4_decimals') ? 3e-3 : 2e-5,
        1e-8,
      );
    }
  });

  it.each([
    ['coif1', 'coif1_old_table_reversed', 0.54239],
    ['db4', 'db4_sum2_8_decimals', 1.61793],
  ])('%s agrees with %s, whose later digits differ', async (first, second, value) => {
    for (const result of [await analyse(first), await analyse(second)]) {
      expectBracket(result.exponent!, value, 2e-5, 5e-6);
      expect(result.notes.join(' ')).toMatch(/Sum rules of order \d hold to within/);
    }
  });

  it('dmey fails the first sum rule by 1.1e-3, and is given no smoothness', async () => {
    const result = await analyse('dmey');
    expect(result).toMatchObject({ convergent: false, exponent: null, axes: [], proved: false });
    expect(result.notes.join(' ')).toContain('first sum rule fails by 1.1e-3');
  });
});
