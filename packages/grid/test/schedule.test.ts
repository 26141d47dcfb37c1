import {
  defineKernel,
  here,
  load,
  shifted,
  store,
  total,
  Workspace,
} from '@anisogrid/simd/internal';
import { describe, expect, test } from 'vitest';
import {
  colouredSweep,
  copy,
  everywhere,
  fill,
  footprintOf,
  group,
  measure,
  onHost,
  residual,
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

const move = defineKernel('move', ({ to, from, by }: any) => [
  store(to, load(from, shifted(here, by))),
]);
const addUp = defineKernel('add up', ({ field }: any) => [total(load(field))]);
const loops = { precision: 'f64' } as const;

describe('the footprint of a stage follows from its body', () => {
  const grid = createGrid([4, 5, 6]);
  const [a, b, lone] = [grid.field('f64'), grid.field('f64'), grid.pointField('f64')];

  test('its reach, and the fields whose ghosts it makes stale', () => {
    expect(
      footprintOf(everywhere(grid, move({ to: a, from: b, by: [-2, 0, 1] }), loops)),
    ).toMatchObject({
      reach: [2, 0, 1],
      shares: [a],
    });
    expect(footprintOf(copy(grid, lone, a))).toEqual({
      reach: [0, 0, 0],
      shares: [],
      bytesPerPoint: 16,
    });
  });

  test('a field without ghosts cannot be read beside the point', () => {
    const stage = everywhere(grid, move({ to: a, from: lone, by: [0, 1, 0] }), loops);
    expect(() => runOnce(stage)).toThrow(
      '"move" reads the neighbours in a field that has no ghosts',
    );
  });

  test('describing touches no memory', () => {
    const mark = grid.workspace.mark();
    residual(randomNetwork(createGrid([4, 5, 6]), seeded(1)).stencil, [a], [b], [a]);
    fill(grid, a, 1);
    expect(grid.workspace.mark()).toBe(mark);
    expect(Math.max(...valuesOf(grid, a))).toBe(0);
  });
});

test.each([
  [
    [61, 1, 403],
    [false, false, false],
  ],
  [
    [60, 1, 401],
    [true, false, true],
  ],
  [
    [45, 47, 50],
    [false, false, false],
  ],
  [
    [33, 31, 29],
    [true, true, true],
  ],
])(
  'a fused pass on %j, periodic %j, gives the bits of its stages one by one',
  (shape, periodic) => {
    const outcomes = [0, 1, 2, 3].map((threads) => {
      const workspace = new Workspace();
      workspace.useThreads(Math.max(1, threads));
      const grid = createGrid(shape, periodic, workspace);
      const next = seeded(7);
      const { stencil, times } = randomNetwork(grid, next);
      const source = randomValues(grid, next);
      const [u, b, r] = [grid.field('f64'), fieldOf(grid, source), grid.field('f64')];
      const relaxation = { stencil, u: [u], b: [b], weight: null };
      const steps: any[] = [
        ...[true, false, false].flatMap((fromZero) =>
          colouredSweep(relaxation, { backward: false, fromZero }),
        ),
        residual(stencil, [r], [b], [u]),
      ];
      if (threads === 0) steps.forEach((step) => runOnce(step));
      else runOnce(...steps);
      workspace.stopThreads();
      const product = times(valuesOf(grid, u));
      expect(
        largestGap(
          valuesOf(grid, r),
          source.map((value, k) => value - product[k]),
        ),
      ).toBeLessThan(1e-13);
      return valuesOf(grid, r);
    });
    expect(outcomes.map((values) => largestGap(values, outcomes[0]))).toEqual([0, 0, 0, 0]);
  },
);

test('a routine runs its steps in order, as often as it is called', () => {
  const grid = createGrid([3, 1, 5]);
  const field = grid.field('f64');
  const sum = everywhere(grid, addUp({ field }), loops);
  const scheduler = new Scheduler(grid.workspace);
  const seen: number[] = [];
  const report = group([sum, onHost(() => seen.push(...scheduler.takeTotals(sum)))]);
  const routine = scheduler.schedule([fill(grid, field, 1), report, fill(grid, field, -1), report]);
  routine();
  routine();
  expect(seen).toEqual([15, -15, 15, -15]);
  const mark = grid.workspace.mark();
  expect([measure(sum), grid.workspace.mark()]).toEqual([[-15], mark]);
});
