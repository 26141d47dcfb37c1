// Which kind of levels a solve begins with. Only speed rests on this guess: a structured cycle that
// proves slow, or blind to a part of the medium, is replaced.
import { combine, type Ranks } from '@anisogrid/grid/internal';
import { product, valueAt } from '../problem/checks.js';
import type { Description } from '../problem/describe.js';
import type { NamedMethod } from '../problem/method.js';
import type { SparseMatrix } from '../types.js';
import type { Traits } from './operator-traits.js';
import { isScaled } from './scaled-matrix.js';
import type { Settings } from './settings.js';

/**
 * `structured` levels stay so. `named` and `likely` ones give way to the graph if they fail, and the
 * latter also on a small grid of high contrast. With `cells`, not even the operator lies on a grid.
 */
export type LevelKind = 'structured' | 'named' | 'likely' | 'graph' | 'cells';

const SAMPLES = 4000;
const RUN = 16;

// Steps that spread the runs evenly over the lines, and along them.
const GOLDEN = [0.7548776662466927, 0.5698402909980532];

/**
 * A medium is rough if, along every axis, the coefficient jumps by `ratio` at more than `share` of its
 * open faces, each at most `apart` faces after the last. A grid of every second or fourth point then ties
 * its features together. The shares are where the measured times of the two kinds cross.
 */
const SIGNS = [
  { ratio: 500, apart: 1, share: 0.05 },
  { ratio: 5e3, apart: 1, share: 0.012 },
  { ratio: 9e4, apart: 2, share: 0.006 },
  { ratio: 5e3, apart: Infinity, share: 0.04 },
];

// In cells that are nearly cubes a grid follows thick features, and the last sign does not count. A
// matrix shows neither its cells nor the thickness of what conducts.
const NEARLY_CUBIC = 3;

function followsThickFeatures({ operator, axes }: Description): boolean {
  const steps = axes.map(({ spacing }) => valueAt(spacing, 0));
  return operator.kind !== 'matrix' && Math.max(...steps) <= NEARLY_CUBIC * Math.min(...steps);
}

// A face whose two sides differ by less than this ratio shows none of them.
const SMOOTH = SIGNS[0].ratio - 1;

// It is also rough with this share of closed faces along one axis.
const CLOSED_SHARE = 0.03;

// With fewer open faces than this along an axis, most of a grid's work would be on nothing.
const SPARSE_SHARE = 0.25;

// Beside a stiffer side the flux has to come from its cell's balance, which reads the grid.
const hasRobinSide = ({ axes }: Description): boolean =>
  axes.some(({ sides }) => sides?.some(({ isDirichlet, alpha }) => !isDirichlet && alpha !== 0));

function linkOf(
  { rowPointers, columnIndices, values }: SparseMatrix,
  row: number,
  column: number,
): number {
  let total = 0;
  for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++)
    if (columnIndices[entry] === column) total += values[entry];
  return Math.abs(total);
}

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
    return values.map((_, k) => linkOf(operator.matrix, cells[k], cells[k] + stride));
  if (typeof coefficient === 'number') return values.fill(coefficient);
  for (let k = 0; k < cells.length; k++) values[k] = coefficient[cells[k]];
  return values;
}

/** Along one axis: the sampled faces, those with an open side, with a closed one too, and with each sign. */
function countFaces(description: Description, axis: number): number[] {
  const { shape } = description.region;
  const [size, stride] = [product(shape), product(shape.slice(axis + 1))];
  const faces = shape[axis] - (description.operator.kind === 'matrix' ? 2 : 1);
  const counts = new Array<number>(3 + SIGNS.length).fill(0);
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
  counts[0] = runs * run;
  const lastJumps = new Int32Array(SIGNS.length);
  for (let first = 0; first < values.length; first += run + 1) {
    lastJumps.fill(-1);
    for (let k = first, next = values[k]; k < first + run; k++) {
      const own = next;
      next = values[k + 1];
      if (own === 0 && next === 0) continue;
      counts[1]++;
      if (own < SMOOTH * next && next < SMOOTH * own) continue;
      const ratio = own === 0 || next === 0 ? Infinity : (own + next) / (own < next ? own : next);
      if (ratio === Infinity) counts[2]++;
      for (let sign = 0; sign < SIGNS.length && ratio > SIGNS[sign].ratio; sign++) {
        const { apart } = SIGNS[sign];
        if (apart === Infinity || (lastJumps[sign] >= 0 && k - lastJumps[sign] <= apart))
          counts[3 + sign]++;
        lastJumps[sign] = k;
      }
    }
  }
  return counts;
}

function isRough(description: Description, ranks: Ranks): boolean {
  const axes = description.axes
    .map((_, axis) => combine(ranks, countFaces(description, axis)))
    .filter(([faces]) => faces > 0);
  if (
    axes.some(
      ([faces, open, closed]) => open < SPARSE_SHARE * faces || closed > CLOSED_SHARE * open,
    )
  )
    return true;
  const signs = followsThickFeatures(description) ? SIGNS.slice(0, -1) : SIGNS;
  return (
    axes.length > 0 &&
    signs.some(({ share }, sign) => axes.every((counts) => counts[3 + sign] > share * counts[1]))
  );
}

/** Groups that move as constants suit a diffusion, but not a higher order or a mixed term. */
function suitsGraph({ operator }: Description, traits: Traits): boolean {
  if (operator.kind === 'field') return !operator.tensor;
  if (operator.kind !== 'matrix') return traits.isRough;
  const { offsetOfEntry } = operator.pattern;
  return (
    traits.order === 2 ||
    operator.matrix.values.every((value, entry) => value <= 0 || offsetOfEntry[entry] < 0)
  );
}

export function chooseLevelKind(
  description: Description,
  traits: Traits,
  named: NamedMethod,
  settings: Settings,
  ranks: Ranks,
): LevelKind {
  if (settings.accelerator !== 'cg' || !suitsGraph(description, traits)) return 'structured';
  if (isScaled(description) && !isRough(description, ranks)) return 'structured';
  const { transfers, smoother, weight, sweeps, cycle, start } = named;
  if ([transfers, smoother, weight, sweeps, cycle, start].some((key) => key !== undefined))
    return 'named';
  // A mask for a wide stencil knows nothing of its values.
  if (traits.order === 2 && !isRough(description, ranks)) return 'likely';
  const { operator, fixed, reaction, isCellCentred } = description;
  const isPlain =
    operator.kind === 'field' &&
    ranks.size === 1 &&
    !fixed &&
    reaction === 0 &&
    !traits.periodic.includes(true) &&
    (isCellCentred || !hasRobinSide(description));
  const isHeld = description.axes.some(({ sides }) =>
    sides?.some(({ isDirichlet }) => isDirichlet),
  );
  return isPlain && isHeld ? 'cells' : 'graph';
}
