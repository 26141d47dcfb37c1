// Which kind of levels a solve begins with. Only speed rests on this guess: a structured cycle that
// proves slow, or blind to a part of the medium, is replaced.
import { product } from '@anisogrid/basics/internal';
import type { Ranks } from '@anisogrid/simd/internal';
import { type Description, hasFaces } from '../problem/description.js';
import { type NamedMethod, namesLevels, namesParts } from '../problem/method.js';
import type { Traits } from './operator-traits.js';
import { isRough } from './roughness.js';
import { refuseOffGrid } from '../problem/matrix.js';

/**
 * `structured` levels stay so. `named` and `likely` ones give way to the graph if they fail, and the
 * latter also on a small grid of high contrast. With `cells`, not even the operator lies on a grid.
 */
export type LevelKind = 'structured' | 'named' | 'likely' | 'graph' | 'cells';

/** Structured levels that need this many iterations for a digit give way to the graph. */
export const SLOW_DIGIT = 6;

/** Groups that move as constants suit a diffusion, but not a higher order or a mixed term. */
function suitsGraph({ operator }: Description, traits: Traits): boolean {
  if (operator.kind === 'field') return !operator.tensor;
  if (operator.kind !== 'matrix') return traits.isRough;
  return traits.order === 2 || !operator.pattern?.isSigned;
}

export function chooseLevelKind(
  description: Description,
  traits: Traits,
  named: NamedMethod,
  ranks: Ranks,
  needsGrid: boolean,
): LevelKind {
  const { operator, shape } = description;
  if (operator.kind === 'matrix' && !operator.pattern) {
    if (namesParts(named)) refuseOffGrid(shape);
    return 'cells';
  }
  if (named.accelerator === 'none' || !suitsGraph(description, traits)) return 'structured';

  if (namesLevels(named)) return 'named';
  // A mask for a wide stencil knows nothing of its values.
  const suitsGrid = named.route
    ? named.route !== 'graph'
    : !isRough(description, ranks) && product(shape) > 5000;
  if (traits.order === 2 && suitsGrid) return 'likely';
  if (operator.kind === 'matrix') return 'cells';
  const [planes, ...others] = description.shape;
  const hasPlanes = ranks.size === 1 || (others.length > 0 && planes >= ranks.size);
  return !needsGrid && hasPlanes && exchangesOnlyAtSides(description) ? 'cells' : 'graph';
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
