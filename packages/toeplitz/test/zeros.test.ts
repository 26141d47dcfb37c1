import { describe, expect, test } from 'vitest';
import { denseSymbol, findZeros, modulate, powerSymbol, servingMask } from '../src/index.js';

const line = (...entries: number[]) => ({
  shape: [entries.length],
  real: Float64Array.from(entries),
});
const box = (rows: number[][]) => ({
  shape: [rows.length, rows[0].length],
  real: Float64Array.from(rows.flat()),
});
const inTurns = (symbol) =>
  findZeros(symbol)
    .map(
      ({ frequency, order }) => `${frequency.map((to) => +(to / Math.PI).toFixed(5))} of ${order}`,
    )
    .sort();
/** (2cos x − 2cos θ)². */
const pairAt = (theta: number, c = 2 * Math.cos(theta)) => line(1, -2 * c, 2 + c * c, -2 * c, 1);

describe('findZeros', () => {
  test.each<[any, string[]]>([
    [line(1, 2, 1), ['1 of 2']],
    [line(1, 0, 2, 0, 1), ['-0.5 of 2', '0.5 of 2']],
    [line(-1, 0, 2, 0, -1), ['0 of 2', '1 of 2']],
    [pairAt(0.123 * Math.PI), ['-0.123 of 2', '0.123 of 2']],
    [line(1, -2, -1, 4, -1, -2, 1), ['0 of 4', '1 of 2']],
    [denseSymbol(powerSymbol([1, 3], 8, 0), 2), ['0,0 of 8']],
    [
      denseSymbol(modulate(powerSymbol([1, 1], 2, 0), [0.3 * Math.PI, -1]), 2),
      ['-0.3,0.31831 of 2'],
    ],
    [
      box([
        [-1, 0, -1],
        [0, 4, 0],
        [-1, 0, -1],
      ]),
      ['0,0 of 2', '1,1 of 2'],
    ],
    [
      box([
        [-1, 2, -1],
        [-4, 8, -4],
        [-1, 2, -1],
      ]),
      ['0,0 of 2'],
    ],
  ])('finds case %#', (symbol, expected) => expect(inTurns(symbol)).toEqual(expected));

  test('gives many zeros for a curve of them, and one minimum for a symbol without any', () => {
    expect(
      findZeros(
        box([
          [-1, 0, 0],
          [0, 2, 0],
          [0, 0, -1],
        ]),
      ).length,
    ).toBeGreaterThan(15);
    expect(findZeros(line(1, 0, 4, 0, 1))).toMatchObject([{ depth: 0.5 }]);
  });
});

describe('servingMask', () => {
  test('is the B-spline for a zero at the origin', () => {
    expect(servingMask([{ frequency: [0], order: 4, depth: 0 }], [0])).toEqual({
      dilation: [2],
      mask: line(...[1, 4, 6, 4, 1].map((to) => to / 8)),
    });
  });

  test.each([0.1, 0.7, 1.2, Math.PI / 2, 2, 3])(
    'keeps ±%f, and vanishes at its aliases',
    (theta) => {
      const {
        dilation: [dilation],
        mask: { real: weights },
      } = servingMask(findZeros(pairAt(theta)), [0])!;
      const gain = (angle) =>
        weights.reduce(
          (sum, to, at) => sum + to * Math.cos((at - (weights.length - 1) / 2) * angle),
          0,
        );
      expect(Math.abs(gain(theta))).toBeCloseTo(dilation, 6);
      for (let alias = 1; alias < dilation; alias++)
        expect(Math.abs(gain(theta + (2 * Math.PI * alias) / dilation + 1e-3))).toBeLessThan(1e-4);
    },
  );
});
