import { maskTaps, toScheme } from '@anisogrid/subdivision';
import { spectralRadius } from '../src/analysis/spectral-radius.js';

// Cycles on a periodic grid, assembled point by point with no Fourier analysis in it.

const sizeOf = (shape) => shape.reduce((size, length) => size * length, 1);
const pointsOf = (shape) =>
  shape.reduce(
    (points, length) =>
      points.flatMap((point) => Array.from({ length }, (_, index) => [...point, index])),
    [[]],
  );
const positionOf = (shape, point) =>
  point.reduce(
    (outer, index, axis) =>
      outer * shape[axis] + (((index % shape[axis]) + shape[axis]) % shape[axis]),
    0,
  );

/** Row i holds the taps at `place(i, offset)` of the grid `target`. */
function assemble(shape, target, taps, place) {
  const columns = Int32Array.from(
    pointsOf(shape).flatMap((point) =>
      taps.map(({ offset }) => positionOf(target, place(point, offset))),
    ),
  );
  const weights = Float64Array.from(taps, ({ weight }) => weight);
  const width = taps.length;
  const rowTimes = (row, vector) => {
    let sum = 0;
    for (let tap = 0; tap < width; tap++) sum += weights[tap] * vector[columns[row * width + tap]];
    return sum;
  };
  const times = (vector) => {
    const result = new Float64Array(sizeOf(shape));
    for (let row = 0; row < result.length; row++) result[row] = rowTimes(row, vector);
    return result;
  };
  const transposeTimes = (vector) => {
    const result = new Float64Array(sizeOf(target));
    for (let row = 0; row < vector.length; row++) {
      for (let tap = 0; tap < width; tap++)
        result[columns[row * width + tap]] += weights[tap] * vector[row];
    }
    return result;
  };
  return { rowTimes, times, transposeTimes };
}

const toeplitz = (shape, taps) =>
  assemble(shape, shape, taps, (point, offset) => point.map((index, axis) => index - offset[axis]));

function dot(first, second) {
  let sum = 0;
  for (let at = 0; at < first.length; at++) sum += first[at] * second[at];
  return sum;
}

function withoutMean(vector) {
  const mean = vector.reduce((sum, value) => sum + value) / vector.length;
  return vector.map((value) => value - mean);
}

function conjugateGradients(times, rhs) {
  const solution = new Float64Array(rhs.length);
  const [residual, direction] = [rhs.slice(), rhs.slice()];
  const target = 1e-14 * dot(rhs, rhs);
  for (let square = dot(rhs, rhs); square > target;) {
    const image = times(direction);
    const step = square / dot(direction, image);
    for (let at = 0; at < rhs.length; at++) {
      solution[at] += step * direction[at];
      residual[at] -= step * image[at];
    }
    const next = dot(residual, residual);
    for (let at = 0; at < rhs.length; at++)
      direction[at] = residual[at] + (next / square) * direction[at];
    square = next;
  }
  return solution;
}

/** The stencil Σ strength·(2 − 2cos x)^q, for the weights of (2 − 2cos x)^q. */
export function starStencil(strengths, weights = [-1, 2, -1]) {
  return strengths.flatMap((strength, axis) =>
    weights.map((weight, step) => ({
      offset: strengths.map((_, other) => (other === axis ? step - (weights.length - 1) / 2 : 0)),
      weight: strength * weight,
      axis,
    })),
  );
}

/**
 * The error reduction per cycle in the long run. Without `coarseStencil` the coarse matrix is
 * Galerkin's. Each of `passes` relaxes the points by rising `colorOf`, solving `along` an axis if given.
 */
export function measureFactor({
  coarseShape,
  stencil,
  coarseStencil,
  transfer,
  passes,
  weight,
  sweeps,
  cycles = 30,
}) {
  const { dilation } = toScheme(transfer);
  const shape = coarseShape.map((length, axis) => length * dilation[axis]);
  const matrix = toeplitz(shape, stencil);
  const gather = assemble(coarseShape, shape, maskTaps(transfer), (point, offset) =>
    point.map((index, axis) => dilation[axis] * (index + 1) - 1 + offset[axis]),
  );
  const restrict = (vector) => gather.times(vector).map((value) => value / sizeOf(dilation));
  const coarseTimes = coarseStencil
    ? toeplitz(coarseShape, coarseStencil).times
    : (vector) => restrict(matrix.times(gather.transposeTimes(vector)));

  const steps = passes.flatMap(({ colorOf, along }) => {
    const colors = pointsOf(shape).map(colorOf);
    const block = stencil.filter(({ offset }) =>
      offset.every((part, axis) => axis === along || part === 0),
    );
    const diagonal = block.reduce((sum, tap) => sum + tap.weight, 0);
    const lines = along === undefined ? undefined : toeplitz(shape, block);
    return [...new Set(colors)]
      .sort((a, b) => a - b)
      .map((color) => {
        const rows = [...colors.keys()].filter((row) => colors[row] === color);
        const residual = new Float64Array(colors.length);
        return (error) => {
          for (const row of rows) residual[row] = matrix.rowTimes(row, error);
          const change = lines ? conjugateGradients(lines.times, residual) : residual;
          for (const row of rows) error[row] -= (weight * change[row]) / (lines ? 1 : diagonal);
        };
      });
  });

  const cycle = (start) => {
    const error = Float64Array.from(start);
    for (let sweep = 0; sweep < sweeps; sweep++) for (const step of steps) step(error);
    const correction = gather.transposeTimes(
      conjugateGradients(coarseTimes, withoutMean(restrict(matrix.times(error)))),
    );
    return withoutMean(error.map((value, at) => value - correction[at]));
  };
  // Arnoldi's process reads the rate off a few cycles; the plain ratio of errors takes hundreds to settle.
  const onBothParts = (error) =>
    Object.assign(error, { real: [...cycle(error.real)], imaginary: [...cycle(error.imaginary)] });
  return spectralRadius(onBothParts, sizeOf(shape), cycles);
}

/** The same for a V-, W- or F-cycle with one transfer and one weight per level, and point smoothers. */
export function measureCycle({ shape, stencil, levels, cycle, isGalerkin, colorOf, cycles = 40 }) {
  const grids: any[] = [];
  let [lengths, taps] = [shape, stencil];
  for (const { transfer, weights, before, after, sharpening = 0 } of levels) {
    const { dilation } = toScheme(transfer);
    const below = lengths.map((length, axis) => length / dilation[axis]);
    const matrix = toeplitz(lengths, taps);
    const gather = assemble(below, lengths, maskTaps(transfer), (point, offset) =>
      point.map((index, axis) => dilation[axis] * (index + 1) - 1 + offset[axis]),
    );
    const restrict = (vector) => gather.times(vector).map((value) => value / sizeOf(dilation));
    const centre = taps.filter(({ offset }) => offset.every((part) => part === 0));
    const diagonal = centre.reduce((sum, { weight }) => sum + weight, 0);
    const colors = pointsOf(lengths).map((point) => colorOf(point, grids.length));
    grids.push({ matrix, gather, restrict, diagonal, colors, weights, before, after });
    const impulse = new Float64Array(sizeOf(below)).fill(1, 0, 1);
    const column = restrict(matrix.times(gather.transposeTimes(impulse)));
    taps = isGalerkin
      ? pointsOf(below)
          .map((offset, at) => ({ offset, weight: column[at] }))
          .filter(({ weight }) => Math.abs(weight) > 1e-13)
      : taps.map(({ offset, weight, axis }) => ({
          offset,
          axis,
          weight: weight / dilation[axis] ** 2,
        }));
    lengths = below;
    const middle = taps.filter(({ offset }) => offset.every((part) => part === 0));
    grids.at(-1).share = sharpening / middle.reduce((sum, { weight }) => sum + weight, 0);
  }
  const coarsest = toeplitz(lengths, taps);

  function improve(depth, solution, rhs, own) {
    if (depth === grids.length) return conjugateGradients(coarsest.times, withoutMean(rhs));
    const { matrix, gather, restrict, diagonal, colors, weights, before, after, share } =
      grids[depth];
    const residual = () => matrix.times(solution).map((value, at) => rhs[at] - value);
    const relax = (count) => {
      for (let sweep = 0; sweep < count; sweep++) {
        for (const color of [...new Set<number>(colors)].sort()) {
          const step = weights[Math.min(sweep, weights.length - 1)] / diagonal;
          residual().forEach((value, at) => colors[at] === color && (solution[at] += step * value));
        }
      }
    };
    relax(before);
    const coarseRhs = restrict(residual());
    let correction = coarseRhs.map(() => 0);
    const visits = depth + 1 === grids.length ? 'V' : { V: 'V', W: 'WW', F: 'FV' }[own];
    for (const visit of visits) correction = improve(depth + 1, correction, coarseRhs, visit);
    correction = correction.map((value, at) => value + share * coarseRhs[at]);
    gather.transposeTimes(correction).forEach((value, at) => (solution[at] += value));
    relax(after);
    return solution;
  }
  const zero = new Float64Array(sizeOf(shape));
  const once = (error) => [...withoutMean(improve(0, Float64Array.from(error), zero, cycle))];
  const onBothParts = (error) =>
    Object.assign(error, { real: once(error.real), imaginary: once(error.imaginary) });
  return spectralRadius(onBothParts, sizeOf(shape), cycles);
}
