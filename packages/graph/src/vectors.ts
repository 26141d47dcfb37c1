import {
  combine as combineRanks,
  fieldAt,
  kernel,
  type Real,
  realVariable,
  upward,
  when,
} from '@anisogrid/simd/internal';
import { BLOCK, type Graph } from './graph.js';

/** Zeros, with room for the ghosts, for `copies` after them, and for an element −1. */
export const allocateVector = ({ workspace, size, halo }: Graph, copies = 0): number =>
  workspace.allocate(8 * (1 + size + halo.ghosts + copies)) + 8;

/** A comparison is faster than WebAssembly's maximum, which has to look for NaN. */
export function keepLargest(largest: ReturnType<typeof realVariable>, value: Real): void {
  const size = realVariable(value.abs());
  when(size.above(largest), () => largest.set(size));
}

/** The largest of the results of a graph's blocks, on all ranks. */
export const largestOf = ({ halo }: Graph, results: readonly number[]): number =>
  combineRanks(halo.ranks, [Math.max(0, ...results)], Math.max)[0];

/** u = keep·u + weight·v. Returns the largest entries of u and v. */
export const combine = kernel(
  'combine',
  { ...BLOCK, u: 'reals', v: 'reals', keep: 'real', weight: 'real' },
  ({ from, to, u, v, keep, weight }) => {
    const sizes = [realVariable(0), realVariable(0)];
    upward(from, to, (node) => {
      const added = realVariable(v.at(node));
      const value = realVariable(u.at(node).times(keep).plus(added.times(weight)));
      u.set(node, value);
      keepLargest(sizes[0], value);
      keepLargest(sizes[1], added);
    });
    return sizes;
  },
);

/** A step of conjugate gradients: x += length·p and r −= length·q. Returns ‖r‖² and the largest entry of x. */
export const advance = kernel(
  'advance',
  { ...BLOCK, x: 'reals', r: 'reals', p: 'reals', q: 'reals', length: 'real' },
  ({ from, to, x, r, p, q, length }) => {
    const [square, size] = [realVariable(0), realVariable(0)];
    upward(from, to, (node) => {
      const left = realVariable(r.at(node).minus(q.at(node).times(length)));
      const moved = realVariable(x.at(node).plus(p.at(node).times(length)));
      r.set(node, left);
      x.set(node, moved);
      square.add(left.times(left));
      keepLargest(size, moved);
    });
    return [square, size];
  },
);

const INDEXED = { ...BLOCK, places: 'ints', u: 'reals', field: 'address' } as const;

/** u = field[places]. */
export const pickUp = kernel('pick up', INDEXED, ({ from, to, places, u, field }, precision) =>
  upward(from, to, (node) => u.set(node, fieldAt(field, precision).at(places.at(node)))),
);

/** field[places] = u. */
export const putDown = kernel('put down', INDEXED, ({ from, to, places, u, field }, precision) =>
  upward(from, to, (node) => fieldAt(field, precision).set(places.at(node), u.at(node))),
);
