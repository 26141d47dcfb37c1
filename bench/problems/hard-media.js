// Media in which neighbouring cells are often far apart for the flow. Each takes a shape and a seed.
import { countOf, stridesOf, tabulate } from './grid.js';
import { normalSource, uniformSource } from './random.js';

const WEAK = 1e-6;

/** White noise, blurred along each axis by a Gaussian of `width` cells. The sides wrap around. */
export function blurredNoise(shape, width, seed) {
  let values = tabulate(shape, normalSource(seed));
  const reach = Math.ceil(3 * width);
  const taps = Array.from({ length: 2 * reach + 1 }, (_, k) =>
    Math.exp(-(((k - reach) / width) ** 2) / 2),
  );
  stridesOf(shape).forEach((stride, axis) => {
    const [source, length] = [values, shape[axis]];
    values = source.map((_, point) => {
      const index = Math.floor(point / stride) % length;
      let sum = 0;
      for (let k = 0; k < taps.length; k++)
        sum +=
          taps[k] *
          source[point + (((index + k + reach * (length - 1)) % length) - index) * stride];
      return sum;
    });
  });
  return values;
}

/** Two phases in equal parts, in blobs some cells wide. */
export const blobs = (shape, seed = 11) =>
  blurredNoise(shape, 3, seed).map((z) => (z > 0 ? 1 : WEAK));

/** Each cell is 1 with a given probability, and otherwise `low`. */
export function scattered(shape, probability, low, seed) {
  const uniform = uniformSource(seed);
  return tabulate(shape, () => (uniform() < probability ? 1 : low));
}

/** The strong cells are at the threshold of percolation in two dimensions. */
export const noise = (shape, seed = 12) => scattered(shape, 0.5927, WEAK, seed);

/** The open cells are 0.02 above the threshold of percolation. */
export const percolation = (shape, seed = 13) =>
  scattered(shape, shape.length === 2 ? 0.6127 : 0.3316, 0, seed);

/** Weak lines at random places and angles, one cell thick and half as long as the grid. */
export function barriers([rows, columns], seed = 14) {
  const uniform = uniformSource(seed);
  const values = new Float64Array(rows * columns).fill(1);
  for (let line = 0; line < Math.floor(rows / 3); line++) {
    const [row, column, angle] = [rows * uniform(), columns * uniform(), Math.PI * uniform()];
    for (let along = -rows / 4; along < rows / 4; along += 0.5) {
      const i = Math.floor(row + along * Math.sin(angle));
      const j = Math.floor(column + along * Math.cos(angle));
      if (i >= 0 && i < rows && j >= 0 && j < columns) values[i * columns + j] = WEAK;
    }
  }
  return values;
}

/** Every fourth column is closed, but for three cells at alternate ends. */
export const serpentine = (shape) =>
  tabulate(shape, ([row, column]) => {
    const isGap = column % 8 === 3 ? row < 3 : row >= shape[0] - 3;
    return column % 4 !== 3 || isGap ? 1 : 0;
  });

/** A random spanning tree of the cells with even indices, with a way in and a way out. */
export function maze(shape, seed = 15) {
  const uniform = uniformSource(seed);
  const strides = stridesOf(shape);
  const values = new Float64Array(countOf(shape));
  values[0] = 1;
  for (const path = [0]; path.length > 0;) {
    const cell = path.at(-1);
    const steps = strides.flatMap((stride, axis) => {
      const index = Math.floor(cell / stride) % shape[axis];
      return [...(index >= 2 ? [-stride] : []), ...(index + 2 < shape[axis] ? [stride] : [])];
    });
    const free = steps.filter((step) => values[cell + 2 * step] === 0);
    if (free.length === 0) {
      path.pop();
    } else {
      const step = free[Math.floor(uniform() * free.length)];
      values[cell + step] = values[cell + 2 * step] = 1;
      path.push(cell + 2 * step);
    }
  }
  // On an even length the last column is all wall.
  values[shape.at(-1) - 1] = 1;
  return values;
}
