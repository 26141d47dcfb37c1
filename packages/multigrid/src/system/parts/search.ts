import { each } from '@anisogrid/graph/internal';
import { AXES, Grid, type StoredStencil } from '@anisogrid/grid/internal';
import { combine, kernel, run, type View } from '@anisogrid/simd/internal';
import { inProblemOrder } from '../../plan/axis-order.js';
import { valueAt } from '../../problem/checks.js';
import type { Description } from '../../problem/description.js';
import { Frame } from '../frame.js';
import { axesInMemory } from '../geometry.js';
import { sideAccount } from '../links.js';
import { BOX, boxArguments, forPoints, inBlocks } from '../points.js';
import { placesOnFace, pointsOnFace } from '../sides/sides.js';
import { findRuns } from './find-runs.js';
import { Parts } from './parts.js';
import { matchAcrossRanks } from './shared-parts.js';

const labelling = kernel(
  'label points',
  { ...BOX, labels: 'ints', parts: 'ints', hasRuns: 'int', isFree: 'bytes', isMasked: 'int' },
  (the) =>
    forPoints(the, (point) => {
      const isFree = the.isFree.at(point).differs(0).or(the.isMasked.not());
      const run = the.hasRuns.and(isFree).pick(the.labels.at(point), 0);
      the.labels.set(point, isFree.pick(the.hasRuns.pick(the.parts.at(run), 0).plus(1), 0));
    }),
);

/** Turns the numbers of runs into those of their `parts`, from 1. Without those, all points get 1. */
function label(grid: Grid, field: View, isFree: View | null, parts?: number): void {
  const labels = grid.originOf(field);
  const given = { labels, parts: parts ?? labels, hasRuns: Number(parts !== undefined) };
  const mask = { isFree: grid.originOf(isFree ?? field), isMasked: Number(isFree !== null) };
  grid.workspace.withScratch(() => {
    run(grid.workspace, labelling, each(inBlocks(boxArguments(grid)), { ...given, ...mask }));
  });
}

const extentOf = ({ slab, steps }: Grid): number => (slab[1] - slab[0]) * steps[0];

/** `labels` is a float32 field, which is written as integers. Its ghosts must be zero, and stay so. */
export function onePart(grid: Grid, labels: View): Parts {
  label(grid, labels, null);
  return new Parts(grid, grid.originOf(labels), extentOf(grid), 2, new Map([[1, 0]]));
}

/** Points count as joined by the links above `threshold`. Without `isFree`, all are unknowns. */
export function findParts(
  stencil: StoredStencil,
  labels: View,
  isFree: View | null,
  threshold = 0,
): Parts {
  const { grid } = stencil;
  const count = grid.workspace.withScratch(() => {
    const { parents, count } = findRuns(stencil, isFree, grid.withoutGhosts(labels), threshold);
    label(grid, labels, isFree, parents);
    return count;
  });
  const names = matchAcrossRanks(stencil, labels, threshold);
  return new Parts(grid, grid.originOf(labels), extentOf(grid), count + 1, names);
}

/** By label, a bit for each side at which a cell of that label conducts. */
export function touchedSides(
  description: Description,
  frame: Frame,
  labelsOn: (axis: number, end: number) => Int32Array,
): Map<number, number> {
  const touched = new Map<number, number>();
  axesInMemory(description, frame.order).forEach((along, axis) => {
    for (const end of along ? [0, 1] : []) {
      const [cells, labels] = [
        placesOnFace(frame.grid, axis, end, frame.strides),
        labelsOn(axis, end),
      ];
      for (let k = 0, last = NaN; k < cells.length; k++) {
        if (labels[k] === last || !(valueAt(along?.coefficient ?? 0, cells[k]) > 0)) continue;
        last = labels[k];
        touched.set(last, (touched.get(last) ?? 0) | (1 << sideAccount(axis, end)));
      }
    }
  });
  return touched;
}

/** Per axis of the problem, whether any of these sets of sides has both of its ends. */
export function spannedAxes({ grid, order }: Frame, touched: readonly number[]): boolean[] {
  const spans = AXES.map((axis) =>
    touched.some((ends) => ((ends >> sideAccount(axis, 0)) & 3) === 3),
  );
  return inProblemOrder(order, combine(grid.ranks, spans.map(Number)).map(Boolean));
}

/** Per axis of the problem, whether some part touches both of its ends. Without `parts` there is one. */
export function joinedSides(
  description: Description,
  frame: Frame,
  parts: Parts | null,
): boolean[] {
  if (!parts) return description.shape.map(() => true);
  const touched = new Float64Array(parts.length);
  const labelsOn = (axis: number, end: number): Int32Array =>
    pointsOnFace(frame.grid, axis, end).map((point) => parts.at(point));
  for (const [part, ends] of touchedSides(description, frame, labelsOn))
    if (part > 0) touched[part] = ends;
  return spannedAxes(frame, [...new Set(parts.acrossRanks(touched, (a, b) => a | b))]);
}
