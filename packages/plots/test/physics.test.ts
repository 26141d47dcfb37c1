import { decode } from 'fast-png';
import { expect, test } from 'vitest';
import {
  colourScale,
  contourLines,
  fieldPixels,
  fieldPng,
  kindColours,
  magnitude,
  sliceOf,
  streamlines,
} from '../src/index.js';

const sampled = (rows: number, columns: number, at: (row: number, column: number) => number) => ({
  shape: [rows, columns],
  data: Float64Array.from({ length: rows * columns }, (_, cell) =>
    at(Math.floor(cell / columns) + 0.5, (cell % columns) + 0.5),
  ),
});

function pixelsOf(png: Uint8Array, colour: readonly number[]) {
  const { data } = decode(png);
  let count = 0;
  for (let at = 0; at < data.length; at += 3)
    count += Number(
      data[at] === colour[0] && data[at + 1] === colour[1] && data[at + 2] === colour[2],
    );
  return count;
}

test('the contour of a cone is one closed circle', () => {
  const lines = contourLines(
    sampled(40, 50, (i, j) => Math.hypot(i - 20, j - 25)),
    [12],
  );
  expect(lines).toHaveLength(1);
  expect(lines[0].points.at(-1)).toEqual(lines[0].points[0]);
  for (const [i, j] of lines[0].points) expect(Math.hypot(i - 20, j - 25)).toBeCloseTo(12, 1);
});

test('a contour stops at cells without a value, and a saddle keeps its high middle joined', () => {
  const cut = sampled(9, 4, (i, j) => (i === 4.5 ? NaN : j));
  expect(contourLines(cut, [2]).map(({ points }) => points.length)).toEqual([4, 4]);
  const saddle = contourLines({ shape: [2, 2], data: [1, 0, 0, 1] }, [0.25]);
  expect(saddle).toHaveLength(2);
  for (const { points } of saddle)
    expect(points.map(([i, j]) => Math.abs(i - j))).toEqual([0.75, 0.75]);
});

test('streamlines keep the stream function of a corner flow, on cells that are not square', () => {
  // With x = 2j and y = i, the flow (x, −y) keeps xy.
  const flow = [sampled(60, 40, (i) => -i), sampled(60, 40, (_, j) => 2 * j)];
  const lines = streamlines(flow, { spacing: [1, 2] });
  expect(lines.length).toBeGreaterThan(15);
  for (const { points } of lines) {
    const inside = points.filter(([i, j]) => i > 1 && j > 1 && i < 59 && j < 39);
    for (const [i, j] of inside) expect((i * j) / (inside[0][0] * inside[0][1])).toBeCloseTo(1, 2);
    expect(points.at(-1)![1]).toBeGreaterThan(points[0][1]);
  }
});

test('streamlines enter neither solid nor stagnant cells', () => {
  const flow = [sampled(30, 30, () => 0), sampled(30, 30, (i) => (i < 15 ? 1e-200 : 1e-209))];
  const kinds = sampled(30, 30, (_, j) => Number(j > 20)).data;
  const points = streamlines(flow, { kinds }).flatMap((line) => line.points);
  expect(points.length).toBeGreaterThan(100);
  expect(points.filter(([i, j]) => i > 15.5 || j > 20)).toEqual([]);
});

test('scales', () => {
  const diverging = colourScale([-1, 4], { scale: 'diverging' });
  expect(diverging.range).toEqual([-4, 4]);
  expect(Math.min(...diverging.colourOf(0))).toBeGreaterThan(235);
  const log = colourScale([0, 1, 1e4], { scale: 'log' });
  expect(log.levels(4)).toEqual([10, 100, 1000]);
  expect(log.colourOf(100)).toEqual(colourScale([0, 2]).colourOf(1));
  expect(log.colourOf(0)).toEqual(log.colourOf(1));
  expect(() => colourScale([1], { scale: 'log', range: [0, 1] })).toThrow(/from 0 to 1/);
});

test('slices and magnitudes', () => {
  const cube = { shape: [2, 3, 2], data: [...Array(12).keys()] };
  expect(sliceOf(cube, 1, 2)).toEqual({ shape: [2, 2], data: Float64Array.of(4, 5, 10, 11) });
  expect(() => fieldPng(cube, { slice: { axis: 1, index: 3 } })).toThrow(/no slice 3 of axis 1/);
  expect(magnitude([[3e-200], [4e-200]])[0] / 5e-200).toBeCloseTo(1, 12);
});

test('a grounded terminal, solid and a sealed pore each differ from u = 0', () => {
  const field = { shape: [2, 3], data: [0, 0, 0, 0, 0, 1] };
  const kinds = [0, 1, 2, 3, 0, 0];
  const pixels = fieldPixels(field, { kinds });
  expect(
    new Set([0, 1, 2, 3].map((cell) => String(pixels.slice(4 * cell, 4 * cell + 3)))).size,
  ).toBe(4);
  const png = fieldPng(field, { kinds });
  for (const colour of [kindColours.solid, kindColours.sealed, kindColours.terminal])
    expect(pixelsOf(png, colour) / (680 / 3) ** 2).toBeCloseTo(1, 1);
});

test('a terminal thinner than a pixel stays in sight', () => {
  const kinds = sampled(20, 3000, (_, j) => (j === 1500.5 ? 3 : 0)).data;
  const png = fieldPng(
    sampled(20, 3000, (_, j) => j),
    { kinds },
  );
  expect(pixelsOf(png, kindColours.terminal)).toBe(170 + 14 * 14);
});

test.each([0.5, 1, 2])(
  'a root scale puts the median of values to the power %d in its middle',
  (skew) => {
    // Exponential quantiles, with as many cells again in which nothing flows.
    const flowing = Array.from(
      { length: 999 },
      (_, rank) => (-Math.log((rank + 0.5) / 999)) ** skew,
    );
    const { colourOf, range, levels } = colourScale(
      [...flowing, ...flowing.map(() => 1e-20), NaN],
      { scale: 'root' },
    );
    expect(range).toEqual([0, flowing[0]]);
    const linear = colourScale([0, 1]);
    const green = (colour) => colour[1];
    expect(green(colourOf(flowing[499]))).toBeGreaterThan(green(linear.colourOf(0.4)));
    expect(green(colourOf(flowing[499]))).toBeLessThan(green(linear.colourOf(0.5)));
    expect([colourOf(0), colourOf(flowing[0])]).toEqual([0, 1].map(linear.colourOf));
    expect(levels(8).length).toBeGreaterThan(2);
  },
);

test.each([0, 1e-300, 5, 1e300, NaN])('a root scale takes a field that is all %d', (value) =>
  expect(
    decode(
      fieldPng(
        sampled(3, 3, () => value),
        { scale: 'root' },
      ),
    ).width,
  ).toBeGreaterThan(600),
);
