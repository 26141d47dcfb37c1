// The loops of a step that are not a graph's own.
import { BLOCK } from '@anisogrid/graph/internal';
import {
  type Address,
  fieldAt,
  type Int,
  kernel,
  type Real,
  type Reals,
  realVariable,
  type Symbols,
  upward,
} from '@anisogrid/simd/internal';

/** `areaMask` is 0 where all faces share one area, and else −1. u and p have the kernel's precision. */
const COUPLING = {
  ...BLOCK,
  low: 'ints',
  high: 'ints',
  areas: 'reals',
  areaMask: 'int',
  u: 'address',
  p: 'address',
  scale: 'real',
} as const;

const weightOf = (the: Symbols<typeof COUPLING>, face: Int): Real =>
  the.areas.at(face.and(the.areaMask)).times(the.scale);

/** u += scale·Gp, the rise of p across each face times its area. */
export const addGradient = kernel('add gradient', COUPLING, (the, precision) => {
  const [u, p] = [the.u, the.p].map((address) => fieldAt(address, precision));
  upward(the.from, the.to, (face) => {
    const rise = p.at(the.high.at(face)).minus(p.at(the.low.at(face)));
    u.add(face, rise.times(weightOf(the, face)));
  });
});

/** p += scale·Gᵀu, the net flow into each cell. What leaves the sample, into entry −1, is dropped. */
export const addInflow = kernel('add inflow', COUPLING, (the, precision) => {
  const [u, p] = [the.u, the.p].map((address) => fieldAt(address, precision));
  upward(the.from, the.to, (face) => {
    const flow = realVariable(u.at(face).times(weightOf(the, face)));
    p.add(the.high.at(face), flow);
    p.add(the.low.at(face), flow.times(-1));
  });
  p.set(-1, 0);
});

const single = (address: Address): Reals => fieldAt(address, 'f32');

const PAIR = { ...BLOCK, u: 'address', v: 'address' } as const;

/** target = keep·target + a·u + b·v, in float32 as are those below. */
export const mix = kernel(
  'mix',
  { ...PAIR, target: 'address', keep: 'real', a: 'real', b: 'real' },
  ({ from, to, keep, a, b, ...vectors }) => {
    const [target, u, v] = [vectors.target, vectors.u, vectors.v].map(single);
    upward(from, to, (k) =>
      target.set(k, target.at(k).times(keep).plus(u.at(k).times(a)).plus(v.at(k).times(b))),
    );
  },
);

export const dot = kernel('dot', PAIR, ({ from, to, u, v }) => {
  const sum = realVariable(0);
  upward(from, to, (k) => sum.add(single(u).at(k).times(single(v).at(k))));
  return [sum];
});

/** u = keep·u + scale·weights·v. */
export const addWeighted = kernel(
  'add weighted',
  { ...PAIR, weights: 'address', keep: 'real', scale: 'real' },
  (the) => {
    const [u, v, weights] = [the.u, the.v, the.weights].map(single);
    upward(the.from, the.to, (k) =>
      u.set(
        k,
        u
          .at(k)
          .times(the.keep)
          .plus(v.at(k).times(weights.at(k)).times(the.scale)),
      ),
    );
  },
);

/** x += length·direction, where x is float64. */
export const accumulate = kernel(
  'accumulate',
  { ...BLOCK, x: 'reals', length: 'real', direction: 'address' },
  ({ from, to, x, length, direction }) =>
    upward(from, to, (k) => x.add(k, single(direction).at(k).times(length))),
);
