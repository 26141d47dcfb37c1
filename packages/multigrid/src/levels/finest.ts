import {
  copy,
  everywhere,
  isStored,
  measure,
  runOnce,
  share,
  type Stencil,
  storedStencil,
  type StoredStencil,
} from '@anisogrid/grid/internal';
import {
  abs,
  defineKernel,
  load,
  type Precision,
  subtract,
  total,
  type View,
} from '@anisogrid/simd/internal';
import type { GridSystem } from '../system/system.js';

/** The finest operator as the cycle uses it. */
export interface FinestStencils {
  /** In the cycle's precision. */
  readonly operator: Stencil;
  /** The same with each floating part pinned. */
  readonly pinned: Stencil;
}

const roundingLoss = defineKernel(
  'rounding loss',
  ({ exact, rounded }: Record<'exact' | 'rounded', View>) => [
    total(abs(subtract(load(exact), load(rounded)))),
  ],
);

const fieldsOf = ({ links, leakField }: StoredStencil): View[] => [
  ...links.map(({ field }) => field),
  leakField,
];

/** With `keepsLeak` the leak stays in float64, where it may be sparse. */
export function allocateFinest(
  { stencil, parts }: GridSystem,
  precision: Precision,
  keepsLeak = false,
): FinestStencils {
  if (!isStored(stencil)) return { operator: stencil, pinned: stencil };
  const { grid, links } = stencil;
  const operator =
    precision === 'f64' || links.at(0)?.field.whenSet
      ? stencil
      : storedStencil(
          grid,
          links.map(({ offset }) => ({ offset, field: grid.field('f32') })),
          keepsLeak ? stencil.leakField : grid.field('f32'),
        );
  const pinned = parts?.anyFloats
    ? storedStencil(grid, operator.links, grid.field(operator.leakField.precision))
    : operator;
  return { operator, pinned };
}

/** Copies the system's values in. Returns whether none was rounded, as none of a segmented image is. */
export function fillFinest(
  { stencil, parts }: GridSystem,
  { operator, pinned }: FinestStencils,
): boolean {
  if (!isStored(stencil) || !isStored(operator) || !isStored(pinned)) return true;
  const { grid } = stencil;
  let isExact = true;
  if (operator !== stencil) {
    const targets = fieldsOf(operator);
    fieldsOf(stencil).forEach((exact, k) => {
      if (targets[k] === exact) return;
      const rounding = copy(grid, targets[k], exact);
      if (!isExact) return runOnce(rounding);
      const loss = everywhere(grid, roundingLoss({ exact, rounded: targets[k] }), {
        precision: 'f64',
      });
      isExact = measure(rounding, loss)[0] === 0;
    });
  }
  if (pinned !== operator) {
    runOnce(copy(grid, pinned.leakField, operator.leakField));
    const [memory, origin] = grid.open(pinned.leakField);
    for (const { point, leak } of parts?.pins ?? []) memory[origin + point] += leak;
  }
  runOnce(share(grid, pinned.leakField));
  return isExact;
}
