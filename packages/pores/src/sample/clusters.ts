// What the connected sets of pores lead to.
import { product } from '@anisogrid/basics/internal';
import { intsAt, reserve } from '@anisogrid/graph/internal';
import { labelParts, windingsAcross } from '@anisogrid/multigrid/internal';
import { run, type Workspace } from '@anisogrid/simd/internal';
import { AXES, forSites, stridesOf } from './lattice.js';

/** The phase of the cells that fluid fills. */
export const PORE = 1;

/** The bit of pores that lead from end to end of an axis, or round its period. */
export const spanning = (axis: number): number => 1 << axis;

/** The bit of those that reach the low side of an axis that is not periodic. */
export const touchingLow = (axis: number): number => 8 << axis;

/** Per cell, the first cell of its piece, or −1 for a solid. Pieces do not cross a periodic seam. */
function labelPieces(
  workspace: Workspace,
  [slices, rows, columns]: readonly number[],
  phases: Uint8Array,
): Int32Array {
  const [k, labels] = [0, 1].map(() => reserve(workspace, 4 * phases.length));
  const { f32 } = workspace;
  for (let cell = 0; cell < phases.length; cell++) f32[k / 4 + cell] = phases[cell] & PORE;
  run(workspace, labelParts, [{ slices, rows, columns, k0: k, k1: k, k2: k, labels }], 'f32');
  return intsAt(workspace, labels, phases.length);
}

/** Per cell, the bits of its cluster. A solid has none. */
export function findReach(
  workspace: Workspace,
  shape: readonly number[],
  phases: Uint8Array,
  isPeriodic: readonly boolean[],
): Uint8Array {
  const labels = workspace.withScratch(() => labelPieces(workspace, shape, phases));
  const strides = stridesOf(shape);
  // Until the last loop, only first cells have bits, and `spanning` stands for the high side.
  const bits = new Uint8Array(product(shape));
  const crossings = new Map<string, number[]>();
  for (const axis of AXES) {
    forSites(shape.with(axis, 1), (_, at) => {
      const cell = at[0] * strides[0] + at[1] * strides[1] + at[2];
      const [low, high] = [labels[cell], labels[cell + (shape[axis] - 1) * strides[axis]]];
      if (!isPeriodic[axis]) {
        if (low >= 0) bits[low] |= touchingLow(axis);
        if (high >= 0) bits[high] |= spanning(axis);
      } else if (low >= 0 && high >= 0) crossings.set(`${high} ${low} ${axis}`, [high, low, axis]);
    });
  }
  const joined = windingsAcross([[...crossings.values()].flat()]);
  for (const [piece, { first }] of joined) bits[first] |= bits[piece];
  for (const [piece, { first }] of joined) bits[piece] = bits[first];
  for (let cell = 0; cell < bits.length; cell++) {
    if (labels[cell] !== cell) bits[cell] = labels[cell] < 0 ? 0 : bits[labels[cell]];
    else bits[cell] = (bits[cell] & ((bits[cell] >> 3) | ~7)) | (joined.get(cell)?.windings ?? 0);
  }
  return bits;
}

/** How many cells have one of some bits. */
export function countWith(reach: Uint8Array, bits: number): number {
  let count = 0;
  for (let cell = 0; cell < reach.length; cell++) count += reach[cell] & bits ? 1 : 0;
  return count;
}
