import {
  add,
  atOnce,
  type Box,
  type Call,
  defineKernel,
  type Expression,
  here,
  type Kernel,
  load,
  multiply,
  one,
  shifted,
  type Statement,
  store,
  subtract,
  type Triple,
  type View,
  type Wave,
  zero,
} from '@anisogrid/simd/internal';
import { sliceBytes } from '../grid/ghosts.js';
import { AXES, boxOf, type Grid, isEmpty, lattice, perAxis, unitOffset } from '../grid/grid.js';
import { runOnce } from '../grid/schedule.js';
import { everywhere, share, type Stage, type Step } from '../grid/stage.js';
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
import { copy } from './vectors.js';

/** The LDLᵀ factors of the tridiagonal systems along one axis. A periodic line is cut at its seam. */
export interface LineFactors {
  readonly axis: number;
  readonly inversePivots: View;
}

/** A loop along the lines, in which each point reads `carried` at the point before it. */
interface Recurrence {
  readonly kernel: Kernel;
  readonly backward: boolean;
  readonly carried: View;
}

const isAlong = (axis: number, { offset }: Coupling): boolean =>
  AXES.every((other) => other === axis || offset[other] === 0);

function conductanceAlong(stencil: Stencil, axis: number, direction: number): Expression {
  const coupling = stencil.couplings.find((c) => isAlong(axis, c) && c.offset[axis] === direction);
  return coupling ? coefficientAt(coupling.conductance) : zero;
}

function recurrence(
  stencil: Stencil,
  name: string,
  options: { axis: number; backward: boolean; views: View[]; columnStep: number },
  body: () => Statement[],
): Recurrence {
  const { axis, backward, views } = options;
  const { workspace, shape } = stencil.grid;
  // Along a row the innermost loop goes across the lines, so that no step waits for the last.
  const scalarOrder: Triple = shape[1] > 1 ? [0, 2, 1] : [1, 2, 0];
  const loops = {
    views: [...views, ...stencil.views],
    precision: views[0].precision,
    ...(axis === 2
      ? { columnStep: backward ? -1 : 1, scalarOrder }
      : { columnStep: options.columnStep }),
  };
  const kernel = defineKernel(workspace, `${name} ${axis} ${stencil.signature}`, loops, body);
  return { kernel, backward, carried: views[0] };
}

function bind({ kernel, backward }: Recurrence, axis: number, box: Box): Call {
  const { start, count } = box[axis];
  const reversed = { start: start + count - 1, step: -1, count };
  return kernel(backward ? boxOf((other) => (other === axis ? reversed : box[other])) : box);
}

/** Lines that cross the slices: threads share out the lines, and ranks take turns along them. */
function acrossSlices(grid: Grid, boxes: readonly Box[], run: Recurrence): () => void {
  const { workspace, ranks, owners, slab } = grid;
  const across = grid.shape[1] > 1 ? 1 : 2;
  const tasks: Wave[][] = [];
  for (const box of boxes) {
    const { start, step, count } = box[across];
    const share = Math.max(across === 1 ? 4 : 64, Math.ceil(count / (4 * workspace.threads)) * 4);
    for (let k = 0; k < count; k += share) {
      const range = { start: start + k * step, step, count: Math.min(share, count - k) };
      const call = bind(
        run,
        0,
        boxOf((axis) => (axis === across ? range : box[axis])),
      );
      (tasks[k / share] ??= []).push(atOnce(call));
    }
  }
  const job = workspace.createJob(tasks);
  if (ranks.size === 1 || slab[0] === slab[1]) return () => workspace.run(job);

  const [before, last, after] = run.backward
    ? [slab[1], slab[0], slab[0] - 1]
    : [slab[0] - 1, slab[1] - 1, slab[1]];
  const message = (ownedSlice: number, slice: number): { rank: number; bytes: Uint8Array }[] => {
    if (ownedSlice < 0 || ownedSlice >= grid.shape[0]) return [];
    const rank = owners.findLastIndex((first) => first <= ownedSlice);
    return [{ rank, bytes: sliceBytes(grid, run.carried, slice, slice + 1) }];
  };
  return () => {
    ranks.exchange([], message(before, before));
    workspace.run(job);
    ranks.exchange(message(after, last), []);
  };
}

/** `scratch` is overwritten. */
export function factorLines(stencil: Stencil, axis: number, scratch: View): LineFactors {
  const { grid } = stencil;
  const inversePivots = grid.field(scratch.precision);
  const inside = grid.profile(axis, (index) => Number(index >= 0 && index < grid.shape[axis]));
  const views = [scratch, inversePivots, inside];
  const factor = recurrence(
    stencil,
    'factor',
    { axis, backward: false, views, columnStep: 2 },
    () => {
      const [behind, ahead] = [-1, 1].map((direction) =>
        shifted(here, unitOffset(axis, direction)),
      );
      const [low, high] = [-1, 1].map((direction) => conductanceAlong(stencil, axis, direction));
      const outside = (at: typeof here): Expression => subtract(one, load(inside, at));
      const offLine = stencil.couplings.filter((coupling) => !isAlong(axis, coupling));
      // A pivot is what leaks away behind and beside a point, plus the link ahead: nothing cancels.
      const leaking = add(
        add(diagonalOf({ couplings: offLine, leak: stencil.leak }), multiply(high, outside(ahead))),
        multiply(low, add(outside(behind), multiply(load(inside, behind), load(scratch, behind)))),
      );
      const inverse = reciprocal(add(leaking, multiply(high, load(inside, ahead))));
      return [store(scratch, multiply(leaking, inverse)), store(inversePivots, inverse)];
    },
  );

  const boxes = axis === 2 ? [boxOf((other) => lattice(...grid.extent(other)))] : grid.boxes();
  const parts = (): Stage['parts'] => boxes.map((box) => ({ call: factor.kernel(box) }));
  runOnce(
    axis === 0 ? acrossSlices(grid, boxes, factor) : { grid, parts: parts(), reach: [0, 0, 0] },
  );
  return { axis, inversePivots };
}

/** One zebra sweep of a real stencil: whole lines are solved at once, colour by colour. */
export function lineSweep(
  { stencil, u, b, weight }: Relaxation,
  factors: LineFactors,
  backward: boolean,
  scratch: Vector,
): Step[] {
  return u.flatMap((view, part) =>
    sweepPart({ stencil, weight, u: view, b: b[part], scratch: scratch[part] }, factors, backward),
  );
}

function sweepPart(
  {
    stencil,
    u,
    b,
    weight,
    scratch,
  }: Omit<Relaxation, 'u' | 'b'> & Record<'u' | 'b' | 'scratch', View>,
  { axis, inversePivots }: LineFactors,
  backward: boolean,
): Step[] {
  const { grid, radius } = stencil;
  const { precision } = u;
  const offLine = stencil.couplings.filter((coupling) => !isAlong(axis, coupling));
  const colours = colour(
    grid,
    offLine.map(({ offset }) => perAxis((other) => (other === axis ? 0 : offset[other]))),
  );
  if (backward) colours.reverse();
  const columnStep = colours[0].boxes[0][2].step;
  const options = { axis, views: [u, b, inversePivots], columnStep };
  const fromBeside = (direction: number): Expression =>
    multiply(
      conductanceAlong(stencil, axis, direction),
      load(u, shifted(here, unitOffset(axis, direction))),
    );
  const rightSide = (): Expression => add(load(b), neighbourSum(offLine, u));

  const eliminate = recurrence(stencil, 'eliminate', { ...options, backward: false }, () => [
    store(
      u,
      multiply(add(axis === 2 ? load(u) : rightSide(), fromBeside(-1)), load(inversePivots)),
    ),
  ]);
  const substitute = recurrence(stencil, 'substitute', { ...options, backward: true }, () => [
    store(u, add(load(u), multiply(fromBeside(1), load(inversePivots)))),
  ]);

  /** Recurrences along a row are scalar, so their right sides are gathered first, in vectors. */
  const gatherRightSides = (box: Box): Call[] => {
    const loops = { views: [u, b, ...stencil.views], precision, columnStep: 2 };
    const kernel = defineKernel(grid.workspace, `right side ${stencil.signature}`, loops, () => [
      store(u, rightSide()),
    ]);
    return [0, 1].map((parity) => kernel([box[0], box[1], lattice(0, grid.shape[2], 2, parity)]));
  };

  const occupied = colours.map(({ boxes }) => boxes.filter((box) => !isEmpty(box)));
  const stageOf = (boxes: Box[]): Stage => ({
    grid,
    parts: boxes
      .flatMap((box) => [
        ...(axis === 2 ? gatherRightSides(box) : []),
        bind(eliminate, axis, box),
        bind(substitute, axis, box),
      ])
      .map((call) => ({ call })),
    reach: radius,
    wholeSlices: axis === 1,
    shares: [u],
  });
  const stepsOf = (boxes: Box[]): Step[] =>
    axis === 0
      ? [
          acrossSlices(grid, boxes, eliminate),
          acrossSlices(grid, boxes, substitute),
          share(grid, u),
        ]
      : [stageOf(boxes)];
  if (!weight)
    return axis === 0 ? occupied.flatMap(stepsOf) : mergeColours(colours, occupied.map(stageOf));

  const damp = everywhere(
    grid,
    'damp',
    { views: [u, scratch, weight], precision, shares: [u] },
    () => [store(u, add(load(scratch), multiply(load(weight), subtract(load(u), load(scratch)))))],
  );
  return occupied.flatMap((boxes) => [copy(grid, scratch, u), ...stepsOf(boxes), damp]);
}
