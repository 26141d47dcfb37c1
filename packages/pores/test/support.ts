// Dense solves from the definitions, which share nothing with the package.
import { random } from '../../graph/test/networks.js';
import { readData } from '../../../test/shared-data.js';

export interface Box {
  shape: number[];
  coefficient: Float64Array;
  spacing: number[][];
}

const product = (values: number[]) => values.reduce((a, b) => a * b, 1);

export const indicesOf = (shape: number[]): number[][] =>
  Array.from({ length: product(shape) }, (_, cell) =>
    shape.map((n, axis) => Math.floor(cell / product(shape.slice(axis + 1))) % n),
  );

const cellOf = (shape: number[], at: number[]) =>
  at.reduce((cell, i, axis) => cell * shape[axis] + ((i + shape[axis]) % shape[axis]), 0);

export const drawn = (shape: number[], value: (at: number[]) => number | boolean) => ({
  shape,
  coefficient: Float64Array.from(indicesOf(shape), (at) => Number(value(at))),
});

/** By turns: cubic cells, a size for each axis, and a size for each layer. */
export function randomBox(seed: number, shape: number[], value: (draw: number) => number): Box {
  const next = random(seed);
  const spacing = shape.map((n) => {
    const size = seed % 3 ? 4 ** next() : 1;
    return Array.from({ length: n }, () => 0.37 * size * (seed % 3 === 2 ? 3 ** next() : 1));
  });
  return { ...drawn(shape, () => value(next())), spacing };
}

export function mirrored({ shape, coefficient, spacing }: Box, axes = [...shape.keys()]): Box {
  const folded = (at: number[]) => at.map((i, axis) => Math.min(i, 2 * shape[axis] - 1 - i));
  return {
    ...drawn(
      shape.map((n, axis) => (axes.includes(axis) ? 2 * n : n)),
      (at) => coefficient[cellOf(shape, folded(at))],
    ),
    spacing: spacing.map((widths, axis) => [
      ...widths,
      ...(axes.includes(axis) ? widths.toReversed() : []),
    ]),
  };
}

/** Gauss's elimination, for each of some right-hand sides. An unknown without a pivot is 0. */
function eliminate(rows: Float64Array[], sides: Float64Array[]): Float64Array[] {
  const n = rows.length;
  const solutions = sides.map((side) => side.slice());
  for (let k = 0; k < n; k++) {
    const pivot = rows[k];
    if (Math.abs(pivot[k]) < 1e-10) pivot[k] = Infinity;
    for (let i = k + 1; i < n; i++) {
      const [row, factor] = [rows[i], rows[i][k] / pivot[k]];
      if (factor === 0) continue;
      for (let j = k + 1; j < n; j++) row[j] -= factor * pivot[j];
      for (const x of solutions) x[i] -= factor * x[k];
    }
  }
  for (const x of solutions) {
    for (let k = n - 1; k >= 0; k--) {
      for (let j = k + 1; j < n; j++) x[k] -= rows[k][j] * x[j];
      x[k] /= rows[k][k];
    }
  }
  return solutions;
}

/** The periodic flow. `velocity(force, axis, at)` is that on the face after a cell. */
export function stokesDirectly({ shape, coefficient, spacing }: Box) {
  const cells = indicesOf(shape);
  const axes = [...shape.keys()];
  const moved = (at: number[], axis: number, by: number) => at.with(axis, at[axis] + by);
  const isPore = (at: number[]) => coefficient[cellOf(shape, at)] > 0;
  const width = (at: number[], axis: number) =>
    spacing[axis][(at[axis] + shape[axis]) % shape[axis]];
  const faces = axes.flatMap((axis) =>
    cells.filter((at) => isPore(at) && isPore(moved(at, axis, 1))).map((at) => ({ axis, at })),
  );
  const keyOf = (axis: number, at: number[]) => `${axis} ${cellOf(shape, at)}`;
  const keys = [
    ...faces.map(({ axis, at }) => keyOf(axis, at)),
    ...cells.filter(isPore).map((at) => keyOf(-1, at)),
  ];
  const numbers = new Map(keys.map((key, k) => [key, k]));
  const rows = keys.map(() => new Float64Array(keys.length));
  const forces = axes.map(() => new Float64Array(keys.length));
  faces.forEach(({ axis, at }, k) => {
    const next = moved(at, axis, 1);
    const sizes = axes.map((b) => (width(at, b) + width(next, b)) / 2);
    const volume = (forces[axis][k] = product(sizes));
    for (const b of axes) {
      for (const by of [-1, 1]) {
        const other = moved(at, b, by);
        const isWall = !isPore(other) && !isPore(moved(other, axis, 1));
        const across = (width(at, b) + (isWall ? 0 : width(other, b))) / 2;
        const link = volume / sizes[b] / (b === axis ? width(by < 0 ? at : next, b) : across);
        rows[k][k] += link;
        const neighbour = numbers.get(keyOf(axis, other));
        if (neighbour !== undefined) rows[k][neighbour] -= link;
      }
    }
    [at, next].forEach((cell, side) => {
      const p = numbers.get(keyOf(-1, cell))!;
      rows[p][k] = rows[k][p] += ((2 * side - 1) * volume) / sizes[axis];
    });
  });
  const flows = eliminate(rows, forces);
  const volume = product(spacing.map((widths) => widths.reduce((a, b) => a + b)));
  return {
    tensor: forces.map((f) => flows.map((u) => f.reduce((s, v, k) => s + v * u[k], 0) / volume)),
    velocity: (force: number, axis: number, at: number[]) =>
      flows[force][numbers.get(keyOf(axis, at)) ?? -1] ?? 0,
    pressure: (force: number, at: number[]) => flows[force][numbers.get(keyOf(-1, at))!],
  };
}

/** Label 0 is a pore and 1 is active. The complex system is solved as a real one of twice the size. */
export function electrodeDirectly(
  { shape, coefficient, spacing }: Box,
  axis: number,
  joinsSides = false,
) {
  const moved = (i: number, b: number) =>
    joinsSides && b !== axis ? (i + shape[b]) % shape[b] : i;
  const labelAt = (at: number[]) =>
    at.every((i, b) => i >= 0 && i < shape[b]) ? coefficient[cellOf(shape, at)] : -1;
  const volumeAt = (at: number[]) => product(at.map((i, b) => spacing[b][i]));
  const around = (at: number[]) =>
    at.flatMap((i, b) => [-1, 1].map((by) => ({ b, other: at.with(b, moved(i + by, b)) })));
  const reached = indicesOf(shape).filter((at) => at[axis] === 0 && labelAt(at) === 0);
  const seen = new Set(reached.map(String));
  for (const at of reached) {
    for (const { other } of around(at)) {
      if (labelAt(other) === 0 && !seen.has(`${other}`)) reached.push(other);
      seen.add(`${other}`);
    }
  }
  reached.sort((a, b) => cellOf(shape, a) - cellOf(shape, b));
  const n = reached.length;
  const numbers = new Map(reached.map((at, k) => [`${at}`, k]));
  const a = reached.map(() => new Float64Array(n));
  const [c, leak] = [new Float64Array(n), new Float64Array(n)];
  reached.forEach((at, k) => {
    if (at[axis] === 0) a[k][k] = leak[k] = (2 * volumeAt(at)) / spacing[axis][0] ** 2;
    for (const { b, other } of around(at)) {
      const area = volumeAt(at) / spacing[b][at[b]];
      if (labelAt(other) === 1) c[k] += area;
      if (labelAt(other) !== 0) continue;
      const link = (2 * area) / (spacing[b][at[b]] + spacing[b][other[b]]);
      a[k][k] += link;
      a[k][numbers.get(`${other}`)!] -= link;
    }
  });
  const lengths = spacing.map((widths) => widths.reduce((x, y) => x + y));
  const porosity = reached.reduce((sum, at) => sum + volumeAt(at), 0) / product(lengths);
  const [u] = eliminate(
    a.map((row) => row.slice()),
    [c],
  );
  const resistance = c.reduce((s, v, k) => s + v * u[k], 0) / c.reduce((s, v) => s + v, 0) ** 2;
  const impedance = (omega: number) => {
    const rows = a.flatMap((row, k) =>
      [0, 1].map((part) => {
        const own = new Float64Array(2 * n);
        row.forEach((entry, j) => (own[2 * j + part] = entry));
        own[2 * k + 1 - part] = (2 * part - 1) * omega * c[k];
        return own;
      }),
    );
    const [x] = eliminate(rows, [Float64Array.from(rows, (_, k) => (k % 2 ? 0 : leak[k / 2]))]);
    const [re, im] = [0, 1].map(
      (part) => omega * c.reduce((s, v, k) => s + v * x[2 * k + part], 0),
    );
    return { real: -im / (re * re + im * im), imaginary: -re / (re * re + im * im) };
  };
  const tortuosity = (3 * resistance * porosity * product(lengths)) / lengths[axis] ** 2;
  return { porosity, tortuosity, impedance };
}

/** The segmented cathode of the shared data: 0 is a pore, 1 active and 2 binder. */
export const cathode = () => ({
  shape: [64, 64, 64],
  coefficient: readData('nmc_electrode_64.npy').subarray(-(64 ** 3)),
});
