import { type Box, constant, load, store, subtract, type View } from '@anisogrid/simd/internal';
import type { Grid } from '../grid/grid.js';
import { everywhere, type Stage } from '../grid/stage.js';
import { applied, type Stencil, type Vector } from './stencil.js';

export function fill(grid: Grid, target: View, value: 0 | 1 | -1): Stage {
  const options = { views: [target], precision: target.precision, shares: [target] };
  return everywhere(grid, `fill ${value}`, options, () => [store(target, constant(value))]);
}

export function copy(grid: Grid, target: View, source: View): Stage {
  const options = { views: [target, source], precision: target.precision, shares: [target] };
  return everywhere(grid, 'copy', options, () => [store(target, load(source))]);
}

/** target = b − Au, everywhere or in some boxes. */
export function residual(
  stencil: Stencil,
  target: Vector,
  b: Vector,
  u: Vector,
  boxes?: readonly Box[],
): Stage {
  const options = {
    views: [...target, ...b, ...u, ...stencil.views],
    precision: u[0].precision,
    reach: stencil.radius,
    shares: target,
    boxes,
  };
  return everywhere(stencil.grid, `residual ${stencil.signature}`, options, () =>
    target.map((view, part) => store(view, subtract(load(b[part]), applied(stencil, u, part)))),
  );
}
