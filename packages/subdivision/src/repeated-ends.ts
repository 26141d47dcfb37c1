import { product } from '@anisogrid/basics/internal';
import type { ControlData } from './samples.js';

// A circle sampled at 0 and 2π closes only to rounding, also in single precision.
const SAME_POINT = 1e-7;

/** The index along an axis of each row-major position. */
function indexAlong(shape: readonly number[], axis: number): (position: number) => number {
  const inner = product(shape.slice(axis + 1));
  return (position) => Math.floor(position / inner) % shape[axis];
}

/** Whether the last slice along an axis is the first again, and the others differ from it. */
export function repeatsFirst({ shape, values }: ControlData, axis: number): boolean {
  const [indexOf, inner] = [indexAlong(shape, axis), product(shape.slice(axis + 1))];
  let [gap, extent] = [0, 0];
  for (let position = 0; position < values.length; position++) {
    const index = indexOf(position);
    const distance = Math.abs(values[position] - values[position - index * inner]);
    extent = Math.max(extent, distance);
    if (index === shape[axis] - 1) gap = Math.max(gap, distance);
  }
  return gap < SAME_POINT * extent;
}

/** The data without their last slice along an axis. */
export function withoutLast({ shape, values }: ControlData, axis: number): ControlData {
  const [indexOf, last] = [indexAlong(shape, axis), shape[axis] - 1];
  return {
    shape: shape.with(axis, last),
    values: Float64Array.from(values).filter((_, position) => indexOf(position) < last),
  };
}
