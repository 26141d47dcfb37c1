import { expect, test } from 'vitest';
import { checkIndices, exponentAt, nest, positions } from '../src/boxes.js';
import { greatestCommonDivisor, overCommonDenominator, ratioToNumber } from '../src/integers.js';

test('boxes are row-major', () => {
  expect(positions([2, 2], [4, 5], [1, 0], [2, 3])).toEqual([5, 8, 15, 18]);
  expect(exponentAt({ firstIndex: [-1, -2], shape: [3, 5] }, 7)).toEqual([0, 0]);
  expect(nest([1, 2, 3, 4, 5, 6], [3, 2])[1]).toEqual([3, 4]);
});

test('a bad list of indices is named', () => {
  expect(() => checkIndices([2, 1], 2, 'dilation', 2)).toThrow(
    'dilation must be a list of 2 integers of at least 2, got [2,1].',
  );
});

test('integers past the range of floats stay exact', () => {
  const huge = 10n ** 400n;
  expect(greatestCommonDivisor(-6n * huge, 4n * huge)).toBe(2n * huge);
  expect(ratioToNumber(-huge, 3n * huge)).toBe(-1 / 3);
  const fractions = [4n, 6n].map((d) => ({ s: -1n, n: 1n, d }));
  expect(overCommonDenominator(fractions)).toEqual({ numerators: [-3n, -2n], denominator: 12n });
});
