// Products with A, always through differences of u: a large constant then costs no accuracy.
import {
  type Int,
  kernel,
  type Real,
  type Reals,
  realVariable,
  type Symbols,
  upward,
} from '@anisogrid/simd/internal';
import { forRow, ROWS, type LinkStorage } from './graph.js';
import { keepLargest } from './vectors.js';

function outflow(
  { starts, leak, u }: Symbols<typeof ROWS> & { u: Reals },
  node: Int,
  precision: LinkStorage,
): Real {
  const own = realVariable(u.at(node));
  const flow = realVariable(leak.at(node).times(own));
  forRow(starts, node, precision, (neighbour, conductance) =>
    flow.add(conductance.times(own.minus(u.at(neighbour)))),
  );
  return flow;
}

const PRODUCT = { ...ROWS, u: 'reals', b: 'reals', target: 'reals' } as const;

/** target = Au. Returns u·Au and u·b. */
export const product = kernel('product', PRODUCT, (the, precision: LinkStorage) => {
  const [energy, work] = [realVariable(0), realVariable(0)];
  upward(the.from, the.to, (node) => {
    const flow = outflow(the, node, precision);
    the.target.set(node, flow);
    energy.add(flow.times(the.u.at(node)));
    work.add(the.b.at(node).times(the.u.at(node)));
  });
  return [energy, work];
});

/** b −= weight·Au. */
export const deduct = kernel(
  'deduct',
  { ...ROWS, u: 'reals', b: 'reals', weight: 'real' },
  (the, precision: LinkStorage) =>
    upward(the.from, the.to, (node) => {
      const flow = outflow(the, node, precision);
      the.b.set(node, the.b.at(node).minus(flow.times(the.weight)));
    }),
);

/**
 * target = scale·(b − Au). Returns ‖target‖² and the largest entry of scale·u. A link's flow rounds alike at its two
 * ends, and the sums keep what they round off, so rounding makes no source that would have to leave
 * through a weak link. With `leaks` of 0, A is taken without its leaks.
 */
export const residual = kernel(
  'residual',
  { ...PRODUCT, scale: 'real', leaks: 'real' },
  (the, precision: LinkStorage) => {
    const [square, size] = [realVariable(0), realVariable(0)];
    upward(the.from, the.to, (node) => {
      const own = realVariable(the.u.at(node));
      const value = realVariable(the.b.at(node));
      const lost = realVariable(0);
      const add = (flow: Real): void => {
        const term = realVariable(flow);
        const next = realVariable(value.plus(term));
        const added = realVariable(next.minus(value));
        lost.add(value.minus(next.minus(added)).plus(term.minus(added)));
        value.set(next);
      };
      add(the.leak.at(node).times(the.leaks).times(own).times(-1));
      forRow(the.starts, node, precision, (neighbour, conductance) =>
        add(conductance.times(the.u.at(neighbour).minus(own))),
      );
      value.set(value.plus(lost).times(the.scale));
      the.target.set(node, value);
      square.add(value.times(value));
      keepLargest(size, own);
    });
    return [square, size.times(the.scale)];
  },
);

/** Returns ‖scale·(abs(A)·abs(u) + abs(b))‖², the size of the rounding errors in a residual. */
export const roundingScale = kernel(
  'rounding scale',
  { ...ROWS, u: 'reals', b: 'reals', scale: 'real' },
  (the, precision: LinkStorage) => {
    const square = realVariable(0);
    upward(the.from, the.to, (node) => {
      const diagonal = realVariable(the.leak.at(node));
      const size = realVariable(the.b.at(node).abs());
      forRow(the.starts, node, precision, (neighbour, conductance) => {
        diagonal.add(conductance);
        size.add(conductance.times(the.u.at(neighbour)).abs());
      });
      size.set(size.plus(diagonal.times(the.u.at(node)).abs()).times(the.scale));
      square.add(size.times(size));
    });
    return [square];
  },
);
