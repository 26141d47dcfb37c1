import { expect } from 'vitest';

export const golden = [
  [
    [1, 1],
    [0, 1],
  ],
  [
    [1, 0],
    [1, 1],
  ],
];
export const goldenRatio = (1 + Math.sqrt(5)) / 2;

export const multiply = (left: number[][], right: number[][]) =>
  left.map((row) => right[0].map((_, j) => row.reduce((sum, to, k) => sum + to * right[k][j], 0)));

/** The family after an integer change of basis, which fills in its zeros. */
export function disguise(family: number[][][]) {
  const size = family[0].length;
  const shear = (row: number, column: number, amount: number) =>
    family[0].map((_, i) =>
      family[0].map((__, j) => +(i === j) + (i === row && j === column ? amount : 0)),
    );
  return family.map((matrix) => {
    for (let step = 0; step < 2 * size - 1; step++) {
      const [row, column] = [step % size, (step + (step < size ? 1 : size - 1)) % size];
      matrix = multiply(shear(row, column, 1), multiply(matrix, shear(row, column, -1)));
    }
    return matrix;
  });
}

/** Seeded matrices of integers from −9 to 9. */
export function randomFamily(count: number, size: number, seed: number) {
  const next = () => ((seed = (seed * 48271) % 2147483647) % 19) - 9;
  const list = <Entry>(length: number, entry: () => Entry) => Array.from({ length }, entry);
  return list(count, () => list(size, () => list(size, next)));
}

/** Seeded matrices of which a share of the entries are from 1 to 9, and the rest 0. */
export function nonnegativeFamily(count: number, size: number, share: number, seed: number) {
  const next = () => (seed = (seed * 48271 + 11) % 2147483647) / 2147483647;
  const entry = () => (next() < share ? 1 + Math.floor(9 * next()) : 0);
  const list = <Entry>(length: number, make: () => Entry) => Array.from({ length }, make);
  return list(count, () => list(size, () => list(size, entry)));
}

/** The bracket holds the value, which is itself only right to `rounding`, and is narrow. */
export function expectBracket(
  { lower, upper }: { lower: number; upper: number },
  value: number,
  width: number,
  rounding = 4e-16 * value,
) {
  expect(lower).toBeLessThanOrEqual(value + rounding);
  expect(upper).toBeGreaterThanOrEqual(value - rounding);
  expect(upper - lower).toBeLessThanOrEqual(width);
}
