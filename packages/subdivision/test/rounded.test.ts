import { toNumber } from '@anisogrid/laurent';
import { expect, test } from 'vitest';
import { restoreMask, sumRuleOrder, toScheme, writtenProperties } from '../src/index.js';

const inDecimals = (name: string, decimals: number) => {
  const { symbol, dilation } = toScheme(name);
  const round = (entry) =>
    Array.isArray(entry) ? entry.map(round) : toNumber(entry).toFixed(decimals);
  return { mask: round(symbol.toMask()), dilation, firstIndex: symbol.firstIndex };
};

test.each([
  ['dubuc-deslauriers:3:2', 4, 4],
  ['dubuc-deslauriers:3:2', 6, 4],
  ['dubuc-deslauriers:3:3', 8, 6],
  ['bspline:3:3', 5, 4],
  ['interpolatory:2,3:2', 6, 4],
])('%s in %i decimals has its sum rules of order %i again', (name, decimals, order) => {
  const written = inDecimals(name, decimals);
  const restored = restoreMask(written);
  expect(sumRuleOrder(written)).toBeLessThan(order);
  expect(sumRuleOrder(restored.scheme)).toBe(order);
  expect(restored.correction).toBeLessThan(3 * 10 ** -decimals);
  expect(restored.scheme.symbol.sum().equals(toScheme(name).symbol.sum())).toBe(true);
  expect(writtenProperties(written)).toMatchObject({
    sumRuleOrder: order,
    generationDegree: order - 1,
  });
  expect(writtenProperties(written).tolerance).toBeGreaterThan(0);
});

test('short decimals, and faults that rounding does not explain, stay as written', () => {
  const plain = { mask: [0.125, 0.5, 0.75, 0.5, 0.125], dilation: 2 };
  expect(restoreMask(plain)).toMatchObject({ rounded: false, sumRuleOrder: 4 });
  expect(writtenProperties(plain).tolerance).toBe(0);
  expect(restoreMask({ mask: [0.4991, 1, 0.4991], dilation: 2 }).sumRuleOrder).toBe(0);
});
