import {
  abs,
  add,
  here,
  ifPositive,
  load,
  multiply,
  one,
  shifted,
  store,
  subtract,
  type View,
} from '@anisogrid/simd/internal';
import {
  everywhere,
  type Grid,
  neighbourSum,
  runOnce,
  type Stage,
  type StoredStencil,
} from '@anisogrid/toeplitz/internal';
import type { Description } from '../problem/describe.js';
import type { Frame } from './frame.js';
import type { HeldCells } from './system.js';

const precision = 'f64';

/** Marks as free the cells at which a coefficient is not zero. */
export function markOpen(grid: Grid, isFree: View, coefficient: View): Stage {
  return everywhere(grid, 'mark open', { views: [isFree, coefficient], precision }, () => [
    store(isFree, ifPositive(add(load(isFree), load(coefficient)), one)),
  ]);
}

/**
 * Empties the rows and columns of closed and fixed cells. A link to a fixed cell becomes a leak and
 * a source of its neighbour. A closed cell holds 0 even if it is marked as fixed.
 */
export function eliminateHeldCells(
  frame: Frame,
  stencil: StoredStencil,
  isFree: View,
  fixed: Description['fixed'],
): HeldCells {
  const { grid } = frame;
  const { leakField, links, couplings, radius } = stencil;
  const emptyRows = everywhere(
    grid,
    'empty rows',
    { views: [leakField, isFree], precision },
    () => [store(leakField, multiply(load(leakField), load(isFree)))],
  );
  if (!fixed) {
    runOnce(emptyRows);
    return { isFree, fixed: null };
  }

  const [value, source] = [grid.field(precision), grid.field(precision)];
  const mark = grid.workspace.mark();
  const isFixed = grid.field(precision);
  frame.load(isFixed, fixed.where);
  frame.load(value, fixed.value);
  const views = [isFixed, isFree, value, source, ...stencil.views];
  const options = { views, precision, reach: radius } as const;
  const fields = links.map(({ field }) => field);
  runOnce(
    everywhere(grid, 'mark fixed', { views, precision, shares: [isFixed, value] }, () => {
      const flag = ifPositive(abs(load(isFixed)), load(isFree));
      return [
        store(isFixed, flag),
        store(value, multiply(flag, load(value))),
        store(isFree, subtract(load(isFree), flag)),
      ];
    }),
    everywhere(grid, `lift fixed ${stencil.signature}`, options, () => [
      store(leakField, add(load(leakField), neighbourSum(couplings, isFixed))),
      store(source, neighbourSum(couplings, value)),
    ]),
    everywhere(grid, `cut fixed ${stencil.signature}`, { ...options, shares: fields }, () =>
      links.map(({ offset, field }) => {
        const bothFree = multiply(
          load(isFree),
          subtract(one, load(isFixed, shifted(here, offset))),
        );
        return store(field, multiply(load(field), bothFree));
      }),
    ),
    emptyRows,
  );
  grid.workspace.release(mark);
  return { isFree, fixed: { value, source } };
}
