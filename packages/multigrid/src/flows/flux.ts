// The flows through the faces between cells, by the solver's own links.
import { product } from '@anisogrid/basics/internal';
import {
  AXES,
  fill,
  type Link,
  modulo,
  perAxis,
  runOnce,
  share,
  unitOffset,
} from '@anisogrid/grid/internal';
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
import { inMemoryOrder, inProblemOrder, rowMajor } from '../plan/axis-order.js';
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
export function onGridOf<T>(description: Description, work: (frame: Frame) => T): T {
  const { shape, axes } = description;
  checkSize({ ...description, operator: { kind: 'field', tensor: null } }, singleRank);
  const order = rowMajor(shape);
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
    return withinMemory(shape, () => work(frameFor(description, layout, workspace)));
  } finally {
    done();
  }
}

/** Per axis of memory, the flow along it through each face. That axis is one longer than the grid's. */
class FaceFlows {
  readonly flows: Float64Array[];

  constructor(private readonly frame: Frame) {
    const { shape, points } = frame.grid;
    this.flows = AXES.map(
      (axis) => new Float64Array(frame.order[axis] === null ? 0 : points + points / shape[axis]),
    );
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
    const { shape, periodic } = this.frame.grid;
    return !periodic[axis] && (from[axis] + step) >>> 0 >= shape[axis];
  }

  /** Returns the cell beyond the face. */
  private cross(from: Triple, axis: number, step: number, flow: number): Triple {
    const { shape, periodic } = this.frame.grid;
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
    const { grid, strides } = this.frame;
    const [stride, span] = [strides[axis], strides[axis] * grid.shape[axis]];
    for (let from = 0, to = 0; from < flows.length; from += span, to += span + stride) {
      this.flows[axis].set(flows.subarray(from, from + span), to + stride);
      if (grid.periodic[axis])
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
): Float64Array[] {
  return onGridOf(description, (frame) => {
    const { grid, order } = frame;
    const orthant = orthantOf(description, frame, 1);
    const twoPoint = { ...description, operator: { kind: 'field', tensor: null } } as const;
    const { stencil, links, scale } = networkOf(orthant ? twoPoint : description, frame);
    const [u, target] = [grid.field('f64'), grid.pointField('f64')];
    frame.load(u, solution);
    runOnce(share(grid, u));
    const faces = new FaceFlows(frame);
    const flows = new Float64Array(grid.points);
    for (const link of stencil.links) {
      const [axis, ...others] = AXES.filter((own) => link.offset[own] !== 0);
      const jump = grid.profile(axis, (index) =>
        Number(order[axis] === jumps && index === grid.shape[axis] - 1),
      );
      runOnce(inDouble(grid, flowing({ ...link, u, jump, unit: grid.scalar(1 / scale), target })));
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
      const axis = account < ACCOUNTS.fixed ? account >> 1 : offset.findIndex((step) => step !== 0);
      for (const point of points)
        faces.addAtSide(frame.indicesOf(point), offset, axis, -memory[origin + point] / scale);
    }
    if (orthant) faces.addOrthants(orthant, solution);
    return inProblemOrder(order, faces.flows);
  });
}

/** The flows through faces as densities in cells. */
export function densityInCells(
  description: Description,
  faces: readonly Float64Array[],
): Float64Array {
  const { shape, axes, isCellCentred } = description;
  const widths = axes.map((axis) => cellWidths(axis, isCellCentred));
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

function facesOf(problem: Problem, solution: NumericArray): [Description, Float64Array[]] {
  const description = describeDiffusion(problem, 'A flux');
  const u = checkLength('The solution', solution, description.region, 'finite');
  return [description, flowsThroughFaces(description, u)];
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
