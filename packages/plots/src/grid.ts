/** Numbers on a grid, in row-major order. */
export interface Grid {
  shape: readonly number[];
  data: ArrayLike<number>;
}

/** Has the name that the other packages' errors for bad input have, without depending on them. */
export class InputError extends Error {
  override name = 'InputError';
}

/** Refuses a shape that is not of the kind described. */
export function checkShape(shape: readonly number[], fits: boolean, wanted: string): void {
  if (!fits || !shape.every((length) => Number.isInteger(length) && length > 0)) {
    throw new InputError(`the picture needs ${wanted}, not the shape ${shape.join('×')}`);
  }
}

/** The same for a grid, whose values must also fill it. */
export function checkGrid({ shape, data }: Grid, fits: boolean, wanted: string): void {
  checkShape(shape, fits, wanted);
  if (data.length !== shape.reduce((size, length) => size * length, 1)) {
    throw new InputError(`${data.length} values do not fill the shape ${shape.join('×')}`);
  }
}

/** The least and greatest of the finite values at `first`, `first + stride`, …; 0, 0 if none. */
export function rangeOf(values: ArrayLike<number>, first = 0, stride = 1): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let index = first; index < values.length; index += stride) {
    const value = values[index];
    if (!Number.isFinite(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return low <= high ? [low, high] : [0, 0];
}

/** A place on a grid of two axes, as row and column. Cell (i, j) covers [i, i + 1] × [j, j + 1]. */
export type Place = [number, number];

/** The values at one index of one axis. They have one axis fewer. */
export function sliceOf(grid: Grid, axis: number, index: number): Grid {
  const { shape, data } = grid;
  checkGrid(grid, shape[axis] !== undefined, `an axis ${axis} to slice`);
  if (!Number.isInteger(index) || index < 0 || index >= shape[axis]) {
    throw new InputError(
      `there is no slice ${index} of axis ${axis}, whose indices run from 0 to ${shape[axis] - 1}`,
    );
  }
  const run = shape.slice(axis + 1).reduce((size, length) => size * length, 1);
  const values = new Float64Array(data.length / shape[axis]);
  for (let to = 0, from = index * run; to < values.length; from += run * shape[axis]) {
    for (let step = 0; step < run; step++) values[to++] = data[from + step];
  }
  return { shape: shape.toSpliced(axis, 1), data: values };
}

/** The length of a vector in each cell, from one array per axis. */
export function magnitude(components: readonly ArrayLike<number>[]): Float64Array {
  const lengths = new Float64Array(components[0]?.length ?? 0);
  if (components.some(({ length }) => length !== lengths.length))
    throw new InputError('the components of a vector field must have the same length');
  // Squares of very small or very large values would leave the range of float64.
  const unit = Math.max(...components.flatMap((values) => rangeOf(values).map(Math.abs))) || 1;
  for (const values of components) {
    for (let cell = 0; cell < lengths.length; cell++) lengths[cell] += (values[cell] / unit) ** 2;
  }
  return lengths.map((square) => unit * Math.sqrt(square));
}

/** The edges of the cells along an axis, whose first cell has its middle at `origin`. */
export function cellEdges(
  length: number,
  step: number | ArrayLike<number> = 1,
  origin = 0,
): Float64Array {
  const widthOf = (cell: number): number => (typeof step === 'number' ? step : step[cell]);
  const edges = new Float64Array(length + 1).fill(origin - widthOf(0) / 2);
  for (let cell = 0; cell < length; cell++) edges[cell + 1] = edges[cell] + widthOf(cell);
  if (!(edges[length] > edges[0] && edges[length] < Infinity)) {
    throw new InputError('the spacing must be a positive step, or one width for each cell');
  }
  return edges;
}

/** How far along an axis, from 0 to 1, a position in cells lies. */
export function fractionAlong(edges: Float64Array, position: number): number {
  const last = edges.length - 1;
  const cell = Math.max(0, Math.min(last - 1, Math.floor(position)));
  const place = edges[cell] + (position - cell) * (edges[cell + 1] - edges[cell]);
  return (place - edges[0]) / (edges[last] - edges[0]);
}
