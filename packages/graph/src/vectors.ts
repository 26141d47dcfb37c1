import { BLOCK, type Graph } from './graph.js';
import { fieldAt, kernel, realVariable, upward } from '@anisogrid/simd/internal';

/** Zeros, with room for the ghosts, for `copies` after them, and for an element −1. */
export const allocateVector = ({ workspace, size, halo }: Graph, copies = 0): number =>
  workspace.allocate(8 * (1 + size + halo.ghosts + copies)) + 8;

/** u = keep·u + weight·v. Returns ‖u‖² and ‖v‖². */
export const combine = kernel(
  'combine',
  { ...BLOCK, u: 'reals', v: 'reals', keep: 'real', weight: 'real' },
  ({ from, to, u, v, keep, weight }) => {
    const squares = [realVariable(0), realVariable(0)];
    upward(from, to, (node) => {
      const added = realVariable(v.at(node));
      const value = realVariable(u.at(node).times(keep).plus(added.times(weight)));
      u.set(node, value);
      squares[0].add(value.times(value));
      squares[1].add(added.times(added));
    });
    return squares;
  },
);

/** A step of conjugate gradients: x += length·p and r −= length·q. Returns ‖r‖² and ‖x‖². */
export const advance = kernel(
  'advance',
  { ...BLOCK, x: 'reals', r: 'reals', p: 'reals', q: 'reals', length: 'real' },
  ({ from, to, x, r, p, q, length }) => {
    const squares = [realVariable(0), realVariable(0)];
    upward(from, to, (node) => {
      const left = realVariable(r.at(node).minus(q.at(node).times(length)));
      const moved = realVariable(x.at(node).plus(p.at(node).times(length)));
      r.set(node, left);
      x.set(node, moved);
      squares[0].add(left.times(left));
      squares[1].add(moved.times(moved));
    });
    return squares;
  },
);

/** u = weight·abs(v). Returns ‖u‖². */
export const magnitudes = kernel(
  'magnitudes',
  { ...BLOCK, u: 'reals', v: 'reals', weight: 'real' },
  ({ from, to, u, v, weight }) => {
    const square = realVariable(0);
    upward(from, to, (node) => {
      u.set(node, v.at(node).abs().times(weight));
      square.add(u.at(node).times(u.at(node)));
    });
    return [square];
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
