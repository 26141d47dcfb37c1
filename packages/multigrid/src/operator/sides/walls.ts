import type { Triple, View } from '@anisogrid/simd/internal';
import { AXES, coefficientValue, type Grid, perAxis, type Stencil } from '@anisogrid/grid/internal';
import type { Side } from '../../problem/boundary.js';
import { product, valueAt } from '../../problem/checks.js';
import type { Description } from '../../problem/describe.js';
import type { Field } from '../../types.js';
import { inMemoryOrder } from '../../plan/axis-order.js';
import type { Frame } from '../frame.js';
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
  /** Set if it has one link at each point of the grid's side, and all are alike. */
  readonly isEven?: boolean;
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

/** What each index of a face along one axis adds to a point's offset, its places and its area. */
type FaceAxis = Record<'offsets' | 'inField' | 'inSide', Int32Array> & { widths: Float64Array };

/** Whether a wall's points are offsets in the grid, or places in the caller's arrays. */
type Placing = 'offsets' | 'inField';

function multiples(step: number, first: number, count: number): Int32Array {
  const values = new Int32Array(count);
  for (let k = 0; k < count; k++) values[k] = (first + k) * step;
  return values;
}

function faceAxis(
  frame: Frame,
  axis: number,
  end: number,
  along: number,
  widths: Float64Array,
): FaceAxis {
  const { grid } = frame;
  const [from, to] = faceRanges(grid, axis, end)[along];
  const count = Math.max(0, to - from);
  const first = from - grid.extent(along)[0];
  return {
    offsets: grid.offsetsAlong(along).subarray(from, to),
    inField: multiples(frame.strides[along], first, count),
    inSide: multiples(faceStrides(frame, axis)[along], first, count),
    widths: along === axis ? Float64Array.of(1) : widths.subarray(from, to),
  };
}

function isConstant(values: Float64Array): boolean {
  const sorted = values.toSorted();
  return sorted[0] === sorted.at(-1);
}

function linksThrough(
  [slices, rows, columns]: readonly FaceAxis[],
  side: Side,
  coefficient: Field,
  distance: number,
  scale: number,
  placing: Placing,
): Pick<Wall, 'points' | 'conductances' | 'sources'> {
  const count = slices.offsets.length * rows.offsets.length * columns.offsets.length;
  const points = new Int32Array(count);
  const conductances = new Float64Array(count);
  const sources = side.value === 0 ? null : new Float64Array(count);
  // Most sides are alike all over, and in a first solve each call here costs more than the arithmetic.
  const sideVaries = [side.alpha, side.value].some((field) => typeof field !== 'number');
  const varies = sideVaries || typeof coefficient !== 'number';
  let known = valueAt(coefficient, 0);
  let conductance = wallConductance(side, 0, distance, known);
  let source = wallSource(side, 0, distance, known);
  const [places, { widths }] = [columns[placing], columns];
  for (let i = 0, link = 0; i < slices.offsets.length; i++) {
    for (let j = 0; j < rows.offsets.length; j++) {
      const rowPlace = slices[placing][i] + rows[placing][j];
      const rowArea = scale * slices.widths[i] * rows.widths[j];
      for (let c = 0; c < places.length; c++, link++) {
        points[link] = rowPlace + places[c];
        if (varies) {
          const k = valueAt(coefficient, slices.inField[i] + rows.inField[j] + columns.inField[c]);
          if (k === 0 && side.isDirichlet) continue;
          if (sideVaries || k !== known) {
            const position = slices.inSide[i] + rows.inSide[j] + columns.inSide[c];
            conductance = wallConductance(side, position, distance, (known = k));
            source = wallSource(side, position, distance, k);
          }
        }
        conductances[link] = rowArea * widths[c] * conductance;
        if (sources) sources[link] = rowArea * widths[c] * source;
      }
    }
  }
  return { points, conductances, sources };
}

/** The same where all the links of a side are alike, or else null. Equal lists are shared through `lists`. */
function equalLinks(
  face: readonly FaceAxis[],
  side: Side,
  coefficient: Field,
  distance: number,
  scale: number,
  placing: Placing,
  lists: Float64Array[],
): Pick<Wall, 'points' | 'conductances' | 'sources' | 'isEven'> | null {
  if (
    typeof coefficient !== 'number' ||
    typeof side.alpha !== 'number' ||
    typeof side.value !== 'number'
  )
    return null;
  if (!face.every(({ widths }) => isConstant(widths))) return null;
  const [slices, rows, columns] = face.map((along) => along[placing]);
  const points = new Int32Array(slices.length * rows.length * columns.length);
  for (let i = 0, link = 0; i < slices.length; i++) {
    for (let j = 0; j < rows.length; j++) {
      const first = slices[i] + rows[j];
      for (let c = 0; c < columns.length; c++) points[link++] = first + columns[c];
    }
  }
  const area = face.reduce((all, { widths }) => all * widths[0], scale);
  const listOf = (value: number): Float64Array =>
    lists.find((list) => list.length === points.length && list[0] === value) ??
    lists[lists.push(new Float64Array(points.length).fill(value)) - 1];
  return {
    points,
    isEven: placing === 'offsets',
    conductances: listOf(area * wallConductance(side, 0, distance, coefficient)),
    sources: side.value === 0 ? null : listOf(area * wallSource(side, 0, distance, coefficient)),
  };
}

/** The two-point links from the end points of each axis to its sides. */
export function sideWalls(
  description: Description,
  frame: Frame,
  widths: readonly Float64Array[],
  scale: number,
  placing: Placing = 'offsets',
): Wall[] {
  const lists: Float64Array[] = [];
  return axesInMemory(description, frame.order).flatMap((along, axis) =>
    (along?.sides ?? []).flatMap((side, end) => {
      if (!along || (!side.isDirichlet && side.alpha === 0 && side.value === 0)) return [];
      const distance = wallDistance(along, end, description.isCellCentred);
      const face = AXES.map((other) => faceAxis(frame, axis, end, other, widths[other]));
      return {
        axis,
        end,
        ...(equalLinks(face, side, along.coefficient, distance, scale, placing, lists) ??
          linksThrough(face, side, along.coefficient, distance, scale, placing)),
      };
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
