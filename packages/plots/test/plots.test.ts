import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { logarithmicTicks, roundTicks } from '../src/axes.js';
import { barChart, curvePng, fieldPng, heatmapChart, lineChart, surfacePng } from '../src/index.js';

const [lowest, highest, missing, line, control] = [
  [68, 1, 84],
  [253, 231, 37],
  [205, 205, 205],
  [0, 114, 178],
  [213, 94, 0],
];

/** How many pixels have just this colour, and their mean position. */
function find(png: Uint8Array, colour: number[], topRows?: number) {
  const { data, width, height } = decode(png);
  let [count, x, y] = [0, 0, 0];
  for (let pixel = 0; pixel < width * (topRows ?? height); pixel++) {
    if (colour.some((value, channel) => data[3 * pixel + channel] !== value)) continue;
    count++;
    x += pixel % width;
    y += Math.floor(pixel / width);
  }
  return { count, x: x / count, y: y / count };
}

describe('a field', () => {
  test('has axis 0 down and axis 1 across, and grey where there is no value', () => {
    const png = fieldPng({ shape: [2, 2], data: [0, 9, NaN, 5] });
    const [low, high, none] = [lowest, highest, missing].map((colour) => find(png, colour));
    expect(high.x - low.x).toBeCloseTo(340, -1);
    expect(high.y - low.y).toBeCloseTo(0, -1);
    expect(none.y - low.y).toBeCloseTo(340, -1);
  });

  test('gives cells their widths', () => {
    const png = fieldPng({ shape: [2, 2], data: [0, 1, 0, 1] }, { spacing: [2, [1, 3]] });
    expect(find(png, highest).count / find(png, lowest).count).toBeCloseTo(3, 1);
  });

  test('in 3D shows the middle slices', () => {
    const spot = (index: number) =>
      fieldPng({ shape: [3, 3, 3], data: new Float64Array(27).fill(1, index, index + 1) });
    expect(find(spot(13), highest).count / (400 / 3) ** 2).toBeCloseTo(3, 0);
    expect(find(spot(0), highest).count).toBeLessThan(100);
  });

  test('in 1D keeps a lone peak among many points', () => {
    const data = new Float64Array(300_000).fill(1, 123_456, 123_457);

    expect(find(fieldPng({ shape: [data.length], data }), line, 200).count).toBeGreaterThan(50);
  });

  test.each([
    [[0, 0, 0, 0]],
    [[1, 1, 1, 1 + 2e-16]],
    [[NaN, NaN, NaN, NaN]],
    [[-1.7e308, 0, 1, 1.7e308]],
    [[0, 5e-324, 0, 0]],
  ])('of %j can be drawn', (data) => {
    for (const shape of [[4], [2, 2]]) {
      for (const scale of ['linear', 'log', 'diverging', 'root'] as const) {
        expect(decode(fieldPng({ shape, data }, { scale })).width).toBeLessThan(1000);
      }
    }
  });

  test('must fill its shape', () => {
    expect(() => fieldPng({ shape: [2, 2], data: [1] })).toThrow(
      expect.objectContaining({ name: 'InputError' }),
    );
  });
});

test('ticks are round, and free of rounding noise', () => {
  expect(roundTicks([0, 0.7], 7).map(({ label }) => label)).toEqual([
    '0',
    '0.1',
    '0.2',
    '0.3',
    '0.4',
    '0.5',
    '0.6',
    '0.7',
  ]);
  expect(logarithmicTicks([-4.5, -1.5], 5).map(({ label }) => label)).toEqual([
    '1e-4',
    '0.001',
    '0.01',
  ]);
});

test('a curve has y up, and closes if asked', () => {
  const points = { shape: [3, 2], data: [0, 0, 1, 0, 1, 1] };
  const open = curvePng(points, { controlPoints: { shape: [1, 2], data: [0, 1] } });
  expect(find(open, control).y).toBeLessThan(find(open, line).y - 200);
  expect(find(curvePng(points, { closed: true }), line).count).toBeGreaterThan(
    find(open, line).count + 300,
  );
});

test('a surface hides what lies under it', () => {
  const square = { shape: [2, 2, 3], data: [-1, -1, 0, -1, 1, 0, 1, -1, 0, 1, 1, 0] };
  const visible = (height: number) =>
    find(surfacePng(square, { controlPoints: { shape: [1, 1, 3], data: [0, 0, height] } }), control)
      .count;
  expect(visible(0.2)).toBeGreaterThan(20);
  expect(visible(-0.2)).toBe(0);
});

describe('a chart', () => {
  test('keeps text as text, and leaves out what its scale cannot show', async () => {
    const name = '<script>&"\0';
    const svg = await lineChart(
      [
        { name, y: [1, 1e-4, 0] },
        { name: 'b', y: [1, NaN] },
      ],
      { title: name, logarithmicY: true },
    );
    expect(svg).toContain('&lt;script&gt;&amp;');
    expect(svg).not.toMatch(/<script|NaN|\0/);
    expect(svg).toContain('>1e-4<');
  });

  test('spells out a long category', async () => {
    const category = 'dubuc-deslauriers:3:2*dubuc-deslauriers:5:2';
    expect(await barChart([{ category, value: 1 }])).toContain(`>${category}<`);
  });

  test('has bars in proportion', async () => {
    const svg = await barChart(
      [
        { category: 'b', value: 1 },
        { category: 'a', value: 4 },
      ],
      { height: 200 },
    );
    expect(
      [...svg.matchAll(/v(\d+)h[^>]*fill="#0072b2"/g)].map(([, height]) => Number(height)),
    ).toEqual([50, 200]);
  });

  test('colours a heat map from end to end of its scale', async () => {
    const smooth = await heatmapChart({ shape: [1, 2], data: [3, 7] }, { smooth: true });
    const picture = Buffer.from(/base64,([^"]*)/.exec(smooth)![1], 'base64');
    expect([...decode(picture).data]).toEqual([...lowest, 255, ...highest, 255]);
    const svg = await heatmapChart({ shape: [1, 2], data: [3, 7] });
    expect(svg).toMatch(
      /crispEdges[^]*d="M0,0[^>]*rgb\(68, 1, 84\)[^]*d="M150,0[^>]*rgb\(253, 231, 37\)/,
    );
  });
});

test('draws a surface with axes alike at any scale of its heights', () => {
  const ramp = (height: number) => ({
    shape: [2, 2, 3],
    data: [0, 0, 0, 0, 1, 0, 1, 0, 0, 1, 1, height],
  });
  const [low, high] = [1, 1000].map((height) =>
    surfacePng(ramp(height), { axisLabels: ['x', 'y', 'z'] }),
  );
  const paper = (png: Uint8Array) => find(png, [255, 255, 255]).count;
  expect(Math.abs(paper(low) / paper(high) - 1)).toBeLessThan(0.01);
  expect(find(low, [34, 34, 34]).count).toBeGreaterThan(100);
  expect(find(surfacePng(ramp(1)), [34, 34, 34]).count).toBe(0);
});
