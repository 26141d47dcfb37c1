import { addEntry, emptyRows, indexOf, positionOf, type Rows, sizeOf } from './sparse.js';

function shapeOf(nested: any): number[] {
  return Array.isArray(nested) ? [nested.length, ...shapeOf(nested[0])] : [];
}

/** A[i, j] = stencil[i − j]. With an imaginary part, each unknown is two real ones. */
export function toeplitzRows(shape: number[], stencil: any, imaginary?: any): Rows {
  const parts = imaginary ? 2 : 1;
  const rows = emptyRows(parts * sizeOf(shape));
  const extent = shapeOf(stencil);
  const [real, skew] = [stencil, imaginary ?? []].map((nested) => nested.flat(3));
  for (let i = 0; i < sizeOf(shape); i++) {
    real.forEach((value: number, k: number) => {
      const other = indexOf(i, shape).map(
        (at, axis) => at - (indexOf(k, extent)[axis] - (extent[axis] - 1) / 2),
      );
      if (other.some((at, axis) => at < 0 || at >= shape[axis])) return;
      const j = positionOf(other, shape);
      for (let part = 0; part < parts; part++)
        addEntry(rows, parts * i + part, parts * j + part, value);
      if (!imaginary) return;
      addEntry(rows, 2 * i, 2 * j + 1, -skew[k]);
      addEntry(rows, 2 * i + 1, 2 * j, skew[k]);
    });
  }
  return rows;
}

const DIFFERENCES: Record<number, number[]> = {
  2: [-1, 2, -1],
  4: [1, -4, 6, -4, 1],
  6: [-1, 6, -15, 20, -15, 6, -1],
};

/** The paper's matrix of order 2q on the unit box. */
export function powerRows(shape: number[], order: number, coefficients = shape.map(() => 1)): Rows {
  const rows = emptyRows(sizeOf(shape));
  rows.forEach((_, i) => {
    const index = indexOf(i, shape);
    index.forEach((at, axis) =>
      DIFFERENCES[order].forEach((value, k) => {
        const other = at + k - order / 2;
        if (other < 0 || other >= shape[axis]) return;
        addEntry(
          rows,
          i,
          positionOf(index.with(axis, other), shape),
          value * coefficients[axis] * (shape[axis] + 1) ** order,
        );
      }),
    );
  });
  return rows;
}

export const interleave = (real: ArrayLike<number>, imaginary: ArrayLike<number>) =>
  Float64Array.from({ length: 2 * real.length }, (_, k) => (k % 2 ? imaginary : real)[k >> 1]);
