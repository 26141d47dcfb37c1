import { describe, expect, test } from 'vitest';
import { hasData } from '../../../test/shared-data.js';
import { electrode } from '../src/index.js';
import { cathode, drawn, electrodeDirectly, randomBox } from './support.js';

const phases = { pores: 0, active: 1 };

test('a straight pore has the tortuosity 1, and the impedance of a transmission line', async () => {
  const n = 400;
  const line = { ...drawn([n, 3], ([, x]) => x !== 1), spacing: 1 / n };
  // With r = n and c = 2 per length, Z = √(r/iωc)·coth √(iωrc). This ω makes the root 1 + i.
  const { axes, porosity, surfaceArea } = await electrode(line, {
    ...phases,
    axes: [0],
    omega: [1 / n],
  });
  const size = n / 2 / (Math.cosh(2) - Math.cos(2));
  expect([porosity, surfaceArea]).toEqual([expect.closeTo(1 / 3, 12), expect.closeTo(2, 12)]);
  expect(axes[0].electrodeTortuosity).toBeCloseTo(1, 4);
  expect(axes[0].impedance![0].real / size).toBeCloseTo(Math.sinh(2) - Math.sin(2), 2);
  expect(axes[0].impedance![0].imaginary / size).toBeCloseTo(-Math.sinh(2) - Math.sin(2), 2);
});

test.each([...Array(12).keys()])('sample %i has the values of a direct solve', async (seed) => {
  const shape = seed % 2 ? [9, 9, 9] : [26, 27];
  const box = randomBox(seed, shape, (draw) => (draw < 0.8 - seed / 80 ? 0 : draw < 0.92 ? 1 : 2));
  const [axis, accuracy] = [seed % shape.length, seed % 4 < 2 ? 1e-3 : 1e-6];
  const omega = [3, 1e-12, 1e-4, 1e-3, 0.02, 0.1, 0.3, 3, 100, 1e7];
  const sides = seed % 5 === 1 ? 'periodic' : 'neumann';
  const exact = electrodeDirectly(box, axis, sides === 'periodic');
  const [found] = (await electrode(box, { ...phases, axes: [axis], omega, accuracy, sides })).axes;
  expect(found.connectedPorosity).toBeCloseTo(exact.porosity, 12);
  expect(Math.abs(found.electrodeTortuosity! / exact.tortuosity - 1)).toBeLessThan(accuracy);
  expect(found.impedance!.map((own) => own.omega)).toEqual(omega);
  for (const { omega, real, imaginary } of found.impedance!) {
    const z = exact.impedance(omega);
    expect(Math.abs(real / z.real - 1)).toBeLessThan(accuracy);
    expect(Math.abs(imaginary - z.imaginary)).toBeLessThan(
      Math.max(-accuracy * z.imaginary, 1e-8 * z.real),
    );
  }
});

test.each([
  ['a thick electrode', (y: number, x: number) => Number(x % 3 === 1 && y % 7 > 0)],
  // Cutting the pores off where little charge lies deeper would lose the way round.
  [
    'a pore that turns back',
    (y: number, x: number) =>
      x === 0
        ? 0
        : x === 1
          ? y < 79
            ? 2
            : 0
          : y === 0
            ? 2
            : x === 3 && y < 20
              ? 1
              : x === 2
                ? 0
                : 2,
  ],
])('%s has its impedance at every frequency', async (_, label) => {
  const box = {
    ...drawn([80, 5], ([y, x]) => label(y, x)),
    spacing: [Array(80).fill(1), Array(5).fill(1)],
  };
  const omega = Array.from({ length: 19 }, (_, k) => 10 ** (k / 3 - 5));
  const exact = electrodeDirectly(box, 0);
  const [{ impedance }] = (await electrode(box, { ...phases, axes: [0], omega })).axes;
  for (const { omega, real, imaginary } of impedance!) {
    const z = exact.impedance(omega);
    expect([real / z.real, imaginary / z.imaginary]).toEqual(
      [1, 1].map((one) => expect.closeTo(one, 2.7)),
    );
  }
});

test.each([18, 33, 42])(
  'close frequencies of sample %i all have a tight accuracy',
  async (seed) => {
    const box = randomBox(seed, [90, 6], (draw) => (draw < 0.85 ? 0 : draw < 0.92 ? 1 : 2));
    const [accuracy, omega] = [1e-7, Array.from({ length: 12 }, (_, k) => 10 ** (k / 5.5 - 3))];
    const exact = electrodeDirectly(box, 0);
    const [{ impedance }] = (await electrode(box, { ...phases, axes: [0], omega, accuracy })).axes;
    for (const { omega, real, imaginary } of impedance!) {
      const z = exact.impedance(omega);
      expect(Math.abs(real / z.real - 1)).toBeLessThan(accuracy);
      expect(Math.abs(imaginary / z.imaginary - 1)).toBeLessThan(accuracy);
    }
  },
);

describe('the surface area', () => {
  test.each([
    [10, 0, [1, 1, 1]],
    [10, 0.5, [1, 1, 1]],
    [10.4, 0.27, [1, 1, 1]],
    [17, 0.1, [1, 1, 1]],
    [20, 0.3, [1, 1, 2]],
    [10, 0.2, [1, 1]],
  ])('of a ball of radius %f is within 2%%', async (radius, offset, spacing) => {
    const shape = spacing.map((step) => 2 * Math.ceil(radius / step) + 6);
    const ball = drawn(
      shape,
      (at) => Math.hypot(...at.map((i, k) => (i + offset - shape[k] / 2) * spacing[k])) < radius,
    );
    const { surfaceArea } = await electrode({ ...ball, spacing }, { ...phases, axes: [] });
    const exact = shape.length === 3 ? 4 * Math.PI * radius ** 2 : 2 * Math.PI * radius;
    expect(Math.abs(surfaceArea / exact - 1)).toBeLessThan(0.02);
  });

  test('of flat walls is exact, and leaves out those of a binder', async () => {
    const layers = drawn([8, 4, 5], ([z]) => [1, 0, 1, 0, 0, 2, 0, 3][z]);
    const options = { pores: [0], active: '1,3-4', axes: [] };
    expect((await electrode({ ...layers, spacing: [1, 2, 3] }, options)).surfaceArea).toBe(4 * 120);
  });
});

test('pores one cell deep are a resistor and a capacitor', async () => {
  const omega = [1e-30, 1e-5, 1e-3, 0.1, 10, 1e4, 1e30];
  const [{ impedance }] = (
    await electrode(
      drawn([1, 6], ([, x]) => x % 3 !== 1),
      { ...phases, axes: [0], omega },
    )
  ).axes;
  for (const z of impedance!)
    expect([z.real, z.imaginary * z.omega]).toEqual([
      expect.closeTo(1 / 4, 8),
      expect.closeTo(-1 / 4, 8),
    ]);
});

test('a sealed separator is said to be so', async () => {
  const { axes, warnings } = await electrode(
    drawn([3, 3], ([y]) => y === 0),
    { ...phases, omega: [1] },
  );
  expect(axes[0]).toMatchObject({ connectedPorosity: 0, electrodeTortuosity: null, impedance: [] });
  expect(warnings).toEqual([expect.stringContaining('low face of axis 0')]);
});

test.each([
  [{ pores: 0 }, /active must give the labels/],
  [{ pores: 0, active: 0 }, /label 0 twice/],
  [{ pores: 0, active: 255 }, /No cell .* active/],
  [{ ...phases, accuracy: 1e-12 }, /at least 1e-10/],
  [{ ...phases, omega: [1, 0] }, /omega\[1\]/],
])('the options %j are refused', async (options, message) => {
  await expect(
    electrode(
      drawn([3, 3], ([y]) => y),
      options as never,
    ),
  ).rejects.toThrow(message);
});

test.skipIf(!hasData)('a crop of the cathode has the values of another solver', async () => {
  const options = { crop: '0:32,0:32,0:32', axes: [0], omega: [1e-4, 1e-2, 1], accuracy: 1e-5 };
  const [{ electrodeTortuosity, impedance }] = (
    await electrode(cathode(), { ...phases, ...options })
  ).axes;
  const found = [electrodeTortuosity!, ...impedance!.flatMap((z) => [z.real, z.imaginary])];
  [
    1.9917629, 0.041652521, -5.0025628, 0.040171736, -0.055759599, 0.0096472668, -0.0057457539,
  ].forEach((value, k) => expect(Math.abs(found[k] / value - 1)).toBeLessThan(1e-5));
});
