import {
  add,
  type Box,
  defineKernel,
  type Expression,
  here,
  type Index,
  type Kernel,
  load,
  type Message,
  multiply,
  one,
  shifted,
  store,
  subtract,
  type View,
  zero,
} from '@anisogrid/simd/internal';
import { sliceBytes } from '../layout/ghosts.js';
import type { Grid } from '../layout/grid.js';
import { AXES, boxOf, isEmpty, lattice, perAxis, unitOffset } from '../layout/lattice.js';
import {
  everywhere,
  onHost,
  type Part,
  type Piece,
  type Stage,
  type Step,
} from '../program/steps.js';
import { copyKernel, share } from '../program/wraps.js';
import { colour } from './colours.js';
import { mergeColours, type Relaxation } from './point-relaxation.js';
import {
  type Coupling,
  coefficientAt,
  diagonalOf,
  neighbourSum,
  reciprocal,
  type Stencil,
  type Vector,
} from './stencil.js';

/** The LDLᵀ factors of the banded systems along one axis. A periodic line is cut at its seam. */
export interface LineFactors {
  readonly axis: number;
  readonly inversePivots: View;
  /** If the band is wider than three: each point's link to the one 1, 2, … behind, once those before are eliminated. */
  readonly links: readonly View[];
}

/** A loop along the lines, in which each point reads `carried` at the point before it. */
interface Recurrence {
  readonly kernel: Kernel;
  readonly axis: number;
  readonly backward: boolean;
  readonly carried: View;
}

const isAlong = (axis: number, { offset }: Coupling): boolean =>
  AXES.every((other) => other === axis || offset[other] === 0);

function conductanceAlong(stencil: Stencil, axis: number, direction: number): Expression {
  const coupling = stencil.couplings.find((c) => isAlong(axis, c) && c.offset[axis] === direction);
  return coupling ? coefficientAt(coupling.conductance) : zero;
}

const reachAlong = ({ couplings }: Stencil, axis: number): number =>
  Math.max(0, ...couplings.filter((own) => isAlong(axis, own)).map(({ offset }) => offset[axis]));

const offLine = ({ couplings }: Stencil, axis: number): Coupling[] =>
  couplings.filter((coupling) => !isAlong(axis, coupling));

function partOf(grid: Grid, { kernel, axis, backward, carried }: Recurrence, box: Box): Part {
  const { precision } = carried;
  const { start, count } = box[axis];
  const reversed = { start: start + count - 1, step: -1, count };
  // Along a row the innermost loop goes across the lines, so that no step waits for the last.
  const scalarOrder = grid.shape[1] > 1 ? ([0, 2, 1] as const) : ([1, 2, 0] as const);
  return {
    kernel,
    loops: axis === 2 ? { precision, scalarOrder } : { precision },
    box: backward ? boxOf((other) => (other === axis ? reversed : box[other])) : box,
  };
}

/** Lines that cross the slices: threads share out the lines, and ranks take turns along them. */
function acrossSlices(grid: Grid, boxes: readonly Box[], run: Recurrence): Step[] {
  const { workspace, ranks, owners, slab } = grid;
  const across = grid.shape[1] > 1 ? 1 : 2;
  const tasks: Piece[][] = [];
  for (const box of boxes.filter((own) => !isEmpty(own))) {
    const { start, step, count } = box[across];
    const share = Math.max(across === 1 ? 4 : 64, Math.ceil(count / (4 * workspace.threads)) * 4);
    for (let k = 0; k < count; k += share) {
      const range = { start: start + k * step, step, count: Math.min(share, count - k) };
      const lines = boxOf((axis) => (axis === across ? range : box[axis]));
      (tasks[k / share] ??= []).push({ part: partOf(grid, run, lines) });
    }
  }
  const work: Step = { kind: 'tasks', grid, tasks };
  if (ranks.size === 1 || slab[0] === slab[1]) return [work];

  const [before, last, after] = run.backward
    ? [slab[1], slab[0], slab[0] - 1]
    : [slab[0] - 1, slab[1] - 1, slab[1]];
  const message = (ownedSlice: number, slice: number): Message[] => {
    if (ownedSlice < 0 || ownedSlice >= grid.shape[0]) return [];
    const rank = owners.findLastIndex((first) => first <= ownedSlice);
    return [{ rank, bytes: sliceBytes(grid, run.carried, slice, slice + 1) }];
  };
  return [
    onHost(() => ranks.exchange([], message(before, before))),
    work,
    onHost(() => ranks.exchange(message(after, last), [])),
  ];
}

interface Lines extends LineFactors {
  readonly stencil: Stencil;
}

const factor = defineKernel(
  'factor',
  ({
    stencil,
    axis,
    inversePivots,
    scratch,
    inside,
  }: Lines & Record<'scratch' | 'inside', View>) => {
    const [behind, ahead] = [-1, 1].map((direction) => shifted(here, unitOffset(axis, direction)));
    const [low, high] = [-1, 1].map((direction) => conductanceAlong(stencil, axis, direction));
    const outside = (at: Index): Expression => subtract(one, load(inside, at));
    // A pivot is what leaks away behind and beside a point, plus the link ahead: nothing cancels.
    const leaking = add(
      add(
        diagonalOf({ couplings: offLine(stencil, axis), leak: stencil.leak }),
        multiply(high, outside(ahead)),
      ),
      multiply(low, add(outside(behind), multiply(load(inside, behind), load(scratch, behind)))),
    );
    const inverse = reciprocal(add(leaking, multiply(high, load(inside, ahead))));
    return [store(scratch, multiply(leaking, inverse)), store(inversePivots, inverse)];
  },
);

const factorBand = defineKernel(
  'factor band',
  ({ stencil, axis, inversePivots, links, inside }: Lines & Record<'inside', View>) => {
    const behind = (distance: number): Index => shifted(here, unitOffset(axis, -distance));
    const own: Expression[] = [];
    let pivot = diagonalOf(stencil);
    for (let near = links.length; near > 0; near--) {
      let link = multiply(conductanceAlong(stencil, axis, -near), load(inside, behind(near)));
      for (let far = near + 1; far <= links.length; far++) {
        const through = multiply(own[far - 1], load(inversePivots, behind(far)));
        link = add(link, multiply(through, load(links[far - near - 1], behind(near))));
      }
      own[near - 1] = link;
      pivot = subtract(pivot, multiply(multiply(link, link), load(inversePivots, behind(near))));
    }
    return [
      ...links.map((view, k) => store(view, own[k])),
      store(inversePivots, reciprocal(pivot)),
    ];
  },
);

/** Whether lines can be solved along an axis. A wide band can cross neither a seam nor ranks. */
export function hasLines(stencil: Stencil, axis: number): boolean {
  const { periodic, ranks } = stencil.grid;
  return reachAlong(stencil, axis) <= 1 || !(periodic[axis] || (axis === 0 && ranks.size > 1));
}

/** The factors, and the steps that compute them. Those overwrite `scratch`. */
export function factorLines(
  stencil: Stencil,
  axis: number,
  scratch: View,
): { factors: LineFactors; setUp: Step[] } {
  const { grid } = stencil;
  const { precision } = scratch;
  const reach = reachAlong(stencil, axis);
  const links = Array.from({ length: reach > 1 ? reach : 0 }, () => grid.field(precision));
  const inversePivots = reach > 1 ? grid.field(precision) : grid.pointField(precision);
  const factors = { axis, inversePivots, links };
  const inside = grid.profile(axis, (index) => Number(index >= 0 && index < grid.shape[axis]));
  const kernel =
    reach > 1
      ? factorBand({ stencil, ...factors, inside })
      : factor({ stencil, ...factors, scratch, inside });
  const run = { kernel, axis, backward: false, carried: scratch };
  const boxes = axis === 2 ? [boxOf((other) => lattice(...grid.extent(other)))] : grid.boxes();
  if (axis === 0) return { factors, setUp: acrossSlices(grid, boxes, run) };
  const parts = boxes.map((box) => partOf(grid, run, box));
  return { factors, setUp: [{ kind: 'stage', grid, parts, wholeSlices: axis === 1 }] };
}

type LineSystem = Lines & Record<'u' | 'b', View>;

const rightSide = ({ stencil, axis, u, b }: LineSystem): Expression =>
  add(load(b), neighbourSum(offLine(stencil, axis), u));

function fromBeside({ stencil, axis, u, links }: LineSystem, direction: number): Expression {
  const at = (distance: number): Index => shifted(here, unitOffset(axis, direction * distance));
  if (links.length === 0)
    return multiply(conductanceAlong(stencil, axis, direction), load(u, at(1)));
  return links
    .map((view, k) => multiply(load(view, direction < 0 ? here : at(k + 1)), load(u, at(k + 1))))
    .reduce((total, term) => add(total, term));
}

/** Recurrences along a row are scalar, so their right sides are gathered first, in vectors. */
const gatherRightSides = defineKernel('right side', (lines: LineSystem) => [
  store(lines.u, rightSide(lines)),
]);

const eliminate = defineKernel('eliminate', (lines: LineSystem) => {
  const { axis, u, inversePivots } = lines;
  const known = axis === 2 ? load(u) : rightSide(lines);
  return [store(u, multiply(add(known, fromBeside(lines, -1)), load(inversePivots)))];
});

const substitute = defineKernel('substitute', (lines: LineSystem) => [
  store(lines.u, add(load(lines.u), multiply(fromBeside(lines, 1), load(lines.inversePivots)))),
]);

const damp = defineKernel('damp', ({ u, old, weight }: Record<'u' | 'old' | 'weight', View>) => [
  store(u, add(load(old), multiply(load(weight), subtract(load(u), load(old))))),
]);

/** One zebra sweep of a real stencil: whole lines are solved at once, colour by colour. */
export function lineSweep(
  { stencil, u, b, weight }: Relaxation,
  factors: LineFactors,
  backward: boolean,
  scratch: Vector,
): Step[] {
  return u.flatMap((view, part) =>
    sweepPart({ stencil, ...factors, u: view, b: b[part] }, weight, scratch[part], backward),
  );
}

function sweepPart(
  lines: LineSystem,
  weight: View | null,
  scratch: View,
  backward: boolean,
): Step[] {
  const { stencil, axis, u } = lines;
  const { grid } = stencil;
  const loops = { precision: u.precision };
  const colours = colour(
    grid,
    offLine(stencil, axis).map(({ offset }) =>
      perAxis((other) => (other === axis ? 0 : offset[other])),
    ),
  );
  if (backward) colours.reverse();
  const runs: Recurrence[] = [
    { kernel: eliminate(lines), axis, backward: false, carried: u },
    { kernel: substitute(lines), axis, backward: true, carried: u },
  ];
  /** A kernel in vectors at the points of some lines. */
  const along = (kernel: Kernel, box: Box): Part[] =>
    axis === 2
      ? grid.boxes().map(([, , columns]) => ({ kernel, loops, box: [box[0], box[1], columns] }))
      : [{ kernel, loops, box }];
  const old = grid.withoutGhosts(scratch);
  const before = [
    ...(weight ? [copyKernel({ target: old, source: u })] : []),
    ...(axis === 2 ? [gatherRightSides(lines)] : []),
  ];
  const after = weight ? [damp({ u, old, weight })] : [];
  const stageOf = (boxes: Box[]): Stage => ({
    kind: 'stage',
    grid,
    parts: boxes.flatMap((box) => [
      ...before.flatMap((kernel) => along(kernel, box)),
      ...runs.map((run) => partOf(grid, run, box)),
      ...after.flatMap((kernel) => along(kernel, box)),
    ]),
    wholeSlices: axis === 1,
  });
  const stepsAcross = (boxes: Box[]): Step[] => [
    ...before.map((kernel) => everywhere(grid, kernel, loops, boxes)),
    ...runs.flatMap((run) => acrossSlices(grid, boxes, run)),
    ...(weight ? after.map((kernel) => everywhere(grid, kernel, loops, boxes)) : [share(grid, u)]),
  ];

  const boxes = colours.map((own) => own.boxes);
  return axis === 0 ? boxes.flatMap(stepsAcross) : mergeColours(colours, boxes.map(stageOf));
}
