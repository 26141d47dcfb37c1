import { expect, test } from 'vitest';
import { effective } from '../src/index.js';

const slices = [0, 1, 2].map((axis) => ({ axis, index: 3 + axis }));

test.each([
  ['a constant', [9, 8, 7], () => 2],
  ['pores', [9, 8, 7], (cell) => Number(Math.sin(cell ** 2) > -0.5)],
  ['tight pores', [20, 22, 24], (cell) => Number(Math.sin(cell ** 2) > 0.3)],
  ['phases', [24, 40, 30], (cell) => [0, 1, 30][Math.floor(1.5 + 1.4 * Math.sin(cell ** 2))]],
  ['pores with no path', [9, 8, 7], (cell) => Number(cell % 7 !== 3)],
])('slices of %s are those of the solution', async (_, shape, valueAt) => {
  const [, rows, columns] = shape;
  const coefficient = Uint8Array.from({ length: shape[0] * rows * columns }, (_, at) =>
    valueAt(at),
  );
  const indexOf = (cell) => [
    Math.floor(cell / columns / rows),
    Math.floor(cell / columns) % rows,
    cell % columns,
  ];
  for (const flow of (await effective({ shape, coefficient }, { slices })).axes) {
    expect(flow.slices).toEqual(
      slices.map(({ axis, index }) =>
        flow.result.solution.filter((_, cell) => indexOf(cell)[axis] === index),
      ),
    );
  }
});

test('a slice outside the sample is refused', () =>
  expect(effective({ shape: [4, 4, 4], coefficient: 1 }, { slices })).rejects.toThrow(
    /slice's index/,
  ));
