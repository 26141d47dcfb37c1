import {
  AXES,
  type Coupling,
  createStencil,
  type Factor,
  type Grid,
  type Stencil,
  unitOffset,
} from '@anisogrid/grid/internal';
import { powerSymbol } from '@anisogrid/toeplitz';
import type { Equation } from '../system.js';

/**
 * One axis of the operator of order 2q: strength·(T + E). T is the Toeplitz matrix of (2 − 2cos x)^q, and
 * E is what cutting the masks off at the sides has added to the Galerkin products so far. Without E the
 * coarse grids would take the sides for softer than they are, and correct too much.
 */
interface Beam {
  readonly length: number;
  readonly strength: number;
  /** T's entries, by distance from the diagonal. */
  readonly entries: readonly number[];
  /** E[i, i + d] at d·length + i. It has entries within q points of the ends alone. */
  readonly ends: ReadonlyMap<number, number>;
}

const endsAt = ({ length, ends }: Beam, first: number, second: number): number =>
  Math.min(first, second) < 0 || Math.max(first, second) >= length
    ? 0
    : (ends.get(Math.abs(first - second) * length + Math.min(first, second)) ?? 0);

function coarsenBeam(beam: Beam, mask: ReadonlyMap<number, number>, dilation: number): Beam {
  if (dilation === 1) return beam;
  const { entries } = beam;
  const half = entries.length - 1;
  const length = Math.floor(beam.length / dilation);
  const weakening = dilation ** (2 * half);
  /** What an entry of the fine matrix differs by from that of the infinite one. */
  const excess = (first: number, second: number): number =>
    Math.min(first, second) < 0 || Math.max(first, second) >= beam.length
      ? -(entries[Math.abs(first - second)] ?? 0)
      : endsAt(beam, first, second);

  const ends = new Map<number, number>();
  for (
    let point = 0;
    point < length;
    point = point === half ? Math.max(point + 1, length - half - 1) : point + 1
  ) {
    for (let distance = 0; distance <= half && point + distance < length; distance++) {
      const centre = dilation * (point + 1) - 1;
      let total = 0;
      for (const [from, left] of mask) {
        for (const [to, right] of mask)
          total += left * right * excess(centre + from, centre + dilation * distance + to);
      }
      ends.set(distance * length + point, (total * weakening) / dilation);
    }
  }
  return { length, strength: beam.strength / weakening, entries, ends };
}

function stencilOf(
  grid: Grid,
  beams: readonly (Beam | null)[],
  reaction: number,
  scale: number,
): Stencil {
  const couplings: Coupling[] = [];
  const leak: Factor[][] = reaction > 0 ? [[{ view: grid.scalar(reaction * scale) }]] : [];
  beams.forEach((beam, axis) => {
    if (!beam) return;
    const { entries, length } = beam;
    const [half, size] = [entries.length - 1, beam.strength * scale];
    const varyingEnds = half + 1;
    const reach = Math.min(half, length - 1);
    for (let distance = 1; distance <= reach; distance++) {
      const conductanceAt = (point: number): number =>
        -size * (entries[distance] + endsAt(beam, point, point + distance));
      const view = grid.profile(axis, conductanceAt, { varyingEnds });
      const behind = unitOffset(axis, -distance);
      couplings.push(
        { offset: behind, conductance: [[{ view, shift: behind }]] },
        { offset: unitOffset(axis, distance), conductance: [[{ view }]] },
      );
    }
    const beyondReach = -2 * entries.slice(reach + 1).reduce((a, b) => a + b, 0);
    if (beam.ends.size === 0 && beyondReach === 0) return;
    const leakAt = (point: number): number => {
      let total = beyondReach;
      for (let other = point - half; other <= point + half; other++)
        total += endsAt(beam, point, other);
      return size * total;
    };
    leak.push([{ view: grid.profile(axis, leakAt, { usualValue: 0, varyingEnds }) }]);
  });
  return createStencil(grid, couplings, leak);
}

function equationOf(beams: readonly (Beam | null)[], reaction: number, scale: number): Equation {
  return {
    stencilOn: (grid) => stencilOf(grid, beams, reaction, scale),
    coarsened: ({ dilation, marginals }) =>
      equationOf(
        beams.map((beam, axis) => beam && coarsenBeam(beam, marginals[axis], dilation[axis])),
        reaction,
        scale * dilation[0] * dilation[1] * dilation[2],
      ),
  };
}

/**
 * The equation of order 2q, rediscretised for B-splines of degree 2q − 1. Each level keeps the cross of the
 * finest, and is nowhere softer than the Galerkin product. `strengths` is by axis of memory, or null.
 */
export function stiffSidedEquation(
  grid: Grid,
  strengths: readonly (number | null)[],
  order: number,
  reaction: number,
  scale: number,
): Equation {
  const entries = powerSymbol([1], order, 0)
    .filter(({ offset }) => offset[0] >= 0)
    .map(({ real }) => real);
  const beams = AXES.map((axis): Beam | null => {
    const strength = strengths[axis];
    return strength === null
      ? null
      : { length: grid.shape[axis], strength, entries, ends: new Map() };
  });
  return equationOf(beams, reaction, scale);
}
