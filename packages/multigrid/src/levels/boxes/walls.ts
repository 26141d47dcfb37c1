// The cycle's vectors are 0 in closed cells. So a cell of an image may as well be linked to all of its
// neighbours, less a leak for each face that is a wall, and a sweep then reads one byte in place of six.
import {
  coefficientAt,
  createStencil,
  everywhere,
  runOnce,
  type Stencil,
  type StoredStencil,
} from '@anisogrid/grid/internal';
import {
  constant,
  defineKernel,
  ifPositive,
  one,
  store,
  subtract,
  sum,
  type View,
} from '@anisogrid/simd/internal';
import { AS_BITS } from '../../system/parts/mark-runs.js';

const counting = defineKernel(
  'count walls',
  ({ stencil: { couplings }, walls }: { stencil: Stencil; walls: View }) => {
    const links = couplings.map(({ conductance }) => ifPositive(coefficientAt(conductance), one));
    return [store(walls, subtract(constant(AS_BITS + links.length), sum(links)))];
  },
);

/** For a stencil of flags, in float32. Where the axes' links differ, one count cannot serve, and it stays as it is. */
export function withWalls(stencil: StoredStencil): Stencil {
  const { grid, links, couplings, leak } = stencil;
  const [link = 0, ...others] = new Set(links.map(({ field }) => field.whenSet));
  if (others.length > 0) return stencil;
  const walls = grid.withoutGhosts({ ...grid.flags(-link), counts: true });
  runOnce(everywhere(grid, counting({ stencil, walls }), { precision: 'f32' }));
  const view = grid.profile(0, () => link, { usualValue: link, varyingEnds: 0 });
  const toAll = couplings.map(({ offset }) => ({ offset, conductance: [[{ view }]] }));
  return createStencil(grid, toAll, [...leak, [{ view: walls }]]);
}
