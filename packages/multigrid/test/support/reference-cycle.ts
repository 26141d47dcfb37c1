import { maskTaps, toScheme } from '@anisogrid/subdivision';
import {
  addEntry,
  emptyRows,
  factorize,
  indexOf,
  minus,
  multiply,
  norm,
  positionOf,
  type Rows,
  sizeOf,
  times,
  transpose,
} from './sparse.js';

/** P = T_n(p)Kᵀ, with coarse points at the fine indices m − 1, 2m − 1, … */
function prolongation(transfer: any, shape: number[], isPeriodic: boolean) {
  const { dilation } = toScheme(transfer);
  const taps = maskTaps(transfer);
  const coarse = shape.map((length, axis) => Math.floor(length / dilation[axis]));
  const rows = emptyRows(sizeOf(shape));
  for (let column = 0; column < sizeOf(coarse); column++) {
    for (const { offset, weight } of taps) {
      const index = indexOf(column, coarse)
        .map((at, axis) => dilation[axis] * (at + 1) - 1 + offset[axis])
        .map((at, axis) => (isPeriodic ? (at + 99 * shape[axis]) % shape[axis] : at));
      if (index.every((at, axis) => at >= 0 && at < shape[axis]))
        addEntry(rows, positionOf(index, shape), column, weight);
    }
  }
  return { rows, coarse, determinant: sizeOf(dilation) };
}

/** A complex unknown is two real ones, side by side. */
function perPart(rows: Rows, parts: number): Rows {
  const result = emptyRows(parts * rows.length);
  rows.forEach((row, i) =>
    row.forEach((value, j) => {
      for (let part = 0; part < parts; part++)
        addEntry(result, parts * i + part, parts * j + part, value);
    }),
  );
  return result;
}

/** The sets of unknowns that one forward sweep solves for, in order. */
function blocksOf(
  smoother: string,
  rows: Rows,
  shape: number[],
  parts: number,
  isPeriodic: boolean,
): number[][] {
  const unknowns = [...rows.keys()];
  if (smoother.endsWith('gauss-seidel')) return unknowns.map((i) => [i]);
  const indices = unknowns.map((i) => indexOf(Math.floor(i / parts), shape));
  const distances = rows.flatMap((row, i) =>
    [...row.keys()].map((j) =>
      indices[i]
        .map((at, axis) => Math.abs(at - indices[j][axis]))
        .map((far, axis) => (isPeriodic ? Math.min(far, shape[axis] - far) : far)),
    ),
  );
  const coloured = (lineAxis: number) => {
    const across = distances.map((steps) =>
      steps.map((far, axis) => (axis === lineAxis ? 0 : far)),
    );
    const periods = shape.map(
      (_, axis) => 1 + across.reduce((most, steps) => Math.max(most, steps[axis]), 0),
    );
    const isStar = across.every((steps) => steps.reduce((a, b) => a + b) <= 1);
    const colourOf = (i: number) => {
      const phases = indices[i].map((at, axis) => at % periods[axis]);
      return isStar ? phases.reduce((a, b) => a + b) % 2 : positionOf(phases, periods);
    };
    return Array.from({ length: sizeOf(periods) }, (_, colour) =>
      unknowns.filter((i) => colourOf(i) === colour),
    );
  };
  return smoother === 'line'
    ? shape.flatMap((length, axis) => (length > 1 ? coloured(axis) : []))
    : coloured(-1);
}

function sweeper(method: any, rows: Rows, shape: number[], parts: number, isPeriodic: boolean) {
  const { smoother, weight } = method;
  if (smoother === 'jacobi' || smoother === 'richardson') {
    const bound = Math.max(
      ...rows.map((row) => [...row.values()].reduce((total, value) => total + Math.abs(value), 0)),
    );
    return (u: Float64Array, b: Float64Array) =>
      minus(b, times(rows, u)).forEach(
        (r, i) => (u[i] += (weight * r) / (smoother === 'jacobi' ? rows[i].get(i)! : bound)),
      );
  }
  const blocks = blocksOf(smoother, rows, shape, parts, isPeriodic).map((block) => {
    const places = new Map(block.map((i, k) => [i, k]));
    const own = block.map(
      (i) =>
        new Map(
          [...rows[i]].filter(([j]) => places.has(j)).map(([j, value]) => [places.get(j)!, value]),
        ),
    );
    return { block, whole: block.map((i) => rows[i]), solve: factorize(own) };
  });
  const run = (u: Float64Array, b: Float64Array, backward: boolean) => {
    for (const { block, whole, solve } of backward ? blocks.toReversed() : blocks) {
      solve(
        minus(
          block.map((i) => b[i]),
          times(whole, u),
        ),
      ).forEach((change, k) => (u[block[k]] += weight * change));
    }
  };
  return smoother === 'symmetric-gauss-seidel'
    ? (u: Float64Array, b: Float64Array) => [false, true].forEach((backward) => run(u, b, backward))
    : run;
}

const dot = (a: Float64Array, b: Float64Array) =>
  a.reduce((total, value, k) => total + value * b[k], 0);

/** The residual history of a fully named method, on assembled matrices. */
export function referenceHistory(
  system: {
    rows: Rows;
    b: Float64Array;
    shape: number[];
    isPeriodic?: boolean;
    rediscretize?: (shape: number[]) => Rows;
  },
  method: any,
  iterations: number,
): number[] {
  const parts = system.rows.length / sizeOf(system.shape);
  const isPeriodic = system.isPeriodic ?? false;
  const levels: any[] = [];
  let { rows, shape } = system;
  for (const transfer of method.transfers) {
    const built = prolongation(transfer, shape, isPeriodic);
    const up = perPart(built.rows, parts);
    const down = transpose(up, parts * sizeOf(built.coarse));
    for (const row of down) row.forEach((value, j) => row.set(j, value / built.determinant));
    levels.push({ rows, up, down, sweep: sweeper(method, rows, shape, parts, isPeriodic) });
    shape = built.coarse;
    rows =
      method.coarse === 'galerkin'
        ? multiply(down, multiply(rows, up))
        : system.rediscretize!(shape);
  }
  const solveCoarsest = factorize(rows);

  function cycle(
    depth: number,
    kind: string,
    b: Float64Array,
    u: Float64Array = new Float64Array(b.length),
  ): Float64Array {
    if (depth === levels.length) return solveCoarsest(b);
    const { rows, up, down, sweep } = levels[depth];
    const { before, after } = method.sweeps[Math.min(depth, method.sweeps.length - 1)];
    for (let k = 0; k < before; k++) sweep(u, b, false);
    const coarseB = times(down, minus(b, times(rows, u)));
    let coarseU = cycle(depth + 1, kind, coarseB);
    if (kind !== 'V') coarseU = cycle(depth + 1, kind === 'W' ? 'W' : 'V', coarseB, coarseU);
    times(up, coarseU).forEach((change, i) => (u[i] += change));
    for (let k = 0; k < after; k++) sweep(u, b, method.accelerator === 'cg');
    return u;
  }
  const full = (depth: number, b: Float64Array): Float64Array =>
    depth === levels.length
      ? solveCoarsest(b)
      : cycle(
          depth,
          method.cycle,
          b,
          times(levels[depth].up, full(depth + 1, times(levels[depth].down, b))),
        );

  const u = new Float64Array(system.b.length);
  let r = system.b;
  let [direction, lastProduct] = [new Float64Array(u.length), Infinity];
  return Array.from({ length: iterations }, (_, iteration) => {
    const isFull = iteration === 0 && method.start === 'full-multigrid';
    let change = isFull ? full(0, r) : cycle(0, method.cycle, r);
    if (method.accelerator === 'cg' && !isFull) {
      const product = dot(r, change);
      direction = change.map((value, i) => value + (product / lastProduct) * direction[i]);
      lastProduct = product;
      const length = product / dot(direction, times(system.rows, direction));
      change = direction.map((value) => length * value);
    }
    change.forEach((value, i) => (u[i] += value));
    r = minus(system.b, times(system.rows, u));
    return norm(r) / norm(system.b);
  });
}
