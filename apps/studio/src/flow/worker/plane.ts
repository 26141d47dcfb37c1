import { sliceOf, type Grid } from '@anisogrid/plots';
import type { PictureAxis, Raster } from '../../figures/picture.js';
import type { Setup, Spacing, View } from '../model.js';

/** The part of a sample that a picture shows. Its lists run down, then across. */
export interface Plane {
  axes: number[];
  shape: number[];
  spacing: Spacing;
  /** Where the cells begin and end, as fractions of the picture. */
  edges: Float64Array[];
  pictureAxes: PictureAxis[];
  cut(values: ArrayLike<number>): Grid;
}

// More pixels than this along a side would not be seen.
const MOST_PIXELS = 1536;

export function planeOf({ sample, spacing }: Setup, { slice }: View): Plane {
  const { shape } = sample;
  const isVolume = shape.length === 3;
  const axes = [...shape.keys()].filter((axis) => !isVolume || axis !== slice.axis);
  const positions = axes.map((axis) => {
    const step = spacing[axis];
    const edges = new Float64Array(shape[axis] + 1);
    for (let cell = 0; cell < shape[axis]; cell++) {
      edges[cell + 1] = edges[cell] + (typeof step === 'number' ? step : step[cell]);
    }
    return edges;
  });
  const lengths = positions.map((edges) => edges[edges.length - 1]);
  return {
    axes,
    shape: axes.map((axis) => shape[axis]),
    spacing: axes.map((axis) => spacing[axis]),
    edges: positions.map((edges, side) => edges.map((edge) => edge / lengths[side])),
    pictureAxes: axes.map((axis, side) => ({ label: `axis ${axis}`, range: [0, lengths[side]] })),
    cut: (data) => (isVolume ? sliceOf({ shape, data }, slice.axis, slice.index) : { shape, data }),
  };
}

/** For each of some pixels of equal size: the cell at its middle, then the others whose middles lie in it. */
function cellsUnder(edges: Float64Array, count: number): number[][] {
  let cell = 0;
  const lists = Array.from({ length: count }, (_, pixel) => {
    while (edges[cell + 1] < (pixel + 0.5) / count) cell++;
    return [cell];
  });
  for (let own = 0; own + 1 < edges.length; own++) {
    const list =
      lists[Math.min(count - 1, Math.floor((count * (edges[own] + edges[own + 1])) / 2))];
    if (list[0] !== own) list.push(own);
  }
  return lists;
}

/**
 * Turns one pixel a cell into pixels of equal size, and not too many. With `ranks`, a pixel shows the
 * highest of its cells, so that a thin fracture is not passed over.
 */
export function evenPixels(
  { shape, spacing, edges }: Plane,
  cells: Raster['pixels'],
  ranks?: Float32Array,
): Raster {
  const [height, width] = shape.map((length, side) =>
    typeof spacing[side] === 'number' ? Math.min(length, MOST_PIXELS) : MOST_PIXELS / 2,
  );
  const isEven = spacing.every((step) => typeof step === 'number');
  if (isEven && height === shape[0] && width === shape[1]) return { width, height, pixels: cells };
  const [rows, columns] = [height, width].map((count, side) => cellsUnder(edges[side], count));
  const shownCell = (down: number[], across: number[]): number => {
    let best = down[0] * shape[1] + across[0];
    if (!ranks) return best;
    for (const row of down) {
      for (const column of across) {
        const cell = row * shape[1] + column;
        // A solid cell has no rank, and gives way to any flow.
        if (ranks[cell] > (ranks[best] || 0)) best = cell;
      }
    }
    return best;
  };
  const source = new Uint32Array(cells.buffer, cells.byteOffset, cells.length / 4);
  const target = new Uint32Array(width * height);
  rows.forEach((down, y) =>
    columns.forEach((across, x) => (target[y * width + x] = source[shownCell(down, across)])),
  );
  return { width, height, pixels: new Uint8ClampedArray(target.buffer) };
}

/** Turns rows and columns into fractions across and down the picture. */
export function lineIn({ edges }: Plane, places: readonly (readonly number[])[]): Float32Array {
  const fractionOf = (ends: Float64Array, place: number): number => {
    const cell = Math.max(0, Math.min(ends.length - 2, Math.floor(place)));
    return ends[cell] + (place - cell) * (ends[cell + 1] - ends[cell]);
  };
  const line = new Float32Array(2 * places.length);
  places.forEach((place, at) => {
    line[2 * at] = fractionOf(edges[1], place[1]);
    line[2 * at + 1] = fractionOf(edges[0], place[0]);
  });
  return line;
}
