import type { Triple, View } from '@anisogrid/simd/internal';
import {
  AXES,
  combine,
  isStored,
  negated,
  type Stencil,
  type StoredStencil,
} from '@anisogrid/grid/internal';
import type { Frame } from '../operator/frame.js';
import type { Wall } from '../operator/sides/walls.js';
import { inProblemOrder } from '../plan/axis-order.js';

// No other link of a scaled operator is much above 1.
const STIFF_LINK = 1e4;

/** A stiff link would magnify the rounding of u, so its flux is taken from its cell's balance. */
function balancingFlux(
  { grid, links, leakField }: StoredStencil,
  u: View,
  b: View,
  point: number,
  conductance: number,
  source: number,
): number | null {
  const read = (view: View, step = 0): number => {
    const [memory, origin] = grid.open(view);
    return memory[origin + point + step];
  };
  const otherLeaks = read(leakField) - conductance;
  if (!(Math.abs(otherLeaks) * STIFF_LINK < conductance)) return null;
  const stepTo = (offset: Triple): number => grid.neighbour(point, offset) - point;
  let flux = otherLeaks * read(u) - (read(b) - source);
  for (const { offset, field } of links) {
    const [ahead, behind] = [stepTo(offset), stepTo(negated(offset))];
    flux +=
      read(field) * (read(u) - read(u, ahead)) + read(field, behind) * (read(u) - read(u, behind));
  }
  return flux;
}

type Balance = ((point: number, conductance: number, source: number) => number | null) | null;

function fluxThrough(
  { points, conductances, sources, ghosts }: Wall,
  memory: Float32Array | Float64Array,
  origin: number,
  balance: Balance,
): number {
  let flux = 0;
  for (let link = 0; link < points.length; link++) {
    const outside = ghosts ? memory[origin + ghosts[link]] : 0;
    const source = sources ? sources[link] : 0;
    const conductance = conductances[link];
    const balanced =
      balance && conductance > STIFF_LINK ? balance(points[link], conductance, source) : null;
    flux += balanced ?? source + conductance * (outside - memory[origin + points[link]]);
  }
  return flux;
}

/** Per axis of the problem, the flux in through the low and the high side. */
export function measureInflow(
  frame: Frame,
  walls: readonly Wall[],
  u: View,
  scale: number,
  { stencil, b }: { stencil: Stencil; b: View },
): [number, number][] {
  const { grid } = frame;
  const [memory, origin] = grid.open(u);
  const totals = new Array<number>(6).fill(0);
  const balance: Balance = isStored(stencil)
    ? (...link) => balancingFlux(stencil, u, b, ...link)
    : null;
  for (const wall of walls) {
    const { axis, end, ghosts } = wall;
    const flux = fluxThrough(wall, memory, origin, balance);
    totals[2 * axis + end] += flux / scale;
    if (ghosts) totals[2 * axis] -= flux / scale;
  }
  const all = combine(grid.ranks, totals);
  return inProblemOrder(
    frame.order,
    AXES.map((axis): [number, number] => [all[2 * axis], all[2 * axis + 1]]),
  );
}
