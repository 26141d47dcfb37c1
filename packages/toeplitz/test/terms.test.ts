import { expect, test } from 'vitest';
import {
  KroneckerSum,
  lowestFrequency,
  modulate,
  orderOfZero,
  powerSymbol,
  prolongation,
  symbolAt,
  toeplitz,
} from '../src/index.js';

test('a power symbol has its closed form, and its zero moves with a modulation', () => {
  const terms = powerSymbol([1, 3], 4, 0);
  const [x, y] = [0.7, -2.1];
  expect(symbolAt(terms, [x, y])).toBeCloseTo(
    (2 - 2 * Math.cos(x)) ** 2 + 3 * (2 - 2 * Math.cos(y)) ** 2,
    12,
  );
  expect(orderOfZero(terms, 2)).toBe(4);
  expect(lowestFrequency(modulate(terms, [Math.PI, 0]), 2)).toEqual([Math.PI, 0]);
  expect(() => lowestFrequency(powerSymbol([1], 2, -0.5), 1)).toThrow('not positive definite');
});

test('a Kronecker sum gives the entries of PᵀAP, boundary rows included', () => {
  const [shape, coarse] = [
    [9, 12],
    [4, 6],
  ];
  const spline = [1, 4, 6, 4, 1].map((weight) => weight / 8);
  const mask = new Map(spline.map((weight, k) => [k - 2, weight]));
  const product = KroneckerSum.of(powerSymbol([1, 3], 2, 0), shape).coarsened([mask, mask], [2, 2]);
  expect(product.shape).toEqual(coarse);

  const a = toeplitz(
    [
      [0, -1, 0],
      [-3, 8, -3],
      [0, -1, 0],
    ],
    shape,
  );
  const p = prolongation(
    { symbol: spline.map((row) => spline.map((column) => row * column)), dilation: [2, 2] },
    shape,
  );
  const columnOf = (point: number) =>
    p.apply(Array.from({ length: 24 }, (_, k) => Number(k === point))).values;
  const valueAt = (values, i: number, j: number) =>
    values.reduce((sum, [rows, columns]) => sum + rows[i] * columns[j], 0);
  for (let point = 0; point < 24; point++) {
    const [i, j] = [Math.floor(point / 6), point % 6];
    const image = a.apply(columnOf(point)).values;
    let rowSum = 0;
    for (let other = 0; other < 24; other++) {
      const expected = columnOf(other).reduce((sum, weight, k) => sum + weight * image[k], 0);
      const offset = [Math.floor(other / 6) - i, (other % 6) - j];
      const diagonal = product.diagonals().find((own) => `${own.offset}` === `${offset}`);
      expect(valueAt(diagonal?.real ?? [], i, j)).toBeCloseTo(expected, 12);
      rowSum += expected;
    }
    expect(valueAt(product.rowSums(), i, j)).toBeCloseTo(rowSum, 12);
  }
});
