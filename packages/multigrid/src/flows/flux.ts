// The flows through the faces between cells, by the solver's own links.
import { product } from '@anisogrid/basics/internal';
import {
  AXES,
  fill,
  type Grid,
  type Link,
  modulo,
  perAxis,
  runOnce,
  share,
  unitOffset,
} from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import {
  add,
  defineKernel,
  here,
  load,
  multiply,
  shifted,
  singleRank,
  store,
  subtract,
  type Triple,
  type View,
} from '@anisogrid/simd/internal';
import type { Field, NumericArray } from '../field.js';
import { inMemoryOrder, inProblemOrder, rowMajor, splitOrder } from '../plan/axis-order.js';
import { checkLength, valueAt } from '../problem/checks.js';
import { describeDiffusion } from '../problem/describe.js';
import type { Description } from '../problem/description.js';
import { borrowWorkspace, checkSize, withinMemory } from '../session/run.js';
import { frameFor } from '../system/discretize.js';
import { Frame } from '../system/frame.js';
import { cellWidths, outerProduct } from '../system/geometry.js';
import { ACCOUNTS, flowsAlong } from '../system/links.js';
import { networkOf } from '../system/stored/diffusion.js';
import { inDouble } from '../system/vectors.js';
import type { Problem } from '../types.js';
import { type Orthant, orthantOf } from '../system/tensor/orthant.js';

/** Runs `work` on the grid of a problem, in the caller's order. */
export function onGridOf<T>(
  description: Description,
  work: (frame: Frame) => T,
  ranks = singleRank,
): T {
  const { shape, axes } = description;
  checkSize({ ...description, operator: { kind: 'field', tensor: null } }, ranks);
  const order = (ranks.size > 1 ? splitOrder : rowMajor)(shape);
  const layout = {
    order,
    halo: inMemoryOrder(
      order,
      shape.map(() => 1),
      0,
    ),
    periodic: axes.map(({ sides }) => !sides),
  };
  const { workspace, done } = borrowWorkspace(description);
  try {
    return withinMemory(shape, () => work(frameFor(description, layout, workspace, ranks)));
  } finally {
    done();
  }
}

/** Per axis of memory, the flow along it through each face. That axis is one longer than the slab's. */
class FaceFlows {
  readonly flows: Float64Array[];

  /** Of this rank's slab, taken as a grid of its own. */
  private readonly box: Pick<Grid, 'shape' | 'periodic'>;

  constructor(private readonly frame: Frame) {
    const { order, region, grid } = frame;
    const shape = inMemoryOrder(order, region.shape, 1);
    this.box = {
      shape,
      periodic: grid.periodic.with(0, grid.periodic[0] && grid.ranks.size === 1),
    };
    this.flows = AXES.map(
      (axis) =>
        new Float64Array(order[axis] === null ? 0 : product(shape.with(axis, shape[axis] + 1))),
    );
  }

  /** A face between two slabs gets what both of them have booked. */
  sumSeams(): void {
    const { ranks, owners, shape, periodic } = this.frame.grid;
    if (ranks.size === 1) return;
    const [flows, plane] = [this.flows[0], shape[1] * shape[2]];
    const ends = [flows.subarray(0, plane), flows.subarray(flows.length - plane)];
    const booked = ends.map((own) => ranks.gather(own));
    const faceAt = (rank: number, end: number): number =>
      owners[rank + end] % (periodic[0] ? shape[0] : Infinity);
    ends.forEach((own, end) => {
      own.fill(0);
      booked.forEach((byRank, side) =>
        byRank.forEach((values, rank) => {
          if (faceAt(rank, side) === faceAt(ranks.rank, end))
            values.forEach((flow, at) => (own[at] += flow));
        }),
      );
    });
  }

  /** Books a flow from a cell to the one at an offset, or to a side there. */
  add(from: Triple, offset: Triple, flow: number): void {
    const [first, second] = AXES.filter((axis) => offset[axis] !== 0);
    if (second === undefined) return void this.cross(from, first, offset[first], flow);
    // A diagonal's flow takes the two ways round its corner, half each, so that every cell balances.
    const [a, b] = this.leaves(from, second, offset[second]) ? [second, first] : [first, second];
    const [leavesAlongA, isCorner] = [a, b].map((axis) => this.leaves(from, axis, offset[axis]));

    const firstAlongB = isCorner ? 0 : flow / 2;
    if (!isCorner)
      this.cross(this.cross(from, b, offset[b], firstAlongB), a, offset[a], firstAlongB);
    const next = this.cross(from, a, offset[a], flow - firstAlongB);
    if (!leavesAlongA) this.cross(next, b, offset[b], flow - firstAlongB);
  }

  /** The same for a link of a side, which may lead to the corner between two. */
  addAtSide(from: Triple, offset: Triple, axis: number, flow: number): void {
    const isCorner = AXES.some(
      (other) => other !== axis && offset[other] !== 0 && this.leaves(from, other, offset[other]),
    );
    this.add(from, isCorner ? unitOffset(axis, offset[axis]) : offset, flow);
  }

  /** Books what a tensor on cells conducts beyond its two-point links. */
  addOrthants(orthant: Orthant, u: Field): void {
    const { grid, strides } = this.frame;
    const { axes, steps, sideValues, conductances, sources } = orthant;
    const drops = [0, 0, 0];
    for (let own = 0; own < grid.points; own++) {
      const cell = perAxis((axis) => Math.floor(own / (strides[axis] || 1)) % grid.shape[axis]);
      orthant.forEachOf(cell, () => {
        for (const b of axes) {
          const other = own + strides[b] * (modulo(cell[b] + steps[b], grid.shape[b]) - cell[b]);
          drops[b] =
            valueAt(u, own) - (Number.isNaN(sideValues[b]) ? valueAt(u, other) : sideValues[b]);
        }
        for (const a of axes) {
          const flow = axes.reduce(
            (sum, b) => sum + conductances[3 * a + b] * drops[b],
            -sources[a],
          );
          this.cross(cell, a, steps[a], flow);
        }
      });
    }
  }

  private leaves(from: Triple, axis: number, step: number): boolean {
    const { shape, periodic } = this.box;
    return !periodic[axis] && (from[axis] + step) >>> 0 >= shape[axis];
  }

  /** Returns the cell beyond the face. */
  private cross(from: Triple, axis: number, step: number, flow: number): Triple {
    const { shape, periodic } = this.box;
    const index = from[axis] + Number(step > 0);
    const faceAt = (own: number): number =>
      AXES.reduce<number>(
        (place, along) =>
          along === axis ? place * (shape[along] + 1) + own : place * shape[along] + from[along],
        0,
      );
    this.flows[axis][faceAt(index)] += step * flow;
    if (periodic[axis] && index % shape[axis] === 0)
      this.flows[axis][faceAt(shape[axis] - index)] += step * flow;
    return perAxis((along) =>
      along === axis ? modulo(from[axis] + step, shape[axis]) : from[along],
    );
  }

  /** Books the flows of all links along one axis at once, from an array in the caller's order. */
  addAlong(axis: number, flows: Float64Array): void {
    const [{ strides }, { shape, periodic }] = [this.frame, this.box];
    const [stride, span] = [strides[axis], strides[axis] * shape[axis]];
    for (let from = 0, to = 0; from < flows.length; from += span, to += span + stride) {
      this.flows[axis].set(flows.subarray(from, from + span), to + stride);
      if (periodic[axis])
        this.flows[axis].set(flows.subarray(from + span - stride, from + span), to);
    }
  }
}

const flowing = defineKernel(
  'flow along a link',
  ({
    offset,
    field,
    u,
    jump,
    unit,
    target,
  }: Link & Record<'u' | 'jump' | 'unit' | 'target', View>) => {
    const drop = add(subtract(load(u), load(u, shifted(here, offset))), load(jump));
    return [store(target, multiply(multiply(load(field), drop), load(unit)))];
  },
);

/** Per axis of the problem. u falls by 1 more across the seam of the axis `jumps`. */
export function flowsThroughFaces(
  description: Description,
  solution: Field,
  jumps?: number,
  ranks = singleRank,
): Float64Array[] {
  const { operator } = description;
  if (ranks.size > 1 && operator.kind === 'field' && operator.tensor)
    throw new InputError(
      'The flux of a tensor cannot be split into slabs, since its links cross corners.',
    );
  return onGridOf(
    description,
    (frame) => {
      const { grid, order } = frame;
      const orthant = orthantOf(description, frame, 1);
      const twoPoint = { ...description, operator: { kind: 'field', tensor: null } } as const;
      const { stencil, links, scale } = networkOf(orthant ? twoPoint : description, frame);
      const [u, target] = [grid.field('f64'), grid.pointField('f64')];
      frame.load(u, solution);
      runOnce(share(grid, u));
      const faces = new FaceFlows(frame);
      const flows = new Float64Array(product(description.region.shape));
      for (const link of stencil.links) {
        const [axis, ...others] = AXES.filter((own) => link.offset[own] !== 0);
        const jump = grid.profile(axis, (index) =>
          Number(order[axis] === jumps && index === grid.shape[axis] - 1),
        );
        runOnce(
          inDouble(grid, flowing({ ...link, u, jump, unit: grid.scalar(1 / scale), target })),
        );
        frame.unload(target, flows);
        if (others.length === 0) faces.addAlong(axis, flows);
        else
          flows.forEach(
            (flow, cell) =>
              flow && faces.add(frame.indicesOf(frame.pointOf(cell)), link.offset, flow),
          );
      }
      for (const list of links) {
        const { account, points, offset, others } = list;
        if (!offset || others) continue;
        runOnce(fill(grid, target, 0));
        flowsAlong(grid, list, u, { target });
        const [memory, origin] = grid.open(target);
        const axis =
          account < ACCOUNTS.fixed ? account >> 1 : offset.findIndex((step) => step !== 0);
        for (const point of points) {
          const [slice, row, column] = frame.indicesOf(point);
          faces.addAtSide(
            [slice - grid.slab[0], row, column],
            offset,
            axis,
            -memory[origin + point] / scale,
          );
        }
      }
      if (orthant) faces.addOrthants(orthant, solution);
      faces.sumSeams();
      return inProblemOrder(order, faces.flows);
    },
    ranks,
  );
}

/** The flows through faces as densities in cells. */
export function densityInCells(
  description: Description,
  faces: readonly Float64Array[],
): Float64Array {
  const { region, axes, isCellCentred } = description;
  const { shape, firstIndex = 0 } = region;
  const widths = axes.map((axis) => cellWidths(axis, isCellCentred));
  widths[0] = widths[0].subarray(firstIndex, firstIndex + shape[0]);
  const density = new Float64Array(faces.length * product(shape));
  let at = 0;
  faces.forEach((flows, axis) => {
    const stride = product(shape.slice(axis + 1));
    const areas = outerProduct(widths.toSpliced(axis, 1));
    for (let line = 0, face = 0; line < areas.length; line += stride, face += stride) {
      for (let index = 0; index < shape[axis]; index++) {
        for (let offset = 0; offset < stride; offset++, face++)
          density[at++] = (flows[face] + flows[face + stride]) / 2 / areas[line + offset];
      }
    }
  });
  return density;
}

/** For a problem and a solution that may lie in slabs across ranks. */
export function facesOf(
  problem: Problem,
  solution: NumericArray,
  ranks = singleRank,
): [Description, Float64Array[]] {
  const description = describeDiffusion(problem, 'A flux', ranks);
  const u = checkLength('The solution', solution, description.region, 'finite');
  return [description, flowsThroughFaces(description, u, undefined, ranks)];
}

/**
 * Per axis, the flow along it through each face, by the links that the solver used. That axis of the
 * array is one longer than the grid's: face i lies before cell i.
 */
export const faceFlows = (problem: Problem, solution: NumericArray): Float64Array[] =>
  facesOf(problem, solution)[1];

/** −k∇u in each cell, as the mean of its two faces per axis. Its shape is (axes, …shape). */
export const fluxDensity = (problem: Problem, solution: NumericArray): Float64Array =>
  densityInCells(...facesOf(problem, solution));
