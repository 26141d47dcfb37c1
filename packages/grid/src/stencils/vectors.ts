import {
  type Box,
  constant,
  defineKernel,
  load,
  store,
  subtract,
  type View,
} from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';
import { everywhere, type Stage } from '../program/steps.js';
import { copyKernel } from '../program/wraps.js';
import { applied, type Stencil, type Vector } from './stencil.js';

const fillKernel = defineKernel('fill', ({ target, value }: { target: View; value: number }) => [
  store(target, constant(value)),
]);

export const fill = (grid: Grid, target: View, value: 0 | 1 | -1): Stage =>
  everywhere(grid, fillKernel({ target, value }), { precision: target.precision });

export const copy = (grid: Grid, target: View, source: View): Stage =>
  everywhere(grid, copyKernel({ target, source }), { precision: target.precision });

const residualKernel = defineKernel(
  'residual',
  ({ stencil, target, b, u }: { stencil: Stencil } & Record<'target' | 'b' | 'u', Vector>) =>
    target.map((view, part) => store(view, subtract(load(b[part]), applied(stencil, u, part)))),
);

/** target = b − Au, everywhere or in some boxes. */
export function residual(
  stencil: Stencil,
  target: Vector,
  b: Vector,
  u: Vector,
  boxes?: readonly Box[],
): Stage {
  const kernel = residualKernel({ stencil, target, b, u });
  return everywhere(stencil.grid, kernel, { precision: u[0].precision }, boxes);
}
