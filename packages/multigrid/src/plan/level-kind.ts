// Which kind of levels a solve begins with.
import { product } from '@anisogrid/basics/internal';
import type { Ranks } from '@anisogrid/simd/internal';
import { valueAt } from '../problem/checks.js';
import { type Description, hasFaces } from '../problem/description.js';
import { entryAt, refuseOffGrid } from '../problem/matrix.js';
import { type NamedMethod, namesLevels, namesParts } from '../problem/method.js';
import { type Lines, storageFor } from './grid-or-graph.js';
import type { Traits } from './operator-traits.js';

/**
 * `structured` levels stay so. `named` and `likely` ones give way to the graph if they fail, and the
 * latter may end on one. `hopeful` ones are `likely`, and give way to boxes first. With `boxes` only the finest level lies on a grid, and with `cells` not even the operator.
 */
export type LevelKind = 'structured' | 'named' | 'likely' | 'hopeful' | 'boxes' | 'graph' | 'cells';

/** The medium as it was given. A matrix shows it in the links from each point to the next. */
function linesOf({ shape, region, axes, operator }: Description, ranks: Ranks): Lines {
  const strides = region.shape.map((_, axis) => product(region.shape.slice(axis + 1)));
  return {
    points: product(shape),
    shape: region.shape,
    ranks,
    differsByAxis:
      operator.kind === 'matrix' ||
      axes.some(({ coefficient }) => coefficient !== axes[0].coefficient),
    read(axis, index, values) {
      const [stride, { coefficient, spacing }] = [strides[axis], axes[axis]];
      const perArea = 1 / valueAt(spacing, index[axis]) ** 2;
      let cell = index.reduce((sum, at, along) => sum + at * strides[along], 0);
      for (let k = 0; k < values.length; k++, cell += stride)
        values[k] =
          operator.kind === 'matrix'
            ? Math.abs(entryAt(operator.matrix, cell, cell + stride))
            : perArea * valueAt(coefficient, cell);
    },
  };
}

/** Groups that move as constants suit a diffusion, but not a higher order or a mixed term. */
function suitsGraph({ operator }: Description, traits: Traits): boolean {
  if (operator.kind === 'field') return !operator.tensor;
  if (operator.kind !== 'matrix') return traits.isRough;
  return traits.order === 2 || !operator.pattern?.isSigned;
}

const ROUTES = {
  structured: 'grid',
  mixed: 'grid, then boxes',
  boxes: 'boxes',
  graph: 'graph',
} as const;

/** Red and black must be the only colours of the stencil. */
const admitsBoxes = ({ operator, shape, axes }: Description, ranks: Ranks): boolean =>
  operator.kind === 'field' &&
  shape.length > 1 &&
  shape[0] >= ranks.size &&
  axes.every(({ sides, length }) => length > 1 && (sides || length % 2 === 0));

export function chooseLevelKind(
  description: Description,
  traits: Traits,
  named: NamedMethod,
  ranks: Ranks,
  needsGrid: boolean,
): { levelKind: LevelKind; dropsPockets: boolean } {
  const mayDrop = !needsGrid && exchangesOnlyAtSides(description);
  const levelKind = kindOf(description, traits, named, ranks, mayDrop);
  return { levelKind, dropsPockets: mayDrop && levelKind === 'boxes' };
}

function kindOf(
  description: Description,
  traits: Traits,
  named: NamedMethod,
  ranks: Ranks,
  mayDrop: boolean,
): LevelKind {
  const { operator, shape } = description;
  if (operator.kind === 'matrix' && !operator.pattern) {
    if (namesParts(named)) refuseOffGrid(shape);
    return 'cells';
  }
  if (named.accelerator === 'none' || !suitsGraph(description, traits)) return 'structured';

  if (namesLevels(named)) return 'named';
  const mayHaveBoxes = admitsBoxes(description, ranks);
  const storage = named.route
    ? ROUTES[named.route]
    : storageFor(linesOf(description, ranks), mayHaveBoxes);
  if (storage === 'boxes' && mayHaveBoxes) return 'boxes';
  // A mask for a wide stencil knows nothing of its values.
  if (traits.order === 2 && storage.startsWith('grid'))
    return storage !== 'grid' && mayHaveBoxes ? 'hopeful' : 'likely';
  if (operator.kind === 'matrix') return 'cells';
  const [planes, ...others] = description.shape;
  const hasPlanes = ranks.size === 1 || (others.length > 0 && planes >= ranks.size);
  return mayDrop && hasPlanes ? 'cells' : 'graph';
}

/** Whether a side holds u, and nothing else leads out of the cells or lies between them. */
function exchangesOnlyAtSides(description: Description): boolean {
  const { operator, axes, reaction, fixed, terminals, sources, surface, exchanges, storage } =
    description;
  return (
    operator.kind === 'field' &&
    reaction === 0 &&
    (fixed ?? terminals ?? sources ?? surface ?? exchanges ?? storage) === null &&
    !hasFaces(description) &&
    axes.every(({ sides }) => sides) &&
    axes.some(({ sides }) => sides?.some(({ isDirichlet }) => isDirichlet))
  );
}
