import { diagonalOf, everywhere, reciprocal, type Stage } from '@anisogrid/grid/internal';
import { add, defineKernel, load, multiply, store, type View } from '@anisogrid/simd/internal';
import type { Level } from '../levels/level.js';

const sharpening = defineKernel('sharpen', ({ stencil, u, b, share }: Level & { share: View }) => {
  const step = multiply(load(share), reciprocal(diagonalOf(stencil)));
  return u.map((view, part) => store(view, add(load(view), multiply(step, load(b[part])))));
});

/**
 * u += share·b/diagonal, on a level that has been solved. Restriction and interpolation each blur a
 * correction a little, and this undoes most of that.
 */
export function sharpen({ stencil, u, b }: Level, share: number): Stage {
  const kernel = sharpening({ stencil, u, b, share: stencil.grid.scalar(share) });
  return everywhere(stencil.grid, kernel, { precision: u[0].precision });
}
