import { combine, type Triple, type View } from '@anisogrid/simd/internal';
import {
  AXES,
  isStored,
  negated,
  type Stencil,
  type StoredStencil,
} from '@anisogrid/grid/internal';
import type { Frame } from '../operator/frame.js';
import type { Wall } from '../operator/sides/walls.js';
import { inProblemOrder } from '../plan/axis-order.js';
import { fluxThroughEvenWall } from './even-wall.js';

// No other link of a scaled operator is much above 1.
const STIFF_LINK = 1e4;
// Beyond this a kernel costs less than a loop that V8 has yet to optimise.
const LARGE_WALL = 4000;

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
): [flux: number, rounding: number] {
  let flux = 0;
  let terms = 0;
  for (let link = 0; link < points.length; link++) {
    const outside = ghosts ? memory[origin + ghosts[link]] : 0;
    const source = sources ? sources[link] : 0;
    const conductance = conductances[link];
    const balanced =
      balance && conductance > STIFF_LINK ? balance(points[link], conductance, source) : null;
    flux += balanced ?? source + conductance * (outside - memory[origin + points[link]]);
    terms += Math.abs(balanced ?? conductance * memory[origin + points[link]]);
  }
  return [flux, Number.EPSILON * terms];
}

// A flux whose rounding is a larger share of it than this has lost digits that matter.
const LOST_SHARE = 1e-11;

/**
 * Beside a side held at 1, a flux of 1e-12 shows only in the last digits of u. What enters there must
 * leave through the other sides, which may tell it better.
 */
function restoreLostFlux(fluxes: number[], roundings: readonly number[]): void {
  const worst = roundings.indexOf(Math.max(...roundings));
  const ofOthers = (values: readonly number[]): number =>
    values.with(worst, 0).reduce((a, b) => a + b);
  if (worst < 0) return;
  const magnitudes = fluxes.map(Math.abs);
  const isBetter = roundings[worst] > 10 * ofOthers(roundings) + LOST_SHARE * ofOthers(magnitudes);
  if (isBetter) fluxes[worst] = 0 - ofOthers(fluxes);
}

/** Per axis of the problem, the flux in through the low and the high side. */
export function measureInflow(
  frame: Frame,
  walls: readonly Wall[],
  u: View,
  scale: number,
  { stencil, b, isSourceFree }: { stencil?: Stencil; b?: View; isSourceFree: boolean },
): [number, number][] {
  const { grid } = frame;
  // The flux through each side, and then its rounding.
  const totals = new Array<number>(12).fill(0);
  const balance: Balance =
    stencil && b && isStored(stencil) ? (...link) => balancingFlux(stencil, u, b, ...link) : null;
  for (const wall of walls) {
    const { axis, end, ghosts } = wall;
    const [flux, rounding] =
      wall.isEven && !balance && wall.points.length > LARGE_WALL
        ? fluxThroughEvenWall(grid, wall, u)
        : fluxThrough(wall, ...grid.open(u), balance);
    totals[2 * axis + end] += flux / scale;
    if (ghosts) totals[2 * axis] -= flux / scale;
    else totals[6 + 2 * axis + end] += rounding / scale;
  }
  const both = combine(grid.ranks, totals);
  const all = both.slice(0, 6);
  if (isSourceFree) restoreLostFlux(all, both.slice(6));
  return inProblemOrder(
    frame.order,
    AXES.map((axis): [number, number] => [all[2 * axis], all[2 * axis + 1]]),
  );
}
