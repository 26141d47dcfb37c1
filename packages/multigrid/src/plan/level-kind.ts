// Which kind of levels a solve begins with. Only speed rests on this guess: a structured cycle that
// proves slow, or blind to a part of the medium, is replaced.
import type { Ranks } from '@anisogrid/simd/internal';
import type { Description } from '../problem/describe.js';
import type { NamedMethod } from '../problem/method.js';
import type { Traits } from './operator-traits.js';
import { isRough } from './roughness.js';
import { isScaled } from './scaled-matrix.js';
import type { Settings } from './settings.js';

/**
 * `structured` levels stay so. `named` and `likely` ones give way to the graph if they fail, and the
 * latter also on a small grid of high contrast. With `cells`, not even the operator lies on a grid.
 */
export type LevelKind = 'structured' | 'named' | 'likely' | 'graph' | 'cells';

// Beside a stiffer side the flux has to come from its cell's balance, which reads the grid.
const hasRobinSide = ({ axes }: Description): boolean =>
  axes.some(({ sides }) => sides?.some(({ isDirichlet, alpha }) => !isDirichlet && alpha !== 0));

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
  if (
    [transfers, smoother, weight, sweeps, cycle, start, named.coarsenings].some(
      (key) => key !== undefined,
    )
  )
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
