import { expect, test } from 'vitest';
import { readField, writeField } from '../src/internal.js';
import { createGrid, largestGap, randomValues, seeded } from './support.js';

const ORDERS = [
  [0, 1, 2],
  [0, 2, 1],
  [1, 0, 2],
  [1, 2, 0],
  [2, 0, 1],
  [2, 1, 0],
];

test.each([
  [[1, 1, 1]],
  [[3, 4, 5]],
  [[1, 1, 70_001]],
  [[2, 300, 151]],
  [[700, 1, 401]],
  [[290_000, 1, 3]],
  [[70, 61, 67]],
])('an array of %j in any order of axes reaches its points, and comes back', (shape) => {
  const grid = createGrid(shape);
  grid.workspace.useThreads(shape[0] % 2 === 0 ? 2 : 1);
  const field = grid.field('f64');
  const next = seeded(1);
  const values = randomValues(grid, next);
  const factors = shape.map((length) =>
    Float64Array.from({ length }, () => (next() < 0.5 ? -2 : 4)),
  );
  for (const order of ORDERS) {
    const strides: any = order.map((place) =>
      shape.reduce((all, length, axis) => (order[axis] > place ? all * length : all), 1),
    );
    const size = writeField(grid, field, values, strides, factors);
    const [memory, origin] = grid.open(field);
    const [expected, found, back] = [0, 1, 2].map(() => new Float64Array(values.length));
    grid.forEachRow((slice, row) => {
      for (let column = 0; column < shape[2]; column++) {
        const position = slice * strides[0] + row * strides[1] + column * strides[2];
        expected[position] =
          values[position] * factors[0][slice] * factors[1][row] * factors[2][column];
        found[position] = memory[origin + grid.offset(slice, row, column)];
      }
    });
    readField(grid, field, back, strides);
    expect([largestGap(found, expected), largestGap(back, expected)]).toEqual([0, 0]);
    expect(size / expected.reduce((sum, value) => sum + Math.abs(value), 0)).toBeCloseTo(1, 10);
  }
  grid.workspace.stopThreads();
});

test('a value that is not finite shows in the sum', () => {
  const grid = createGrid([2, 1, 3]);
  expect(writeField(grid, grid.field('f64'), [1, 2, 3, 4, 5, NaN], [3, 0, 1])).toBeNaN();
});

test.each(['f32', 'f64'] as const)('the ghost after an odd row of %s stays zero', (precision) => {
  const grid = createGrid([2, 1, 3]);
  const field = grid.field(precision);
  writeField(grid, field, [1, 2, 3, Infinity, 5, 6], [3, 0, 1]);
  const [memory, origin] = grid.open(field);
  const row = [-1, 0, 1, 2, 3].map((column) => memory[origin + grid.offset(0, 0, column)]);
  expect(row).toEqual([0, 1, 2, 3, 0]);
});
