import { abs, load, type Precision, subtract, total, type View } from '@anisogrid/simd/internal';
import {
  copy,
  everywhere,
  isStored,
  runOnce,
  share,
  type Stencil,
  storedStencil,
  type StoredStencil,
  totalsOf,
} from '@anisogrid/toeplitz/internal';
import type { System } from '../operator/system.js';

/** The operator in float32, and whether that holds it exactly, as it does a segmented image. */
function rounded({ grid, links, leakField }: StoredStencil): [StoredStencil, boolean] {
  let isExact = true;
  const roundedField = (field: View): View => {
    const target = grid.field('f32');
    const options = { views: [target, field], precision: 'f64' } as const;
    const loss = everywhere(grid, 'rounding loss', options, () => [
      total(abs(subtract(load(field), load(target)))),
    ]);
    runOnce(copy(grid, target, field), ...(isExact ? [loss] : []));
    isExact &&= totalsOf(loss, 1)[0] === 0;
    return target;
  };
  const roundedLinks = links.map(({ offset, field }) => ({ offset, field: roundedField(field) }));
  return [storedStencil(grid, roundedLinks, roundedField(leakField)), isExact];
}

/** The operator in the cycle's precision, and the same with each floating part pinned. */
export function finestStencils(
  { stencil, parts }: System,
  precision: Precision,
): { operator: Stencil; pinned: Stencil; isExact: boolean } {
  if (!isStored(stencil)) return { operator: stencil, pinned: stencil, isExact: true };
  const { grid } = stencil;
  const [operator, isExact] = precision === 'f64' ? [stencil, true] : rounded(stencil);
  let pinned = operator;
  if (parts.anyFloats) {
    pinned = storedStencil(grid, operator.links, grid.field(precision));
    runOnce(copy(grid, pinned.leakField, operator.leakField));
    const [memory, origin] = grid.open(pinned.leakField);
    for (const { point, leak } of parts.pins) memory[origin + point] += leak;
  }
  share(grid, pinned.leakField)();
  return { operator, pinned, isExact };
}
