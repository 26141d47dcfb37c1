// Whether a grid of every second or fourth point would tie together what a medium keeps apart.
import { combine, type Ranks } from '@anisogrid/simd/internal';
import { product, valueAt } from '../problem/checks.js';
import type { Description } from '../problem/description.js';
import { entryAt } from '../problem/matrix.js';

const SAMPLES = 4000;
const RUN = 16;

// Steps that spread the runs evenly over the lines, and along them.
const GOLDEN = [0.7548776662466927, 0.5698402909980532];

/** The faces that are counted: k jumps there by `ratio`, at most `apart` faces after it last did. */
const JUMPS = [
  { name: 'any500', ratio: 500, apart: Infinity },
  { name: 'narrow500', ratio: 500, apart: 4 },
  { name: 'single500', ratio: 500, apart: 1 },
  { name: 'any5000', ratio: 5e3, apart: Infinity },
  { name: 'single5000', ratio: 5e3, apart: 1 },
  { name: 'double90000', ratio: 9e4, apart: 2 },
] as const;

// A face whose two sides differ by less than this ratio is none of them.
const SMOOTH = JUMPS[0].ratio - 1;

// The counts begin with all sampled faces, those with an open side, with a closed one too, and with equal sides.
const [FACES, OPEN, CLOSED, EVEN, FIRST_JUMP] = [0, 1, 2, 3, 4];

/** A matrix shows its medium in the links from each cell to the next. */
function valuesAlong(
  { axes, operator }: Description,
  axis: number,
  stride: number,
  cells: Int32Array,
): Float64Array {
  const values = new Float64Array(cells.length);
  const { coefficient } = axes[axis];
  if (operator.kind === 'matrix')
    return values.map((_, k) => Math.abs(entryAt(operator.matrix, cells[k], cells[k] + stride)));
  if (typeof coefficient === 'number') return values.fill(coefficient);
  for (let k = 0; k < cells.length; k++) values[k] = coefficient[cells[k]];
  return values;
}

function countFaces(description: Description, axis: number): number[] {
  const { shape } = description.region;
  const [size, stride] = [product(shape), product(shape.slice(axis + 1))];
  const faces = shape[axis] - (description.operator.kind === 'matrix' ? 2 : 1);
  const counts = new Array<number>(FIRST_JUMP + JUMPS.length).fill(0);
  if (faces <= 0 || size === 0) return counts;

  // Each sample is a run of faces, so that thin features show.
  const run = Math.min(faces, RUN);
  const runs = Math.ceil(Math.min(SAMPLES, size) / run);
  const cells = new Int32Array(runs * (run + 1));
  for (let k = 0, at = 0; k < runs; k++) {
    const line = Math.floor((((k * GOLDEN[0]) % 1) * size) / shape[axis]);
    const start = Math.floor(((k * GOLDEN[1]) % 1) * (faces - run + 1));
    const first = (Math.floor(line / stride) * shape[axis] + start) * stride + (line % stride);
    for (let step = 0; step <= run; step++) cells[at++] = first + step * stride;
  }
  const values = valuesAlong(description, axis, stride, cells);
  counts[FACES] = runs * run;
  const lastJumps = new Int32Array(JUMPS.length);
  for (let first = 0; first < values.length; first += run + 1) {
    lastJumps.fill(-1);
    for (let k = first, next = values[k]; k < first + run; k++) {
      const own = next;
      next = values[k + 1];
      if (own === 0 && next === 0) continue;
      counts[OPEN]++;
      if (own === next) counts[EVEN]++;
      if (own < SMOOTH * next && next < SMOOTH * own) continue;
      const ratio = own === 0 || next === 0 ? Infinity : (own + next) / (own < next ? own : next);
      if (ratio === Infinity) counts[CLOSED]++;
      for (let kind = 0; kind < JUMPS.length && ratio > JUMPS[kind].ratio; kind++) {
        const { apart } = JUMPS[kind];
        if (apart === Infinity || (lastJumps[kind] >= 0 && k - lastJumps[kind] <= apart))
          counts[FIRST_JUMP + kind]++;
        lastJumps[kind] = k;
      }
    }
  }
  return counts;
}

// In cells that are nearly cubes a grid follows thick features. A matrix shows neither its cells nor
// the thickness of what conducts.
const NEARLY_CUBIC = 3;

function isNearlyIsotropic({ operator, axes }: Description): boolean {
  const steps = axes.map(({ spacing }) => valueAt(spacing, 0));
  return (
    operator.kind !== 'matrix' &&
    axes.every(({ coefficient }) => coefficient === axes[0].coefficient) &&
    Math.max(...steps) <= NEARLY_CUBIC * Math.min(...steps)
  );
}

/** The shares are where the measured times of the two kinds of level cross, or the iterations begin to grow. */
export function isRough(description: Description, ranks: Ranks): boolean {
  const axes = description.axes
    .map((_, axis) => combine(ranks, countFaces(description, axis)))
    .filter((counts) => counts[FACES] > 0);
  if (axes.length === 0) return false;
  // With many closed cells, most of a grid's work would be on nothing.
  if (
    axes.some(
      (counts) => counts[OPEN] < 0.25 * counts[FACES] || counts[CLOSED] > 0.03 * counts[OPEN],
    )
  )
    return true;

  const leastShare = (index: number): number =>
    Math.min(...axes.map((counts) => counts[index] / counts[OPEN]));
  const share = (name: (typeof JUMPS)[number]['name']): number =>
    leastShare(FIRST_JUMP + JUMPS.findIndex((kind) => kind.name === name));
  if (share('single500') > 0.05 || share('single5000') > 0.012 || share('double90000') > 0.006)
    return true;
  if (share('any5000') > 0.04 && !isNearlyIsotropic(description)) return true;

  // In a plane two phases cannot both be connected, so even a few necks come with islands that a grid misses.
  const hasPhases = leastShare(EVEN) > 0.5 && (share('any500') > 0.06 || share('any5000') > 0.04);
  return hasPhases && share('narrow500') > (axes.length === 3 ? 0.02 : 0.001);
}
