// Products with a matrix as it was given. Its conductances and leaks are rounded, which is harmless only in
// a network of resistors: any other matrix may amplify that by its whole condition number.
import { realsAt, reserve } from '@anisogrid/graph/internal';
import {
  type Int,
  int,
  kernel,
  type Real,
  type Reals,
  realVariable,
  run,
  type Symbols,
  upward,
  when,
} from '@anisogrid/simd/internal';
import type { SparseMatrix } from '../../types.js';
import type { System } from '../system.js';
import { COMPRESSED, forEntries, storeMatrix } from './stored.js';

/** What rounding takes from a·b, by Dekker's split. */
function lostInProduct(a: Real, b: Real, product: Real): Real {
  const [[aHigh, aLow], [bHigh, bLow]] = [a, b].map((value) => {
    const spread = realVariable(value.times(2 ** 27 + 1));
    const high = realVariable(spread.minus(spread.minus(value)));
    return [high, realVariable(value.minus(high))];
  });
  return aHigh
    .times(bHigh)
    .minus(product)
    .plus(aHigh.times(bLow))
    .plus(aLow.times(bHigh))
    .plus(aLow.times(bLow));
}

/** A row of scale·A times a vector, or times ones without `isWeighted`: as a float, and what that has lost. */
export function rowTimes(
  the: Symbols<typeof COMPRESSED> & { scale: Real },
  row: Int,
  vector: Reals,
  isWeighted: Int,
): [Real, Real] {
  const [kept, lost] = [realVariable(0), realVariable(0)];
  forEntries(the, row, (column, value) => {
    const term = realVariable(value.times(the.scale));
    when(isWeighted, () => {
      const [entry, weight] = [realVariable(term), realVariable(vector.at(column))];
      lost.add(lostInProduct(entry, weight, term.set(entry.times(weight))));
    });
    const next = realVariable(kept.plus(term));
    const taken = realVariable(next.minus(kept));
    lost.add(kept.minus(next.minus(taken)).plus(term.minus(taken)));
    kept.set(next);
  });
  return [kept, lost];
}

const multiplying = kernel(
  'multiply exactly',
  { ...COMPRESSED, scale: 'real', u: 'reals', high: 'reals', low: 'reals' },
  (the) =>
    upward(0, the.size, (row) => {
      const [kept, lost] = rowTimes(the, row, the.u, int(1));
      const sum = realVariable(kept.plus(lost));
      the.high.set(row, sum);
      the.low.set(row, kept.minus(sum).plus(lost));
    }),
);

/** The system with a copy of its matrix, which stays in the workspace. */
export function withExactProduct<Own extends System>(system: Own, matrix: SparseMatrix): Own {
  const { frame, scale } = system;
  const { grid } = frame;
  const { workspace } = grid;
  const stored = storeMatrix(workspace, matrix, false);
  const { size } = stored;

  const multiply: System['multiply'] = (view) => {
    const [u, high, low] = [0, 1, 2].map(() => reserve(workspace, 8 * size));
    const values = new Float64Array(size);
    frame.unload(view, values);
    realsAt(workspace, u, size).set(values);
    run(workspace, multiplying, [{ ...stored, scale, u, high, low }]);
    return [high, low].map((address) => {
      const part = grid.pointField('f64');
      values.set(realsAt(workspace, address, size));
      (system.weights ?? frame).load(part, values);
      return part;
    });
  };
  return { ...system, multiply };
}
