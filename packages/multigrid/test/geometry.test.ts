import { describe, expect, test } from 'vitest';
import { conductance, createSolver, effective, evolve, solve } from '../src/index.js';

const shape = [5, 20];
const ones = new Float64Array(100).fill(1);
const plates = { where: ones.map((_, cell) => ({ 0: 1, 19: 2 })[cell % 20] ?? 0) };
const cells = { centering: 'cell', spacing: [1 / 20, 1 / 20] };
const vertices = { centering: 'vertex', spacing: [1 / 6, 1 / 21] };

describe('a result says which centring and spacing ran', () => {
  test.each([
    ['no medium', { rhs: ones, reaction: ones }, vertices],
    ['one number for each axis', { coefficient: [1, 2] }, vertices],
    [
      'a tensor',
      {
        coefficient: {
          tensor: [
            [2, 1],
            [1, 2],
          ],
        },
      },
      vertices,
    ],
    ['an array', { coefficient: ones }, cells],
    ['a plain list', { coefficient: [...ones] }, cells],
    ['an array along one axis', { coefficient: [1, ones] }, cells],
    ['terminals', { terminals: { ...plates, values: { 1: 1, 2: 0 } } }, cells],
    [
      'a medium on vertices',
      { coefficient: ones, centering: 'vertex' },
      { centering: 'vertex', spacing: [1 / 21, 1 / 21] },
    ],
    [
      'a medium in the unit box',
      { coefficient: ones, spacing: 'unit-box' },
      { centering: 'cell', spacing: [1 / 5, 1 / 20] },
    ],
    [
      'cells without a medium',
      { centering: 'cell' },
      { centering: 'cell', spacing: [1 / 5, 1 / 20] },
    ],
    [
      'widths',
      { coefficient: ones, spacing: [Float64Array.of(1, 2, 3, 4, 5), 2] },
      { centering: 'cell', spacing: [[1, 2, 3, 4, 5], 2] },
    ],
    ['version 1', { version: 1, coefficient: ones }, vertices],
    ['version 2', { version: 2, coefficient: ones }, cells],
  ])('with %s', async (_, keys, geometry) => {
    const problem = { shape, ...keys };
    expect(await solve(problem)).toMatchObject(geometry);
    expect(await evolve({ ...problem, transient: { times: [1] } })).toMatchObject(geometry);
  });

  test('a stencil has no spacing', async () =>
    expect(await solve({ shape: [9], stencil: [-1, 2, -1] })).toMatchObject({ spacing: null }));

  test('a sample has cells of size 1, whatever is asked of it', async () => {
    for (const options of [{}, { periodic: true }, { blocks: [5, 5] }, { crop: '1:4,:' }]) {
      const found = await effective({ shape, coefficient: ones }, options);
      expect(found).toMatchObject({ centering: 'cell', spacing: [1, 1] });
    }
  });

  test('an updated solver has the grid of a new one', async () => {
    const solver = await createSolver({ shape, rhs: 1 });
    await solver.update({ coefficient: ones });
    expect(await solver.solve()).toMatchObject(cells);
    solver.dispose();
  });
});

test('the pixels between two plates are square', async () => {
  const found = await conductance({ shape, terminals: plates, boundary: 'neumann' });
  expect(found).toMatchObject(cells);
  expect(found.matrix[0][0]).toBeCloseTo(5 / 18, 8);
});

test('layers between two sides conduct in series', async () => {
  const coefficient = Float64Array.of(1, 10, 100, 1000);
  const boundary = { low: { dirichlet: 1 }, high: 'dirichlet' } as const;
  const { inflow } = await solve({ shape: [4], coefficient, spacing: 1, boundary });
  expect(inflow![0][0]).toBeCloseTo(1 / 1.111, 8);
});

test.each([
  [{ spacing: 'unitbox' }, /Did you mean "unit-box"/],
  [{ version: 3 }, /version 3; this release reads versions 1 and 2/],
  [{ order: 4, coefficient: ones }, /coefficient or reaction fields/],
])('%o is refused', (keys, message) =>
  expect(solve({ shape, ...keys } as never)).rejects.toThrow(message),
);
