import { describe, expect, test } from 'vitest';
import { effective, effectiveEach, upscale } from '../src/index.js';
import { assemble } from './support/assemble.js';
import { throughFlow } from './support/media.js';
import { indexOf, positionOf, sample, seeded, sizeOf } from './support/sparse.js';

/** By direct solves for the periodic part w of u = w − x_b, and the mean of the fluxes. */
function directTensor(shape: number[], k: Float64Array, spacing: number[]) {
  const ahead = (index: number[], axis: number, step = 1) =>
    positionOf(index.with(axis, (index[axis] + step + shape[axis]) % shape[axis]), shape);
  const face = (index: number[], axis: number, step = 1) =>
    2 / (1 / k[positionOf(index, shape)] + 1 / k[ahead(index, axis, step)]);
  const columns = shape.map((_, b) => {
    const rhs = sample(shape, (index) => (face(index, b, -1) - face(index, b)) / spacing[b]);
    const w = assemble({
      shape,
      spacing,
      coefficient: k,
      centering: 'cell',
      boundary: 'periodic',
      rhs,
      removeMean: true,
    }).solveDirectly();
    const flux = (a: number) =>
      sample(
        shape,
        (index) =>
          face(index, a) *
          (Number(a === b) + (w[positionOf(index, shape)] - w[ahead(index, a)]) / spacing[a]),
      );
    return shape.map((_, a) => flux(a).reduce((sum, value) => sum + value) / k.length);
  });
  return shape.map((_, a) => columns.map((column) => column[a]));
}

describe('the periodic tensor', () => {
  test('is exact for layers of any widths', async () => {
    const [layers, widths] = [
      [1, 1e-6, 30, 2, 5],
      [1, 0.25, 2, 3, 0.75],
    ];
    const shape = [4, 5, 1];
    const medium = {
      shape,
      coefficient: sample(shape, ([, j]) => layers[j]),
      spacing: [2, widths, 1],
    };
    const { tensor, axes } = await effective(medium, {
      periodic: true,
      fluxDensity: true,
      method: { tolerance: 1e-12 },
    });
    const along = layers.reduce((sum, k, j) => sum + k * widths[j], 0) / 7;
    const across = 7 / layers.reduce((sum, k, j) => sum + widths[j] / k, 0);
    [along, across, along].forEach((exact, a) =>
      tensor![a].forEach((entry, b) => expect(entry / exact).toBeCloseTo(Number(a === b), 9)),
    );
    for (const flux of axes[1].fluxDensity!.subarray(20, 40))
      expect((7 * flux) / across).toBeCloseTo(1, 5);
  });

  const random = seeded(5);
  test.each([
    ['slanted stripes', [24, 24], ([i, j]: number[]) => ((i + 2 * j) % 12 < 5 ? 100 : 1)],
    ['slanted sheets', [6, 9, 6], ([i, j, l]: number[]) => ((i + 2 * j + 5 * l) % 6 < 3 ? 1e4 : 1)],
    ['noise', [15, 22], () => Math.exp(2 * random.normal())],
    ['pores', [17, 14], () => Number(random.next() < 0.75)],
  ])('matches a direct solve for %s, and lies between the means', async (_, shape, valueAt) => {
    const [k, spacing] = [sample(shape, valueAt), shape.map((_, axis) => 1 + axis / 2)];
    const tensor = (await effective({ shape, coefficient: k, spacing }, { periodic: true }))
      .tensor!;
    directTensor(shape, k, spacing).forEach((row, a) =>
      row.forEach((entry, b) => {
        expect(tensor[a][b]).toBe(tensor[b][a]);
        expect((tensor[a][b] - entry) / row[a]).toBeCloseTo(0, 8);
      }),
    );
    for (let trial = 0; trial < 50; trial++) {
      const v = random.values(shape.length);
      const along =
        v.reduce(
          (sum, x, a) => sum + x * v.reduce((inner, y, b) => inner + tensor[a][b] * y, 0),
          0,
        ) /
        Math.hypot(...v) ** 2;
      expect(along).toBeGreaterThan(k.length / k.reduce((sum, value) => sum + 1 / value, 0));
      expect(along).toBeLessThan(k.reduce((sum, value) => sum + value) / k.length);
    }
  });

  test('is 0 along an axis that no path leads round, though one joins its sides', async () => {
    const rows = ['1000', '1110', '0010', '0011'];
    const coefficient = Float64Array.from(rows.join(''), Number);
    const { tensor, axes } = await effective({ shape: [4, 4], coefficient }, { periodic: true });
    expect(tensor).toEqual([
      [0, 0],
      [0, 0],
    ]);
    expect(axes.map(({ tortuosity }) => tortuosity)).toEqual([null, null]);
  });
});

describe('a sample', () => {
  const scan = { shape: [3, 4], coefficient: [9, 9, 9, 9, 9, 0, 89, 90, 9, NaN, -3, 200] };

  test('is cropped as in NumPy, and labelled by ranges', async () => {
    const { shape, axes } = await effective(
      { ...scan, spacing: [1, [5, 1, 1, 2]] },
      { crop: '1:, -3:99', labels: '0-89=1,nan=2,-5--1=4,*=8' },
    );
    expect(shape).toEqual([2, 3]);
    expect(axes[0].meanCoefficient).toBeCloseTo((1 + 1 + 16 + 2 + 4 + 16) / 8, 12);
    const row = await effective(scan, { crop: [1, [2, null]] });
    expect(row.shape).toEqual([2]);
    expect(row.axes[0].effectiveCoefficient).toBeCloseTo(2 / (1 / 89 + 1 / 90), 6);
  });

  test.each([
    [{ crop: '2:2' }, /keeps nothing of axis 0/],
    [{ crop: ':,:,:' }, /3 entries/],
    [{ crop: '::2' }, /FROM:TO/],
    [{ labels: '0-90=1,90-255=0' }, /label 90 twice, in 0-90 and in 90-255/],
    [{ labels: '9-0=1' }, /backwards/],
    [{ labels: '-3-200=1' }, /label NaN/],
  ])('with %j is refused', async (options, message) => {
    await expect(effective(scan, options)).rejects.toThrow(message);
  });

  test('that is bad does not lose the others', async () => {
    const { samples } = await effectiveEach([
      { name: 'a', medium: () => Promise.reject(new Error('unreadable')) },
      { name: 'b', medium: scan },
      { name: 'c', medium: { shape: [2, 2], coefficient: 3 } },
    ]);
    expect(samples.map(({ error }) => error)).toEqual([
      'unreadable',
      expect.stringMatching(/NaN/),
      undefined,
    ]);
    expect((samples[2] as any).axes[1].effectiveCoefficient).toBeCloseTo(3, 6);
  });
});

describe('upscaling', () => {
  function roughMedium(shape: number[]) {
    const random = seeded(shape[0]);
    const closed = random.values(sizeOf(shape));
    const field = () => closed.map((value) => (value > 0.6 ? 0 : Math.exp(2 * random.normal())));
    return {
      shape,
      coefficient: shape.map(field),
      spacing: shape.map((length) => random.values(length).map((value) => 2 + value)),
    };
  }

  test.each([
    [
      [7, 9, 8],
      [3, 4, 5],
    ],
    [
      [11, 12],
      [1, 5],
    ],
    [[23], [4]],
    [
      [14, 15, 13],
      [13, 13, 13],
    ],
  ])('of %j in blocks of %j matches a direct solve of each', async (shape, blocks) => {
    const medium = roughMedium(shape);
    const found = await upscale(medium, { blocks });
    expect(found.shape).toEqual(shape.map((length, axis) => Math.ceil(length / blocks[axis])));
    found.coefficient.forEach((coefficient, at) => {
      const [axis, ...place] = indexOf(at, [shape.length, ...found.shape]);
      const start = place.map((index, a) => index * blocks[a]);
      const widths = medium.spacing.map((all, a) => all.slice(start[a], start[a] + blocks[a]));
      const size = widths.map(({ length }) => length);
      const k = medium.coefficient.map((field) =>
        sample(
          size,
          (index) =>
            field[
              positionOf(
                index.map((i, a) => i + start[a]),
                shape,
              )
            ],
        ),
      );
      const system = assemble(throughFlow(size, k, widths, axis));
      const lengths = widths.map((own) => own.reduce((a, b) => a + b));
      const exact =
        (-system.inflow(system.solveDirectly(), axis, 1) * lengths[axis] ** 2) / sizeOf(lengths);
      expect(Math.abs(coefficient - exact)).toBeLessThanOrEqual(1e-8 * exact);
    });
  });

  test('gives the same bits on two threads', async () => {
    const medium = roughMedium([30, 60, 60]);
    const [one, two] = await Promise.all(
      [1, 2].map((threads) => upscale(medium, { blocks: [5, 10, 10], method: { threads } })),
    );
    expect(two.coefficient).toEqual(one.coefficient);
  });

  test('is exact for layers of contrast 1e30', async () => {
    const coefficient = sample([4, 4], ([i]) => (i === 2 ? 1e-30 : 1));
    const { blocks } = await effective(
      { shape: [4, 4], coefficient },
      { blocks: [9, 9], axes: [0] },
    );
    expect(blocks!.coefficient[0] / 4e-30).toBeCloseTo(1, 12);
  });
});
