import {
  atOnce,
  type Box,
  type Call,
  defineKernel,
  type Precision,
  type Statement,
  type Triple,
  type View,
} from '@anisogrid/simd/internal';
import { exchangeSlices, wrapColumns, wrapRows } from './ghosts.js';
import type { Grid } from './grid.js';
import { combine } from './ranks.js';

/** A call whose loop index i works at the point scale · i + offset of its stage's grid. */
export interface Part {
  readonly call: Call;
  readonly anchor?: { readonly scale: Triple; readonly offset: Triple };
}

/** Work on a grid whose slices can be done in any order, or at once. */
export interface Stage {
  readonly grid: Grid;
  /** On any one slice, these run in order. */
  readonly parts: readonly Part[];
  /** How far from its own point the work reads fields of the grid. */
  readonly reach: Triple;
  /** Set if the rows of a slice depend on each other. */
  readonly wholeSlices?: boolean;
  /** The fields that it writes and later stages read through ghosts. */
  readonly shares?: readonly View[];
}

/** Stages that follow each other on one grid are fused. Any other work is a plain function. */
export type Step = Stage | (() => void);

export const POINTWISE: Triple = [0, 0, 0];

/** A stage that runs the same statements at every point, or at those of some `boxes`. */
export function everywhere(
  grid: Grid,
  name: string,
  options: {
    views: readonly View[];
    precision: Precision;
    reach?: Triple;
    shares?: readonly View[];
    boxes?: readonly Box[];
    runsOnce?: boolean;
  },
  body: () => readonly Statement[],
): Stage {
  const { reach = POINTWISE, shares, boxes = grid.boxes(), ...loops } = options;
  const kernel = defineKernel(grid.workspace, name, { ...loops, columnStep: 2 }, body);
  return { grid, parts: boxes.map((box) => ({ call: kernel(box) })), reach, shares };
}

/** The `count` totals of a stage that has run, over all ranks. */
export function totalsOf({ grid, parts }: Stage, count: number): number[] {
  const totals = new Array<number>(count).fill(0);
  for (const { call } of parts) call.takeTotals().forEach((value, k) => (totals[k] += value));
  return combine(grid.ranks, totals);
}

/** Refreshes all ghosts of a field whose slices were written by the ranks in `writers`. */
export function share(
  grid: Grid,
  view: View,
  writers: Pick<Grid, 'owners' | 'ranks' | 'slab'> = grid,
): () => void {
  if (writers.ranks.size === 1 && !grid.periodic.includes(true)) return () => undefined;
  const wraps = [...wrapColumns(grid, view, writers.slab), ...wrapRows(grid, view, writers.slab)];
  const job = grid.workspace.createJob([wraps.map((call) => atOnce(call))]);
  const exchange = exchangeSlices(grid, view, writers);
  return () => {
    grid.workspace.run(job);
    exchange();
  };
}
