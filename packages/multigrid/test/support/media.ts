import { readArray } from '@anisogrid/formats';
import { readData } from '../../../../test/shared-data.js';
import { sample, seeded } from './sparse.js';

/** u = 1 on the low side of an axis, u = 0 on its high side, and no flow elsewhere. */
export const throughFlow = (
  shape: number[],
  coefficient: any = 1,
  spacing: any = 1,
  axis = shape.length - 1,
): any => ({
  shape,
  coefficient,
  spacing,
  centering: 'cell',
  boundary: shape.map((_, other) =>
    other === axis ? { low: { dirichlet: 1 }, high: { dirichlet: 0 } } : 'neumann',
  ),
});

export const checkerboard = (shape: number[], block: number, contrast: number) =>
  sample(shape, (index) =>
    index.reduce((total, at) => total + Math.floor(at / block), 0) % 2 ? contrast : 1,
  );

export function logNormal(shape: number[], sigma: number) {
  const random = seeded(1);
  return sample(shape, () => Math.exp(sigma * random.normal()));
}

/** Discs that cover about a fifth of a rectangle. */
export function inclusions([rows, columns]: number[], radius: number, contrast: number) {
  const random = seeded(2);
  const field = new Float64Array(rows * columns).fill(1);
  for (let disc = 0; disc < (rows * columns) / (14 * radius ** 2); disc++) {
    const [a, b] = [rows * random.next(), columns * random.next()];
    for (let i = Math.max(0, Math.floor(a - radius)); i < Math.min(rows, a + radius); i++) {
      for (let j = Math.max(0, Math.floor(b - radius)); j < Math.min(columns, b + radius); j++) {
        if (Math.hypot(i - a, j - b) < radius) field[i * columns + j] = contrast;
      }
    }
  }
  return field;
}

export function rotatedTensor(degrees: number, epsilon: number) {
  const [cos, sin] = [Math.cos, Math.sin].map((turn) => turn((degrees * Math.PI) / 180));
  const mixed = (1 - epsilon) * cos * sin;
  return {
    tensor: [
      [cos ** 2 + epsilon * sin ** 2, mixed],
      [mixed, sin ** 2 + epsilon * cos ** 2],
    ],
  };
}

export async function dataArray(name: string, byLabel?: number[]) {
  const { shape, data } = await readArray(readData(name), { name });
  return {
    shape: [...shape],
    values: Float64Array.from(data, (value) => (byLabel ? byLabel[value] : value)),
  };
}
