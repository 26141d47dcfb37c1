// The faces between pores, on which the velocities lie. Site i of an axis is the face before cell i.
import { areaAt, forSites, type Line, shapeOf, stridesOf } from '../sample/lattice.js';
import { type Lattice, ZERO_AT_CENTRE, ZERO_AT_FACE } from '../sample/network.js';

/** The open faces across one axis. */
export interface Faces extends Lattice {
  readonly axis: number;
  /** Per node, those of the cells on its two sides. Beyond a held end lies the node −1. */
  readonly low: Int32Array;
  readonly high: Int32Array;
  /** Per node; or one for all, if they are equal. */
  readonly areas: Float64Array;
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

export function facesOf(pores: Lattice, axis: number): Faces {
  const { isPeriodic, widths } = pores.lines[axis];
  const lines = pores.lines.with(axis, faceLine(pores.lines[axis]));
  const shape = shapeOf(lines);
  const { length } = widths;
  const isHeld = shape[axis] > length;
  const strides = stridesOf(shapeOf(pores.lines));
  const stride = strides[axis];
  const sizes = lines.map((line) => line.widths);
  const isEven = sizes.every((own, k) => k === axis || own.every((size) => size === own[0]));

  const nodes = new Int32Array(shape[0] * shape[1] * shape[2]);
  const most = pores.size + nodes.length - pores.nodes.length;
  const [low, high] = [0, 1].map(() => new Int32Array(most));
  const areas = new Float64Array(isEven ? 1 : most);
  let size = 0;
  forSites(shape, (site, at) => {
    const cell = at[0] * strides[0] + at[1] * strides[1] + at[2];
    const isFirst = at[axis] === 0;
    const isLast = at[axis] === length;
    const after = pores.nodes[isLast ? cell - stride : cell];
    const before = pores.nodes[cell + stride * (isFirst ? (isPeriodic ? length - 1 : 0) : -1)];
    if (before < 0 && after < 0) nodes[site] = ZERO_AT_FACE;
    else if (before < 0 || after < 0 || (isFirst && !isPeriodic && !isHeld))
      nodes[site] = ZERO_AT_CENTRE;
    else {
      low[size] = isFirst && isHeld ? -1 : before;
      high[size] = isLast ? -1 : after;
      areas[isEven ? 0 : size] = areaAt(sizes, at, axis);
      nodes[site] = size++;
    }
  });
  return {
    ...{ axis, lines, nodes, size },
    low: low.subarray(0, size),
    high: high.subarray(0, size),
    areas: areas.subarray(0, size),
  };
}

/** Gives the node on the low (0) or high (1) face of a cell, which is negative if that is not open. */
export function faceFinder({
  axis,
  lines,
  nodes,
}: Faces): (at: Int32Array, side: number) => number {
  const [slices, rows] = stridesOf(shapeOf(lines));
  const stride = [slices, rows, 1][axis];
  const { widths, isPeriodic } = lines[axis];
  return (at, side) => {
    const site = at[0] * slices + at[1] * rows + at[2];
    if (at[axis] + side < widths.length) return nodes[site + side * stride];
    return isPeriodic ? nodes[site - at[axis] * stride] : ZERO_AT_CENTRE;
  };
}
