// The passes through the pivots of an elimination: down with the sources, and back up with the solution.
import { BLOCK, each, forLinks, type LinkStorage } from '../graph.js';
import {
  addressVariable,
  bind,
  intAt,
  intVariable,
  kernel,
  realAt,
  realVariable,
  repeatWhile,
  upward,
} from '@anisogrid/simd/internal';
import { type Elimination, PIVOT } from './elimination.js';

const SUBSTITUTION = {
  ...BLOCK,
  first: 'address',
  end: 'address',
  kept: 'ints',
  b: 'reals',
  core: 'reals',
} as const;

const passOn = kernel(
  'pass on',
  SUBSTITUTION,
  ({ from, to, first, end, kept, b, core }, precision: LinkStorage) => {
    const pivot = addressVariable(first);
    repeatWhile(pivot.differs(end), () => {
      const level = realVariable(
        b.at(intAt(pivot, PIVOT.node)).times(realAt(pivot, PIVOT.inverse)),
      );
      const last = addressVariable(pivot.plus(PIVOT.links).plus(intAt(pivot, PIVOT.bytes)));
      forLinks(pivot.plus(PIVOT.links), last, precision, (neighbour, conductance) =>
        b.add(neighbour, conductance.times(level)),
      );
      pivot.set(last.plus(4));
    });
    upward(from, to, (node) => core.set(node, b.at(kept.at(node))));
  },
);

const substitute = kernel(
  'substitute',
  { ...SUBSTITUTION, u: 'reals' },
  (the, precision: LinkStorage) => {
    const { from, to, first, end, kept, b, core, u } = the;
    upward(from, to, (node) => u.set(kept.at(node), core.at(node)));
    const pivot = addressVariable(end);
    repeatWhile(pivot.differs(first), () => {
      const last = addressVariable(pivot.minus(4));
      pivot.set(last.minus(intAt(last)).minus(PIVOT.links));
      const node = intVariable(intAt(pivot, PIVOT.node));
      const inflow = realVariable(b.at(node));
      forLinks(pivot.plus(PIVOT.links), last, precision, (neighbour, conductance) =>
        inflow.add(conductance.times(u.at(neighbour))),
      );
      u.set(node, inflow.times(realAt(pivot, PIVOT.inverse)));
    });
  },
);

/** Passes the eliminated nodes' sources on, within b, and writes the core's to `core`. */
export function bindReduction(level: Elimination, b: number, core: number): () => void {
  const { workspace, precision } = level.core;
  const calls = each(level.parts, { kept: level.kept, b, core });
  return bind(workspace, passOn, calls, precision).run;
}

/** Extends the core's solution to u, given the b that the reduction has left. u may be b. */
export function bindExtension(level: Elimination, b: number, core: number, u: number): () => void {
  const { workspace, precision } = level.core;
  const calls = each(level.parts, { kept: level.kept, b, core, u });
  return bind(workspace, substitute, calls, precision).run;
}
