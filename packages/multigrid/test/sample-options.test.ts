import { expect, test, vi } from 'vitest';
import { effective } from '../src/index.js';

const along = async (medium, options) =>
  (await effective(medium, { axes: [1], ...options })).axes[0].effectiveCoefficient;

test('periodic sides join a channel that leaves through one and comes back through the other', async () => {
  const medium = { shape: [3, 3], coefficient: Float64Array.of(1, 1, 0, 0, 0, 0, 0, 1, 1) };
  expect(await along(medium, {})).toBe(0);
  // Four cells in series.
  expect(await along(medium, { sides: 'periodic' })).toBeCloseTo(1 / 4, 9);
  await expect(along(medium, { sides: 'periodic', periodic: true })).rejects.toThrow(/combined/);
  await expect(along(medium, { sides: 'open' })).rejects.toThrow(/sides must be/);
});

test('with periodic sides, a shift across the flow changes nothing', async () => {
  const field = (shift: number) =>
    Float64Array.from({ length: 35 * 40 }, (_, cell) => {
      const shifted = (cell + 40 * shift) % (35 * 40);
      return shifted % 7 === 3 ? 0 : 10 ** ((shifted * shifted) % 5);
    });
  const [first, second] = await Promise.all(
    [0, 11].map((shift) =>
      along({ shape: [35, 40], coefficient: field(shift) }, { sides: 'periodic' }),
    ),
  );
  expect(first / second).toBeCloseTo(1, 6);
});

test('resistances in series add up', async () => {
  const medium = { shape: [1, 3], coefficient: Float64Array.of(0.5, 2.5, 5) };
  expect(await along(medium, { reciprocal: true })).toBeCloseTo(3 / 8, 9);
  expect(await along({ shape: [2, 2], coefficient: 4 }, { reciprocal: true })).toBe(0.25);
  await expect(along(medium, { reciprocal: true, labels: '*=0' })).rejects.toThrow(
    /resistance of 0/,
  );
});

test('a label holds for its rounding to float32', async () => {
  const medium = { shape: [1, 2], coefficient: Float32Array.of(0.1, 0.7) };
  expect(await along(medium, { labels: '0-0.1=3,0.7=3,*=1' })).toBeCloseTo(3, 9);
});

test('a crop of a Buffer prints nothing', async () => {
  const warn = vi.spyOn(process, 'emitWarning');
  const medium = { shape: [2, 3], coefficient: Buffer.from([9, 9, 9, 9, 2, 6]) };
  expect(await along(medium, { crop: '1:,1:' })).toBeCloseTo(3, 9);
  expect(warn).not.toHaveBeenCalled();
  warn.mockRestore();
});
