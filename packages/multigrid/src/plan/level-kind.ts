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

// A face is a barrier if the coefficient falls across it by this ratio, or to zero.
const BARRIER = 500;

// With this share of barriers among the faces of every axis, or of closed faces along one, the medium's
// features are a few cells wide, and a grid of every second or fourth point ties them together.
const ROUGH_SHARE = { barriers: 0.05, closed: 0.03 };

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

/** Per axis: the sampled faces, those that have an open side, the barriers, and the closed ones. */
function countFaces({ axes, operator, region: { shape } }: Description): number[] {
  const size = product(shape);
  return axes.flatMap(({ coefficient }, axis) => {
    const stride = product(shape.slice(axis + 1));
    const at = (cell: number): number =>
      operator.kind === 'matrix'
        ? linkOf(operator.matrix, cell, cell - stride)
        : valueAt(coefficient, cell);
    const [first, counts] = [operator.kind === 'matrix' ? 2 : 1, [0, 0, 0, 0]];
    for (let k = 0; k < Math.min(size, SAMPLES); k++) {
      const cell = size <= SAMPLES ? k : Math.floor(((k * 0.618033988749895) % 1) * size);
      if (Math.floor(cell / stride) % shape[axis] < first) continue;
      const [own, before] = [at(cell), at(cell - stride)];
      const [low, high] = [Math.min(own, before), Math.max(own, before)];
      counts[0]++;
      if (high === 0) continue;
      counts[1]++;
      if (high > BARRIER * low) counts[2]++;
      if (low === 0) counts[3]++;
    }
    return counts;
  });
}

function isRough(description: Description, ranks: Ranks): boolean {
  const counts = combine(ranks, countFaces(description));
  const axes = description.axes.flatMap((_, axis) => {
    const [faces, open, barriers, closed] = counts.slice(4 * axis);
    return faces > 0
      ? { isSparse: open < SPARSE_SHARE * faces, barriers: barriers / open, closed: closed / open }
      : [];
  });
  return (
    axes.some(({ isSparse, closed }) => isSparse || closed > ROUGH_SHARE.closed) ||
    (axes.length > 0 && axes.every(({ barriers }) => barriers > ROUGH_SHARE.barriers))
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
