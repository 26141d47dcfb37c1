import type { Triple, View } from '@anisogrid/simd/internal';
import {
  AXES,
  coefficientValue,
  combine,
  type Grid,
  isStored,
  negated,
  perAxis,
  type Stencil,
  type StoredStencil,
} from '@anisogrid/toeplitz/internal';
import { product, valueAt } from '../problem/checks.js';
import type { Description } from '../problem/describe.js';
import { type Frame, inMemoryOrder, inProblemOrder } from './frame.js';
import { axesInMemory, wallConductance, wallDistance, wallSource } from './geometry.js';

/** Links through one side. The flux in along each is source − conductance·u, in scaled units. */
export interface Wall {
  readonly axis: number;
  readonly end: number;
  /** Offsets in the grid. */
  readonly points: ArrayLike<number>;
  readonly conductances: ArrayLike<number>;
  /** Null if all are zero. */
  readonly sources: ArrayLike<number> | null;
  /** On the high side of a periodic axis: the ghosts whose u takes the place of the sources. */
  readonly ghosts?: ArrayLike<number>;
}

/** The ranges of this rank's points in the layer at one end of an axis. */
export function faceRanges(grid: Grid, axis: number, end: number): (readonly [number, number])[] {
  const layer = end * (grid.shape[axis] - 1);
  return AXES.map((other) => {
    const [from, to] = grid.extent(other);
    return other === axis
      ? [Math.max(from, layer), Math.max(from, Math.min(to, layer + 1))]
      : [from, to];
  });
}

export function forEachFacePoint(
  grid: Grid,
  axis: number,
  end: number,
  visit: (slice: number, row: number, column: number) => void,
): void {
  const [slices, rows, columns] = faceRanges(grid, axis, end);
  for (let slice = slices[0]; slice < slices[1]; slice++) {
    for (let row = rows[0]; row < rows[1]; row++) {
      for (let column = columns[0]; column < columns[1]; column++) visit(slice, row, column);
    }
  }
}

/** Per axis of memory, the step through the caller's array of values on a side across `axis`. */
export function faceStrides({ order, region }: Frame, axis: number): Triple {
  const shape = region.shape.map((length, other) => (other === order[axis] ? 1 : length));
  const strides = shape.map((_, other) =>
    other === order[axis] ? 0 : product(shape.slice(other + 1)),
  );
  return inMemoryOrder(order, strides, 0);
}

/** The two-point links from the end points of each axis to its sides. */
export function sideWalls(
  description: Description,
  frame: Frame,
  widths: readonly Float64Array[],
  scale: number,
): Wall[] {
  const { grid } = frame;
  return axesInMemory(description, frame.order).flatMap((along, axis) =>
    (along?.sides ?? []).flatMap((side, end) => {
      if (!along || (!side.isDirichlet && side.alpha === 0 && side.value === 0)) return [];
      const distance = wallDistance(along, end, description.isCellCentred);
      const strides = faceStrides(frame, axis);
      const count = product(
        faceRanges(grid, axis, end).map(([from, to]) => Math.max(0, to - from)),
      );
      const points = new Int32Array(count);
      const conductances = new Float64Array(count);
      const sources = side.value === 0 ? null : new Float64Array(count);
      let link = 0;
      forEachFacePoint(grid, axis, end, (slice, row, column) => {
        const area =
          (axis === 0 ? scale : scale * widths[0][slice]) *
          (axis === 1 ? 1 : widths[1][row]) *
          (axis === 2 ? 1 : widths[2][column]);
        const k = valueAt(along.coefficient, frame.position(slice, row, column));
        const position =
          (slice - grid.slab[0]) * strides[0] + row * strides[1] + column * strides[2];
        points[link] = grid.offset(slice, row, column);
        conductances[link] = area * wallConductance(side, position, distance, k);
        if (sources) sources[link] = area * wallSource(side, position, distance, k);
        link++;
      });
      return { axis, end, points, conductances, sources };
    }),
  );
}

/** The links that cross the seam of each periodic axis. */
export function seamWalls(stencil: Stencil): Wall[] {
  const { grid } = stencil;
  return AXES.filter((axis) => grid.periodic[axis]).map((axis) => {
    const [points, conductances, ghosts]: number[][] = [[], [], []];
    for (const { offset, conductance } of stencil.couplings) {
      if (offset[axis] <= 0) continue;
      forEachFacePoint(grid, axis, 1, (...point) => {
        points.push(grid.offset(...point));
        ghosts.push(grid.offset(...perAxis((other) => point[other] + offset[other])));
        conductances.push(coefficientValue(grid, conductance, point));
      });
    }
    return { axis, end: 1, points, conductances, sources: null, ghosts };
  });
}

/** Adds each link's conductance or source to a field, at the link's point. */
export function addToField(
  grid: Grid,
  field: View,
  walls: readonly Wall[],
  what: 'conductances' | 'sources',
): number {
  const [memory, origin] = grid.open(field);
  let largest = 0;
  for (const { points, ghosts, [what]: values } of walls) {
    if (!values || ghosts) continue;
    for (let link = 0; link < points.length; link++) {
      memory[origin + points[link]] += values[link];
      largest = Math.max(largest, Math.abs(values[link]));
    }
  }
  return largest;
}

// No other link of a scaled operator is much above 1.
const STIFF_LINK = 1e4;

/** A stiff link would magnify the rounding of u, so its flux is taken from its cell's balance. */
function balancingFlux(
  { grid, links, leakField }: StoredStencil,
  u: View,
  b: View,
  point: number,
  conductance: number,
  source: number,
): number | null {
  const read = (view: View, step = 0): number => {
    const [memory, origin] = grid.open(view);
    return memory[origin + point + step];
  };
  const otherLeaks = read(leakField) - conductance;
  if (!(Math.abs(otherLeaks) * STIFF_LINK < conductance)) return null;
  const parity = Number(point % grid.steps[0] >= grid.steps[2]);
  const stepTo = ([slices, rows, columns]: Triple): number =>
    grid.offset(grid.slab[0] + slices, rows, parity + columns) -
    grid.offset(grid.slab[0], 0, parity);
  let flux = otherLeaks * read(u) - (read(b) - source);
  for (const { offset, field } of links) {
    const [ahead, behind] = [stepTo(offset), stepTo(negated(offset))];
    flux +=
      read(field) * (read(u) - read(u, ahead)) + read(field, behind) * (read(u) - read(u, behind));
  }
  return flux;
}

/** Per axis of the problem, the flux in through the low and the high side. */
export function measureInflow(
  frame: Frame,
  walls: readonly Wall[],
  u: View,
  scale: number,
  system: { stencil: Stencil; b: View },
): [number, number][] {
  const { grid } = frame;
  const [memory, origin] = grid.open(u);
  const totals = new Array<number>(6).fill(0);
  for (const { axis, end, points, conductances, sources, ghosts } of walls) {
    let flux = 0;
    for (let link = 0; link < points.length; link++) {
      const outside = ghosts ? memory[origin + ghosts[link]] : 0;
      const [point, source, conductance] = [
        points[link],
        sources ? sources[link] : 0,
        conductances[link],
      ];
      flux +=
        (conductance > STIFF_LINK && isStored(system.stencil)
          ? balancingFlux(system.stencil, u, system.b, point, conductance, source)
          : null) ?? source + conductance * (outside - memory[origin + point]);
    }
    totals[2 * axis + end] += flux / scale;
    if (ghosts) totals[2 * axis] -= flux / scale;
  }
  const all = combine(grid.ranks, totals);
  return inProblemOrder(
    frame.order,
    AXES.map((axis): [number, number] => [all[2 * axis], all[2 * axis + 1]]),
  );
}
