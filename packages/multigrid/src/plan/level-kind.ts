// Which kind of levels a solve begins with. Only speed rests on this guess: a structured cycle that
// proves slow, or blind to a part of the medium, is replaced.
import { combine, type Ranks } from '@anisogrid/grid/internal';
import { product, valueAt } from '../problem/checks.js';
import type { Description } from '../problem/describe.js';
import type { NamedMethod } from '../problem/method.js';
import type { SparseMatrix } from '../types.js';
import type { Traits } from './operator-traits.js';
import type { Settings } from './settings.js';

/**
 * `structured` levels stay so. `named` and `likely` ones give way to the graph if they fail, and the
 * latter also on a small grid of high contrast. With `cells`, not even the operator lies on a grid.
 */
export type LevelKind = 'structured' | 'named' | 'likely' | 'graph' | 'cells';

const SAMPLES = 4000;

/**
 * A medium is rough if, along every axis, more than `share` of its open faces begin a stretch of `length`
 * faces in which the coefficient jumps `jumps` times by `ratio`. A grid of every second or fourth point
 * then ties its features together. The shares are where the measured times of the two kinds cross.
 */
const SIGNS = [
  { ratio: 200, jumps: 1, length: 1, share: 0.2 },
  { ratio: 500, jumps: 1, length: 1, share: 0.05 },
  { ratio: 5e3, jumps: 1, length: 1, share: 0.035 },
  { ratio: 9e4, jumps: 2, length: 4, share: 0.004 },
];
const LONGEST_STRETCH = Math.max(...SIGNS.map(({ length }) => length));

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

/** Along one axis: the sampled faces, those with an open side, with a closed one too, and with each sign. */
function countFaces({ axes, operator, region: { shape } }: Description, axis: number): number[] {
  const [size, stride] = [product(shape), product(shape.slice(axis + 1))];
  const matrix = operator.kind === 'matrix' ? operator.matrix : null;
  // A matrix shows its medium in the links from each cell to the next.
  const at = (cell: number): number =>
    matrix ? linkOf(matrix, cell, cell + stride) : valueAt(axes[axis].coefficient, cell);
  const faces = shape[axis] - (matrix ? 2 : 1);
  const counts = new Array<number>(3 + SIGNS.length).fill(0);
  const ratios = new Float64Array(LONGEST_STRETCH);
  const samples = Math.min(SAMPLES, Math.max(Math.min(size, SAMPLES / 4), size >> 6));
  for (let k = 0; k < samples; k++) {
    const cell = samples === size ? k : Math.floor(((k * 0.618033988749895) % 1) * size);
    const ahead = faces - (Math.floor(cell / stride) % shape[axis]);
    if (ahead <= 0) continue;
    counts[0]++;
    for (let face = 0; face < LONGEST_STRETCH; face++) {
      const ratio = face < ahead ? at(cell + face * stride) / at(cell + (face + 1) * stride) : 1;
      ratios[face] = Math.abs(ratio) < 1 ? 1 / Math.abs(ratio) : Math.abs(ratio);
      if (!(ratios[0] > SIGNS[0].ratio)) break;
    }
    if (Number.isNaN(ratios[0])) continue;
    counts[1]++;
    if (ratios[0] === Infinity) counts[2]++;
    for (let sign = 0; sign < SIGNS.length && ratios[0] > SIGNS[sign].ratio; sign++) {
      const { ratio, jumps, length } = SIGNS[sign];
      if (ratios.subarray(0, length).filter((own) => own > ratio).length >= jumps)
        counts[3 + sign]++;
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
  return (
    axes.length > 0 &&
    SIGNS.some(({ share }, sign) => axes.every((counts) => counts[3 + sign] > share * counts[1]))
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
