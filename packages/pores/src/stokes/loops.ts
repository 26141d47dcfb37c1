// The loops of a step that are not a graph's own.
import { BLOCK, type Block } from '@anisogrid/graph/internal';
import {
  fieldAt,
  type Int,
  kernel,
  type Real,
  realVariable,
  type Symbols,
  upward,
} from '@anisogrid/simd/internal';

const ENTRIES_PER_BLOCK = 2 ** 17;

/** Pieces for threads, which follow from the size alone. */
export const piecesOf = (size: number): Block[] =>
  Array.from({ length: Math.ceil(size / ENTRIES_PER_BLOCK) || 1 }, (_, k) => ({
    from: k * ENTRIES_PER_BLOCK,
    to: Math.min(size, (k + 1) * ENTRIES_PER_BLOCK),
  }));

/** `areaMask` is 0 where all faces share one area, and else −1. */
const COUPLING = {
  ...BLOCK,
  low: 'ints',
  high: 'ints',
  areas: 'reals',
  areaMask: 'int',
  u: 'reals',
  p: 'reals',
  scale: 'real',
} as const;

const weightOf = (the: Symbols<typeof COUPLING>, face: Int): Real =>
  the.areas.at(face.and(the.areaMask)).times(the.scale);

/** u += scale·Gp, the rise of p across each face times its area. */
export const addGradient = kernel('add gradient', COUPLING, (the) =>
  upward(the.from, the.to, (face) => {
    const rise = the.p.at(the.high.at(face)).minus(the.p.at(the.low.at(face)));
    the.u.add(face, rise.times(weightOf(the, face)));
  }),
);

/** p += scale·Gᵀu, the net flow into each cell. */
export const addInflow = kernel('add inflow', COUPLING, (the) =>
  upward(the.from, the.to, (face) => {
    const flow = realVariable(the.u.at(face).times(weightOf(the, face)));
    the.p.add(the.high.at(face), flow);
    the.p.add(the.low.at(face), flow.times(-1));
  }),
);

const PAIR = { ...BLOCK, u: 'reals', v: 'reals' } as const;

/** target = keep·target + a·u + b·v. */
export const mix = kernel(
  'mix',
  { ...PAIR, target: 'reals', keep: 'real', a: 'real', b: 'real' },
  ({ from, to, target, keep, a, u, b, v }) =>
    upward(from, to, (k) =>
      target.set(k, target.at(k).times(keep).plus(u.at(k).times(a)).plus(v.at(k).times(b))),
    ),
);

export const dot = kernel('dot', PAIR, ({ from, to, u, v }) => {
  const sum = realVariable(0);
  upward(from, to, (k) => sum.add(u.at(k).times(v.at(k))));
  return [sum];
});

/** u += weights·v, with weights in float32. */
export const addWeighted = kernel('add weighted', { ...PAIR, weights: 'address' }, (the) =>
  upward(the.from, the.to, (k) =>
    the.u.add(k, the.v.at(k).times(fieldAt(the.weights, 'f32').at(k))),
  ),
);
