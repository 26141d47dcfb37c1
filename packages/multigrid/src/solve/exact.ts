// Arithmetic in kernels that keeps what each rounding loses.
import { type Grid, runOnce } from '@anisogrid/grid/internal';
import {
  add,
  constant,
  defineKernel,
  type Expression,
  load,
  multiply,
  store,
  subtract,
  type View,
} from '@anisogrid/simd/internal';
import { inDouble } from '../system/vectors.js';

/** A number as a float and what its rounding has lost. */
export type Exact = readonly [Expression, Expression];

export function exactSum(a: Expression, b: Expression): Exact {
  const rounded = add(a, b);
  const taken = subtract(rounded, a);
  return [rounded, add(subtract(a, subtract(rounded, taken)), subtract(b, taken))];
}

/** Dekker's product, from factors split into halves of 26 bits. */
export function exactProduct(a: Expression, b: Expression): Exact {
  const [[aHigh, aLow], [bHigh, bLow]] = [a, b].map((value) => {
    const spread = multiply(constant(2 ** 27 + 1), value);
    const high = subtract(spread, subtract(spread, value));
    return [high, subtract(value, high)];
  });
  const rounded = multiply(a, b);
  const terms = [multiply(aHigh, bLow), multiply(aLow, bHigh), multiply(aLow, bLow)];
  return [rounded, terms.reduce(add, subtract(multiply(aHigh, bHigh), rounded))];
}

const adding = defineKernel('add exactly', ({ u, x }: Record<'u' | 'x', View>) => {
  const [rounded, lost] = exactSum(load(u), load(x));
  return [store(u, rounded), store(x, lost)];
});

/** Adds x to u, and leaves in x what u could not take up. */
export const addExactly = (grid: Grid, u: View, x: View): void =>
  runOnce(inDouble(grid, adding({ u, x })));
