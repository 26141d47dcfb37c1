import {
  copy,
  everywhere,
  type Grid,
  type Link,
  neighbourSum,
  runOnce,
  type Stage,
  type StoredStencil,
  storedStencil,
} from '@anisogrid/grid/internal';
import {
  abs,
  add,
  defineKernel,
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
import type { Description } from '../../problem/describe.js';
import type { Field } from '../../types.js';
import type { Frame } from '../frame.js';
import type { FixedCells, HeldCells } from '../system.js';

const loops = { precision: 'f64' } as const;

export function allocateHeldCells(
  { grid, links, leakField }: StoredStencil,
  hasFixed: boolean,
): HeldCells {
  const copyOf = ({ offset }: Link): Link => ({ offset, field: grid.field('f64') });
  return {
    isFree: grid.field('f32'),
    fixed: hasFixed
      ? {
          isFixed: grid.field('f32'),
          value: grid.field('f64'),
          uncut: storedStencil(grid, links.map(copyOf), leakField),
        }
      : null,
  };
}

const openKernel = defineKernel(
  'mark open',
  ({
    isFree,
    coefficient,
    isFirst,
  }: Record<'isFree' | 'coefficient', View> & { isFirst: boolean }) => [
    store(
      isFree,
      ifPositive(isFirst ? load(coefficient) : add(load(isFree), load(coefficient)), one),
    ),
  ],
);

/** Marks as free the cells at which a coefficient, or one before it, is not zero. */
export const markOpen = (grid: Grid, isFree: View, coefficient: View, isFirst: boolean): Stage =>
  everywhere(grid, openKernel({ isFree, coefficient, isFirst }), loops);

const keepWhere = defineKernel(
  'keep where',
  ({ field, flags }: Record<'field' | 'flags', View>) => [
    store(field, multiply(load(flags), load(field))),
  ],
);

const markFixed = defineKernel(
  'mark fixed',
  ({ where, isFixed, isFree }: Record<'where' | 'isFixed' | 'isFree', View>) => {
    const flag = ifPositive(abs(load(where)), load(isFree));
    return [store(isFixed, flag), store(isFree, subtract(load(isFree), flag))];
  },
);

interface Cutting {
  readonly stencil: StoredStencil;
  readonly isFixed: View;
  readonly isFree: View;
}

const leakToFixed = defineKernel('lift fixed', ({ stencil, isFixed }: Cutting) => [
  store(stencil.leakField, add(load(stencil.leakField), neighbourSum(stencil.couplings, isFixed))),
]);

const cutLinks = defineKernel('cut fixed', ({ stencil, isFixed, isFree }: Cutting) =>
  stencil.links.map(({ offset, field }) => {
    const bothFree = multiply(load(isFree), subtract(one, load(isFixed, shifted(here, offset))));
    return store(field, multiply(load(field), bothFree));
  }),
);

export function setFixedValues(frame: Frame, { value, isFixed }: FixedCells, values: Field): void {
  frame.load(value, values);
  runOnce(everywhere(frame.grid, keepWhere({ field: value, flags: isFixed }), loops));
}

/**
 * Empties the rows and columns of closed and fixed cells. A link to a fixed cell becomes a leak and
 * a source of its neighbour. A closed cell holds 0 even if it is marked as fixed.
 */
export function eliminateHeldCells(
  frame: Frame,
  stencil: StoredStencil,
  { isFree, fixed }: HeldCells,
  given: Description['fixed'],
): void {
  const { grid } = frame;
  if (fixed && given) {
    const { isFixed, value: where, uncut } = fixed;
    const cutting = { stencil, isFixed, isFree };
    frame.load(where, given.where);
    runOnce(
      everywhere(grid, markFixed({ where, isFixed, isFree }), loops),
      ...stencil.links.map(({ field }, k) => copy(grid, uncut.links[k].field, field)),
      everywhere(grid, leakToFixed(cutting), loops),
      everywhere(grid, cutLinks(cutting), loops),
    );
    setFixedValues(frame, fixed, given.value);
  }
  runOnce(everywhere(grid, keepWhere({ field: stencil.leakField, flags: isFree }), loops));
}
