// The faces between pores, on which the velocities lie. Site i of an axis is the face before cell i.
import { reserve } from '@anisogrid/graph/internal';
import type { Workspace } from '@anisogrid/simd/internal';
import {
  areaAt,
  Lattice,
  type Line,
  NODE,
  stridesOf,
  ZERO_AT_CENTRE,
  ZERO_AT_FACE,
} from '../sample/lattice.js';

/** The open faces across one axis. */
export interface Faces {
  readonly axis: number;
  readonly lattice: Lattice;
  /**
   * Per face, the pores on its two sides, with −1 beyond a held end, and its area. If all faces have one
   * area, `areaMask` is 0.
   */
  readonly coupling: Record<'low' | 'high' | 'areas' | 'areaMask', number>;
}

/** A held end is a mirror through which fluid passes, so its face is a site with half a volume. */
function faceLine({ widths, steps, isPeriodic }: Line): Line {
  const { length } = widths;
  const isHeld = !isPeriodic && steps[0] < Infinity;
  if (isHeld)
    return { widths: steps, steps: Float64Array.from([Infinity, ...widths, Infinity]), isPeriodic };
  return {
    widths: steps.slice(0, length),
    steps: Float64Array.from([widths[length - 1], ...widths]),
    isPeriodic,
  };
}

export function facesOf(workspace: Workspace, pores: Lattice, axis: number): Faces {
  const { isPeriodic, widths } = pores.lines[axis];
  const lines = pores.lines.with(axis, faceLine(pores.lines[axis]));
  const { length } = widths;
  const isHeld = lines[axis].widths.length > length;
  const [slices, rows] = stridesOf(pores.shape);
  const stride = [slices, rows, 1][axis];
  // Beyond an end that is not periodic lies the mirror image of the last cell.
  const poreAt = (at: Int32Array, side: number): number => {
    const cell = at[0] * slices + at[1] * rows + at[2];
    if (side === 1) return pores.nodeAt(at[axis] === length ? cell - stride : cell);
    return pores.nodeAt(cell + stride * (at[axis] > 0 ? -1 : isPeriodic ? length - 1 : 0));
  };
  const lattice = new Lattice(lines, (_, at) => {
    const solids = (poreAt(at, 0) >>> 31) + (poreAt(at, 1) >>> 31);
    if (solids === 2) return ZERO_AT_FACE;
    return solids === 1 || (at[axis] === 0 && !isPeriodic && !isHeld) ? ZERO_AT_CENTRE : NODE;
  });

  const { size, widths: sizes } = lattice;
  const isEven = sizes.every((own, k) => k === axis || own.every((width) => width === own[0]));
  const [low, high, areas] = [4 * size, 4 * size, isEven ? 8 : 8 * size].map((bytes) =>
    reserve(workspace, bytes),
  );
  const { words, f64 } = workspace;
  lattice.forNodes((face, _, at) => {
    words[low / 4 + face] = isHeld && at[axis] === 0 ? -1 : poreAt(at, 0);
    words[high / 4 + face] = at[axis] === length ? -1 : poreAt(at, 1);
    f64[areas / 8 + (isEven ? 0 : face)] = areaAt(sizes, at, axis);
  });
  return { axis, lattice, coupling: { low, high, areas, areaMask: isEven ? 0 : -1 } };
}

/** Gives the node on the low (0) or high (1) face of a cell, which is negative if that is not open. */
export function faceFinder({ axis, lattice }: Faces): (at: Int32Array, side: number) => number {
  const [slices, rows] = stridesOf(lattice.shape);
  const stride = [slices, rows, 1][axis];
  const { widths, isPeriodic } = lattice.lines[axis];
  return (at, side) => {
    const site = at[0] * slices + at[1] * rows + at[2];
    if (at[axis] + side < widths.length) return lattice.nodeAt(site + side * stride);
    return isPeriodic ? lattice.nodeAt(site - at[axis] * stride) : ZERO_AT_CENTRE;
  };
}
