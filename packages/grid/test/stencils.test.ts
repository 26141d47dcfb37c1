import { prolongation, toeplitz } from '@anisogrid/toeplitz';
import { expect, test } from 'vitest';
import {
  createStencil,
  factorLines,
  galerkin,
  lineSweep,
  operatorTransfer,
  prolong,
  residual,
  restrict,
  runOnce,
  Scheduler,
} from '../src/internal.js';
import {
  createGrid,
  fieldOf,
  largestGap,
  randomNetwork,
  randomValues,
  seeded,
  valuesOf,
} from './support.js';

const dot = (a: Float64Array, b: Float64Array) =>
  a.reduce((sum, value, k) => sum + value * b[k], 0);
const run = (grid, steps) => new Scheduler(grid.workspace).schedule(steps)();

/** A·u through the kernels. */
function apply(stencil, u: Float64Array) {
  const { grid } = stencil;
  const r = grid.field('f64');
  runOnce(residual(stencil, [r], [grid.field('f64')], [fieldOf(grid, u)]));
  return valuesOf(grid, r).map((value) => -value);
}

function interpolate(transfer, v: Float64Array) {
  const target = transfer.fine.field('f64');
  runOnce(prolong(transfer, target, fieldOf(transfer.coarse, v), false));
  return valuesOf(transfer.fine, target);
}

test('a constant stencil is the Toeplitz matrix of its symbol', () => {
  const grid = createGrid([9, 1, 14]);
  const symbol = [
    [0, 1, -2, 3, 0],
    [-1, -4, 20, -4, -1],
    [0, 3, -2, 1, 0],
  ];
  const couplings = symbol.flatMap((row, i) =>
    row.flatMap((entry, j): any =>
      entry === 0 || entry === 20
        ? []
        : { offset: [1 - i, 0, 2 - j], conductance: [[{ view: grid.scalar(-entry) }]] },
    ),
  );
  const stencil = createStencil(grid, couplings, [[{ view: grid.scalar(14) }]]);
  const u = randomValues(grid, seeded(2));
  expect(largestGap(apply(stencil, u), toeplitz(symbol, [9, 14]).apply(u).values)).toBeLessThan(
    1e-13,
  );
});

test.each([15, 16])(
  'a hat prolongs onto %i columns, and leaves their ghosts at zero',
  (columns) => {
    const fine = createGrid([9, 1, columns]);
    const coarse = createGrid([4, 1, columns >> 1], undefined, fine.workspace);
    const mask = [1, 2, 3].map((row) => [row, 4 * row, 2 * row]);
    const taps = mask.flatMap((row, i) =>
      row.map((factor, j) => ({ offset: [i - 1, 0, j - 1], factor })),
    );
    const transfer: any = { fine, coarse, dilation: [2, 1, 2], origin: [1, 0, 1], taps };
    const v = randomValues(coarse, seeded(4));
    const target = fine.field('f64');
    runOnce(prolong(transfer, target, fieldOf(coarse, v), false));
    const expected = prolongation({ symbol: mask, dilation: [2, 2] }, [9, columns]).apply(v).values;
    expect(largestGap(valuesOf(fine, target), expected)).toBeLessThan(1e-13);
    const [memory, origin] = fine.open(target);
    for (let slice = 0; slice < 9; slice++)
      expect(memory[origin + fine.offset(slice, 0, columns)]).toBe(0);
  },
);

test('a mask prolongs as T_n(p)Kᵀ does, and restricts by its transpose', () => {
  const fine = createGrid([11, 1, 16]);
  const coarse = createGrid([5, 1, 5], undefined, fine.workspace);
  const mask = [
    [1, 2, 3, 4, 5],
    [6, 7, 8, 9, 10],
    [11, 12, 13, 14, 15],
  ];
  const taps = mask.flatMap((row, i) =>
    row.map((factor, j) => ({ offset: [i - 1, 0, j - 2], factor })),
  );
  const transfer: any = { fine, coarse, dilation: [2, 1, 3], origin: [1, 0, 2], taps };
  const next = seeded(3);
  const [v, r] = [randomValues(coarse, next), randomValues(fine, next)];
  const expected = prolongation({ symbol: mask, dilation: [2, 3] }, [11, 16]).apply(v).values;
  expect(largestGap(interpolate(transfer, v), expected)).toBeLessThan(1e-13);

  const restricted = coarse.field('f64');
  run(fine, restrict(transfer, restricted, fieldOf(fine, r)));
  expect(dot(valuesOf(coarse, restricted), v)).toBeCloseTo(dot(r, expected), 10);
});

test.each([
  [
    [9, 1, 12],
    [false, false, false],
  ],
  [
    [7, 6, 9],
    [false, false, false],
  ],
  [
    [8, 1, 10],
    [true, false, true],
  ],
])(
  'the Galerkin stencil on %j, periodic %j, is PᵀAP, each time that it is computed',
  (shape, periodic) => {
    const fine = createGrid(shape, periodic);
    const coarse = createGrid(
      shape.map((length) => Math.ceil(length / 2)),
      periodic,
      fine.workspace,
    );
    const next = seeded(4);
    const { stencil, times } = randomNetwork(fine, next);
    const dilation: any = shape.map((length) => (length > 1 ? 2 : 1));
    const { transfer, setUp } = operatorTransfer(
      stencil,
      { fine, coarse, dilation, origin: [0, 0, 0] },
      'f64',
    );
    const scratch: any = {
      fine: [0, 1, 2].map(() => fine.field('f64')),
      coarse: coarse.field('f64'),
    };
    const product = galerkin(stencil, transfer, scratch);
    for (let round = 0; round < 2; round++) {
      run(fine, [...setUp, ...product.setUp]);
      const [v, w] = [randomValues(coarse, next), randomValues(coarse, next)];
      expect(dot(w, apply(product.stencil, v))).toBeCloseTo(
        dot(interpolate(transfer, w), times(interpolate(transfer, v))),
        10,
      );
    }
  },
);

test.each([0, 1, 2])(
  'one sweep of lines along axis %i solves a network that is one line',
  (axis) => {
    const grid = createGrid([1, 1, 1].with(axis, 23));
    const next = seeded(5);
    const { stencil, times } = randomNetwork(grid, next);
    const exact = randomValues(grid, next);
    const [u, scratch] = [grid.field('f64'), grid.field('f64')];
    const { factors, setUp } = factorLines(stencil, axis, scratch);
    const relaxation = { stencil, u: [u], b: [fieldOf(grid, times(exact))], weight: null };
    run(grid, [...setUp, ...lineSweep(relaxation, factors, false, [scratch])]);
    expect(largestGap(valuesOf(grid, u), exact)).toBeLessThan(1e-12);
  },
);
