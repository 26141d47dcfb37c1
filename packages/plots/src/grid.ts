/** Numbers on a grid, in row-major order. */
export interface Grid {
  shape: readonly number[];
  data: ArrayLike<number>;
}

/** Has the name that the other packages' errors for bad input have, without depending on them. */
export class InputError extends Error {
  override name = 'InputError';
}

/** Refuses a grid whose shape is not of the kind described, or whose values do not fill it. */
export function checkGrid({ shape, data }: Grid, fits: boolean, wanted: string): void {
  if (!fits || !shape.every((length) => Number.isInteger(length) && length > 0)) {
    throw new InputError(`the picture needs ${wanted}, not the shape ${shape.join('×')}`);
  }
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
