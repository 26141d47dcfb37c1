// Plain sparse algebra that shares nothing with the solver, to check it against.

export type Rows = Map<number, number>[];

export const emptyRows = (count: number): Rows => Array.from({ length: count }, () => new Map());

export function addEntry(rows: Rows, row: number, column: number, value: number) {
  if (value !== 0) rows[row].set(column, (rows[row].get(column) ?? 0) + value);
}

export const times = (rows: Rows, x: ArrayLike<number>) =>
  Float64Array.from(rows, (row) => {
    let total = 0;
    for (const [column, value] of row) total += value * x[column];
    return total;
  });

export function transpose(rows: Rows, columns: number): Rows {
  const result = emptyRows(columns);
  rows.forEach((row, i) => row.forEach((value, j) => addEntry(result, j, i, value)));
  return result;
}

export function multiply(left: Rows, right: Rows): Rows {
  const result = emptyRows(left.length);
  left.forEach((row, i) =>
    row.forEach((a, k) => right[k].forEach((b, j) => addEntry(result, i, j, a * b))),
  );
  return result;
}

export const norm = (x: ArrayLike<number>) =>
  Math.sqrt(Float64Array.from(x).reduce((total, value) => total + value * value, 0));

export function largestOf(values: ArrayLike<number>) {
  let largest = 0;
  for (let k = 0; k < values.length; k++) largest = Math.max(largest, Math.abs(values[k]));
  return largest;
}

/** The largest error, over the largest exact value. */
export const worstError = (x: ArrayLike<number>, exact: ArrayLike<number>) =>
  largestOf(minus(exact, x)) / (largestOf(exact) || Number.MIN_VALUE);

export const minus = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  Float64Array.from(a).map((value, k) => value - b[k]);

export const relativeError = (x: ArrayLike<number>, exact: ArrayLike<number>) =>
  norm(minus(x, exact)) / (norm(exact) || 1);

export const relativeResidual = (rows: Rows, x: ArrayLike<number>, b: ArrayLike<number>) =>
  relativeError(times(rows, x), b);

/** Gaussian elimination within the envelope of a symmetric matrix. An empty row gives 0. */
export function factorize(rows: Rows): (b: ArrayLike<number>) => Float64Array {
  const first = rows.map((row, i) => Math.min(i, ...row.keys()));
  const lower = rows.map((row, i) =>
    Float64Array.from({ length: i - first[i] + 1 }, (_, k) => row.get(first[i] + k) ?? 0),
  );
  const pivots = new Float64Array(rows.length);
  lower.forEach((row, i) => {
    for (let j = first[i]; j < i; j++) {
      let value = row[j - first[i]];
      for (let k = Math.max(first[i], first[j]); k < j; k++)
        value -= row[k - first[i]] * lower[j][k - first[j]];
      row[j - first[i]] = value;
    }
    pivots[i] = row[i - first[i]];
    for (let j = first[i]; j < i; j++) {
      const scaled = pivots[j] === 0 ? 0 : row[j - first[i]] / pivots[j];
      pivots[i] -= scaled * row[j - first[i]];
      row[j - first[i]] = scaled;
    }
  });
  return (b) => {
    const x = Float64Array.from(b);
    lower.forEach((row, i) => {
      for (let j = first[i]; j < i; j++) x[i] -= row[j - first[i]] * x[j];
    });
    pivots.forEach((pivot, i) => (x[i] = pivot === 0 ? 0 : x[i] / pivot));
    for (let i = x.length - 1; i >= 0; i--) {
      for (let j = first[i]; j < i; j++) x[j] -= lower[i][j - first[i]] * x[i];
    }
    return x;
  };
}

export function toCsr(rows: Rows) {
  const rowPointers = [0];
  for (const row of rows) rowPointers.push(rowPointers[rowPointers.length - 1] + row.size);
  return {
    rowPointers: Int32Array.from(rowPointers),
    columnIndices: Int32Array.from(rows.flatMap((row) => [...row.keys()])),
    values: Float64Array.from(rows.flatMap((row) => [...row.values()])),
  };
}

export const sizeOf = (shape: readonly number[]) => shape.reduce((a, b) => a * b, 1);

export const indexOf = (position: number, shape: readonly number[]) =>
  shape.map((length, axis) => Math.floor(position / sizeOf(shape.slice(axis + 1))) % length);

export const positionOf = (index: readonly number[], shape: readonly number[]) =>
  index.reduce((position, at, axis) => position * shape[axis] + at, 0);

export function sample(shape: readonly number[], valueAt: (index: number[]) => number) {
  const index = shape.map(() => 0);
  return new Float64Array(sizeOf(shape)).map(() => {
    const value = valueAt(index.slice());
    for (let axis = shape.length - 1; axis >= 0 && ++index[axis] === shape[axis]; axis--)
      index[axis] = 0;
    return value;
  });
}

/** Seeded numbers in [0, 1), and choices made with them. */
export function seeded(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  return {
    next,
    integer: (least: number, most: number) => least + Math.floor(next() * (most - least + 1)),
    pick: <T>(choices: readonly T[]) => choices[Math.floor(next() * choices.length)],
    normal: () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next()),
    values: (count: number) => new Float64Array(count).map(() => 2 * next() - 1),
  };
}

export type Random = ReturnType<typeof seeded>;
