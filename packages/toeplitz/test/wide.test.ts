import { exponentAt, nest, product } from '@anisogrid/basics/internal';
import { toNumber } from '@anisogrid/laurent';
import { describe, expect, test } from 'vitest';
import {
  coarseSymbol,
  fractionalSymbol,
  FourierProduct,
  galerkinSymbol,
  InnerTransfer,
  tapered,
  termsOf,
  toeplitz,
  valueAt,
} from '../src/index.js';

const noise = (length: number, seed: number) =>
  Float64Array.from({ length }, (_, at) => Math.sin(seed + 12.9898 * at * (at + seed)));

/** A·x from the definition A[i, j] = f(i − j). */
function byDefinition(symbol, shape, x) {
  const index = (at) => exponentAt({ firstIndex: shape.map(() => 0), shape }, at);
  const entries = new Map(termsOf(symbol).map(({ offset, real }) => [`${offset}`, real]));
  return x.map((_, i) =>
    x.reduce((sum, value, j) => {
      const offset = index(i).map((own, axis) => own - index(j)[axis]);
      return sum + (entries.get(`${offset}`) ?? 0) * value;
    }, 0),
  );
}

const distance = (a, b) => Math.max(...a.map((value, at) => Math.abs(value - b[at])));

describe('a product by FFT', () => {
  test.each([
    [[1], [1]],
    [[100], [199]],
    [[100], [21]],
    [[129], [301]],
    [
      [9, 14],
      [17, 27],
    ],
    [
      [16, 1],
      [31, 1],
    ],
    [
      [1, 7],
      [3, 5],
    ],
    [
      [5, 4, 6],
      [9, 3, 11],
    ],
  ])('on %j with a stencil of %j is that of the definition', (shape, box) => {
    const symbol = { shape: box, real: noise(product(box), 1) };
    const x = noise(product(shape), 2);
    const y = new Float64Array(x.length);
    new FourierProduct(symbol, shape).multiply([y], [x]);
    expect(distance(y, byDefinition(symbol, shape, x))).toBeLessThan(1e-12);
  });

  test('serves toeplitz(), for complex symbols and vectors too', () => {
    const [shape, box] = [
      [12, 13],
      [23, 25],
    ];
    const [a, b, x, y] = [575, 575, 156, 156].map(noise);
    const matrix = toeplitz({ real: nest([...a], box), imaginary: nest([...b], box) }, shape);
    const times = (real, vector) => byDefinition({ shape: box, real }, shape, vector);
    const [ax, ay, bx, by] = [times(a, x), times(a, y), times(b, x), times(b, y)];
    const { values, imaginary } = matrix.apply(x, y);
    expect(
      distance(
        values,
        ax.map((to, at) => to - by[at]),
      ),
    ).toBeLessThan(1e-12);
    expect(
      distance(
        imaginary,
        ay.map((to, at) => to + bx[at]),
      ),
    ).toBeLessThan(1e-12);
    expect(matrix.toSparse().values).toHaveLength(156 ** 2);
  });

  test('takes a stencil as wide as a large matrix', () => {
    const n = 50_000;
    const { values } = toeplitz(new Float64Array(2 * n - 1).fill(0.1), [n]).apply(
      new Float64Array(n).fill(1),
    );
    expect(values[123]).toBeCloseTo(0.1 * n, 8);
  });
});

test.each([0.3, 1, 1.6, 2])('the fractional symbol of order %f has its closed form', (alpha) => {
  const grid = [200, 300];
  const symbol = tapered(fractionalSymbol([2, 3], alpha, 0.5, grid), grid);
  const power = (angle) => (2 - 2 * Math.cos(angle)) ** (alpha / 2);
  expect(valueAt(symbol, [1, 2.5])).toBeCloseTo(2 * power(1) + 3 * power(2.5) + 0.5, 2);
});

test('the fractional entries of order 1 are 4/π(1 − 4k²)', () => {
  const { real } = fractionalSymbol([1], 1, 0, [50]);
  real.forEach((entry, at) =>
    expect((entry * Math.PI * (1 - 4 * (at - 49) ** 2)) / 4).toBeCloseTo(1, 13),
  );
});

describe('a Galerkin level', () => {
  const mask = [
    [1, 2, 0, 1],
    [3, -1, 2, 5],
  ];
  const taps = mask.flatMap((row, i) => row.map((weight, j) => ({ offset: [i, j - 1], weight })));
  const transfer = { taps, dilation: [2, 3] };

  test.each([[[9, 14]], [[10, 12]]])('on %j is exactly Toeplitz', (shape) => {
    const box = shape.map((length) => 2 * length - 1);
    const symbol = { shape: box, real: noise(product(box), 3) };
    const inner = new InnerTransfer(transfer, shape);
    const x = noise(product(inner.coarseShape), 4);
    const [fine, image] = [new Float64Array(product(shape)), new Float64Array(x.length)];
    inner.prolong(fine, x);
    inner.restrict(image, byDefinition(symbol, shape, fine));
    expect(distance(image, byDefinition(inner.coarsen(symbol), inner.coarseShape, x))).toBeLessThan(
      1e-12,
    );
  });

  test('has the exact symbol, rounded', () => {
    const real = Float64Array.from({ length: 15 }, (_, at) => (at * at) % 7);
    const exact = galerkinSymbol(nest([...real], [3, 5]), {
      symbol: [[0, 0, 0, 0, 0], ...mask.map((row) => [0, ...row])],
      dilation: [2, 3],
    });
    for (const { offset, real: entry } of termsOf(coarseSymbol({ shape: [3, 5], real }, transfer)))
      expect(entry).toBeCloseTo(toNumber(exact.coefficient(offset)), 12);
  });
});
