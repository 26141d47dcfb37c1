// Pointwise work on the vectors of a system, whichever its storage.
import {
  everywhere,
  Grid,
  measure,
  runOnce,
  type Stage,
  type Vector,
} from '@anisogrid/grid/internal';
import {
  abs,
  defineKernel,
  type Expression,
  ifPositive,
  type Kernel,
  largest,
  load,
  multiply,
  product,
  store,
  sum,
  total,
  type View,
} from '@anisogrid/simd/internal';

export const inDouble = (grid: Grid, formula: Kernel): Stage =>
  everywhere(grid, formula, { precision: 'f64' });

const productOf = (factors: readonly View[]): Expression =>
  product(factors.map((view) => load(view)));

const keeping = defineKernel('keep free', ({ field, isFree }: Record<'field' | 'isFree', View>) => {
  const kept = ifPositive(load(isFree), load(field));
  return [store(field, kept), total(abs(kept))];
});

/** Zeroes a field at closed and held cells. Totals: the magnitudes that are left. */
export const keepFree = (grid: Grid, field: View, isFree: View): Stage =>
  inDouble(grid, keeping({ field, isFree }));

/** A sum of products of views. */
export type Terms = readonly (readonly View[])[];

const sumOf = (terms: Terms): Expression => sum(terms.map(productOf));

const assigning = defineKernel('assign', ({ target, terms }: { target: View; terms: Terms }) => [
  store(target, sumOf(terms)),
]);

const sizing = defineKernel('sizes', ({ terms }: { terms: Terms }) => {
  const value = sumOf(terms);
  return [total(value), total(abs(value)), largest(abs(value))];
});

const squaring = defineKernel('squares', ({ terms }: { terms: Terms }) => [
  total(multiply(sumOf(terms), sumOf(terms))),
]);

/** As `Terms`, with numbers among the factors. */
export type Formula = readonly (readonly (View | number)[])[];

function withTerms<T>(grid: Grid, formula: Formula, work: (terms: Terms) => T): T {
  const viewOf = (factor: View | number): View =>
    typeof factor === 'number' ? grid.scalar(factor) : factor;
  return grid.workspace.withScratch(() => work(formula.map((factors) => factors.map(viewOf))));
}

/** target = Σ Π, point by point. */
export const assign = (grid: Grid, target: View, ...formula: Formula): void =>
  withTerms(grid, formula, (terms) => runOnce(inDouble(grid, assigning({ target, terms }))));

/** Of Σ Π over all points: its sum, the sum of its magnitudes, and the largest of them. */
export function sizesOf(grid: Grid, ...formula: Formula): Record<'net' | 'gross' | 'most', number> {
  const [net, gross, most] = withTerms(grid, formula, (terms) =>
    measure(inDouble(grid, sizing({ terms }))),
  );
  return { net, gross, most };
}

/** The 2-norm of a vector. `unit` is a power of two that keeps its squares within range. */
export function normOf(grid: Grid, vector: Vector, unit: number): number {
  const squares = vector.map((view) =>
    withTerms(grid, [[unit, view]], (terms) => measure(inDouble(grid, squaring({ terms })))[0]),
  );
  return Math.sqrt(squares.reduce((a, b) => a + b)) / unit;
}
