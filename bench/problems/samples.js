// Generated samples of open and closed cells. Each takes a shape, and then what sets it apart.
import { countOf, stridesOf, tabulate } from './grid.js';
import { blurredNoise } from './hard-media.js';
import { uniformSource } from './random.js';

/** The pores between overlapping spheres of one radius, added until `porosity` is left. */
export function spheres(shape, porosity, radius = 7, seed = 16) {
  const uniform = uniformSource(seed);
  const values = new Float64Array(countOf(shape)).fill(1);
  const strides = stridesOf(shape);
  const box = shape.map(() => 2 * Math.ceil(radius) + 1);
  for (let open = values.length; open > porosity * values.length;) {
    const centre = shape.map((length) => (length + 2 * radius) * uniform() - radius);
    tabulate(box, (steps) => {
      const at = steps.map((step, axis) => Math.floor(centre[axis] - radius) + step);
      const isInside = Math.hypot(...at.map((index, axis) => index - centre[axis])) < radius;
      if (!isInside || at.some((index, axis) => index < 0 || index >= shape[axis])) return 0;
      const cell = at.reduce((sum, index, axis) => sum + index * strides[axis], 0);
      open -= values[cell];
      return (values[cell] = 0);
    });
  }
  return values;
}

/** Per cell, how much further the second or third nearest of jittered seeds is than the nearest. */
function voronoiGaps(shape, size, nth, seed) {
  const uniform = uniformSource(seed);
  const counts = shape.map((length) => Math.ceil(length / size) + 2);
  const seeds = shape.map((_, axis) => tabulate(counts, (at) => (at[axis] - 1 + uniform()) * size));
  const strides = stridesOf(counts);
  const around = tabulate(
    shape.map(() => 3),
    (at) => at.reduce((sum, step, axis) => sum + step * strides[axis], 0),
  );
  const distances = new Float64Array(around.length);
  return tabulate(shape, (at) => {
    const first = at.reduce(
      (sum, index, axis) => sum + Math.floor(index / size) * strides[axis],
      0,
    );
    distances.fill(0);
    for (let axis = 0; axis < shape.length; axis++)
      for (let k = 0; k < around.length; k++)
        distances[k] += (seeds[axis][first + around[k]] - at[axis]) ** 2;
    distances.sort();
    return Math.sqrt(distances[nth]) - Math.sqrt(distances[0]);
  });
}

/** Voronoi grains, with `between` in the gaps of about `width` cells that part them. */
export const grains = (shape, [within, between] = [0, 1], width = 3, size = 20, seed = 17) =>
  voronoiGaps(shape, size, 1, seed).map((gap) => (gap < width ? between : within));

/** The struts of an open foam, which are the edges of Voronoi cells; in two dimensions, its walls. */
export const foam = (shape, width = 4, size = 20, seed = 18) =>
  voronoiGaps(shape, size, shape.length - 1, seed).map((gap) => Number(gap < width));

/** Winding channels along the level lines of a smooth field, in a matrix that conducts 1e-5 as well. */
export function channels(shape, seed = 19) {
  const field = blurredNoise(shape, 8, seed);
  const spread = Math.sqrt(field.reduce((sum, z) => sum + z * z, 0) / field.length);
  return field.map((z) => (Math.abs(z) < 0.2 * spread ? 1 : 1e-5));
}

/** Two combs whose teeth interlock, each two cells wide, in a matrix that conducts 1e-6 as well. */
export const combs = (shape) =>
  tabulate(shape, ([row, column]) => {
    const last = shape[1] - 1;
    const isTooth = row % 10 < 2 ? column < last - 10 : row % 5 < 2 && column > 10;
    return isTooth || column < 4 || column > last - 4 ? 1 : 1e-6;
  });
