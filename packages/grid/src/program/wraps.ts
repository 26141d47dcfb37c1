import {
  addressOf,
  type Box,
  defineKernel,
  load,
  store,
  type View,
} from '@anisogrid/simd/internal';
import { exchangeSlices, ghostsOf } from '../layout/ghosts.js';
import type { Grid, Writers } from '../layout/grid.js';
import { lattice } from '../layout/lattice.js';
import { group, onHost, type Part, type Step } from './steps.js';

export const copyKernel = defineKernel(
  'copy',
  ({ target, source }: Record<'target' | 'source', View>) => [store(target, load(source))],
);

const copyPart = (target: View, source: View, box: Box): Part => ({
  kernel: copyKernel({ target, source }),
  loops: { precision: target.precision },
  box,
});

/** Parts that refresh the periodic ghost columns of a field, row by row. */
export function wrapColumns(grid: Grid, view: View, slab = grid.slab): Part[] {
  const atColumn = (column: number): View => ({ ...view, address: addressOf(view, 0, 0, column) });
  const box: Box = [lattice(...slab), lattice(0, grid.shape[1]), lattice(0, 1, 2)];
  return ghostsOf(grid, 2).map(([ghost, real]) => copyPart(atColumn(ghost), atColumn(real), box));
}

/** Parts that refresh the periodic ghost rows of a field, with their ghost columns. */
export function wrapRows(grid: Grid, view: View, slab = grid.slab): Part[] {
  const atRow = (row: number): View => ({ ...view, address: addressOf(view, 0, row, 0) });
  const ghosts = grid.periodic[2] ? grid.halo[2] : 0;
  return ghostsOf(grid, 1).flatMap(([ghost, real]) =>
    [0, 1].map((parity) =>
      copyPart(atRow(ghost), atRow(real), [
        lattice(...slab),
        lattice(0, 1),
        lattice(-ghosts, grid.shape[2] + ghosts, 2, parity),
      ]),
    ),
  );
}

/** Parts that refresh all the ghosts within a field's own slices. */
export const wrapsOf = (grid: Grid, view: View, slab = grid.slab): Part[] =>
  grid.periodic[1] || grid.periodic[2]
    ? [...wrapColumns(grid, view, slab), ...wrapRows(grid, view, slab)]
    : [];

/** Refreshes all ghosts of a field whose slices were written by the ranks in `writers`. */
export function share(grid: Grid, view: View, writers: Writers = grid): Step & { grid: Grid } {
  const wraps = wrapsOf(grid, view, writers.slab).map((part) => ({ part }));
  const steps: Step[] = wraps.length > 0 ? [{ kind: 'tasks', grid, tasks: [wraps] }] : [];
  return { ...group([...steps, onHost(exchangeSlices(grid, view, writers))]), grid };
}
