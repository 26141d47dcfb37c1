import { exponentAt, product } from '@anisogrid/basics/internal';
import { ROUNDING } from './axis-refinement.js';
import { resample, type Lattice } from './lattice.js';
import type { ControlData, Ends, Samples } from './samples.js';

/**
 * Makes each corner its control point. A mask with mirror symmetry has put it there, up to rounding.
 * For any other, the gap fades out over the first interval of the control points.
 */
function pinCorners(
  { values, components }: Lattice,
  parameters: number[][],
  data: ControlData,
): void {
  const firstIndex = parameters.map(() => 0);
  const shape = parameters.map(({ length }) => length);
  const corners = { firstIndex, shape: shape.map((length) => Math.min(length, 2)) };
  for (let corner = 0; corner < product(corners.shape); corner++) {
    const sides = exponentAt(corners, corner);
    const placeIn = (lengths: readonly number[], depths = firstIndex): number =>
      components *
      sides.reduce(
        (outer, side, axis) =>
          outer * lengths[axis] + (side ? lengths[axis] - 1 - depths[axis] : depths[axis]),
        0,
      );
    const shares = parameters.map((list, axis) =>
      (sides[axis] ? list.toReversed() : list)
        .map((parameter, _, [end]) => 1 - Math.abs(parameter - end))
        .filter((share) => share > 0),
    );
    const near = { firstIndex, shape: shares.map(({ length }) => length) };
    for (let part = 0; part < components; part++) {
      const target = data.values[placeIn(data.shape) + part];
      const gap = target - values[placeIn(shape) + part];
      for (let place = 0; place < product(near.shape) && gap !== 0; place++) {
        const depths = exponentAt(near, place);
        values[placeIn(shape, depths) + part] +=
          gap * product(depths.map((to, axis) => shares[axis][to]));
      }
      values[placeIn(shape) + part] = target;
    }
  }
}

/** Takes samples that reach or just pass the ends, and moves the outermost ones onto them. */
export function withKeptEnds(samples: Samples, data: ControlData, ends: readonly Ends[]): Samples {
  const { shape, origin, spacing } = samples;
  const parameters = ends.map((_, axis) =>
    Array.from({ length: shape[axis] }, (__, index) => origin[axis] + index * spacing[axis]),
  );
  let lattice: Lattice = {
    ranges: ends.map((_, axis) => ({ first: 0, length: shape[axis] })),
    components: product(shape.slice(ends.length)),
    values: samples.values,
  };
  let hasMoved = false;
  ends.forEach((kind, axis) => {
    if (kind !== 'keep' || -origin[axis] < ROUNDING * spacing[axis]) return;
    const last = shape[axis] - 1;
    const overhang = -origin[axis] / spacing[axis];
    lattice = resample(lattice, axis, lattice.ranges[axis], (index) => {
      if (index > 0 && index < last) return [{ index, weight: 1 }];
      const before = index === 0 ? 0 : last - 1;
      return [
        { index: before, weight: 1 - overhang },
        { index: before + 1, weight: overhang },
      ];
    });
    [parameters[axis][0], parameters[axis][last]] = [0, data.shape[axis] - 1];
    hasMoved = true;
  });
  if (ends.every((kind) => kind === 'keep')) pinCorners(lattice, parameters, data);
  if (!hasMoved) return { ...samples, values: lattice.values };
  const box = { firstIndex: ends.map(() => 0), shape: shape.slice(0, ends.length) };
  const positions = new Float64Array(product(box.shape) * ends.length);
  for (let place = 0; place * ends.length < positions.length; place++) {
    exponentAt(box, place).forEach((index, axis) => {
      positions[place * ends.length + axis] = parameters[axis][index];
    });
  }
  return { ...samples, values: lattice.values, positions };
}
