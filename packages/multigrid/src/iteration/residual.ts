// What the iterations on a grid share.
import {
  applied,
  coefficientAt,
  diagonalOf,
  Grid,
  measure,
  Scheduler,
  type Stage,
  type Stencil,
  type Step,
  type Vector,
} from '@anisogrid/grid/internal';
import {
  abs,
  add,
  defineKernel,
  type Expression,
  here,
  largest,
  load,
  max,
  multiply,
  shifted,
  type Statement,
  store,
  subtract,
  sum,
  total,
  type View,
  zero,
} from '@anisogrid/simd/internal';
import type { Iteration } from '../krylov/iteration.js';

import { inDouble } from '../system/vectors.js';
import type { Engine, Unknowns } from './engine.js';

export interface GridEquation extends Unknowns {
  readonly stencil: Stencil;
}

export type GridIteration = Pick<Engine, 'start' | 'step' | 'lastStep' | 'lend'>;

export const dot = (a: readonly Expression[], b: readonly Expression[]): Expression =>
  sum(a.map((value, part) => multiply(value, b[part])));

export const loads = (vector: Vector): Expression[] => vector.map((view) => load(view));

export const largestOf = (values: readonly Expression[]): Statement =>
  largest(values.map(abs).reduce(max));

export const unitOf = ({ workspace }: Grid, { unit }: Unknowns): number =>
  workspace.f64[unit.address / 8];

export const residualNorm = (scheduler: Scheduler, stage: Stage): number =>
  Math.sqrt(scheduler.takeTotals(stage)[0]);

/** Without a stencil x counts as zero. */
const residualKernel = defineKernel(
  'true residual',
  ({
    stencil,
    x,
    b,
    unit,
    target,
  }: {
    stencil: Stencil | null;
    x: Vector;
    b: Vector;
    unit: View;
    target: Vector;
  }) => {
    const r = x.map((_, part) =>
      multiply(subtract(load(b[part]), stencil ? applied(stencil, x, part) : zero), load(unit)),
    );
    return [...target.map((view, part) => store(view, r[part])), total(dot(r, r))];
  },
);

/** target = b − Ax, from x itself. Totals: ‖b − Ax‖². */
export const trueResidual = ({ stencil, x, b, unit }: GridEquation, target: Vector): Stage =>
  inDouble(stencil.grid, residualKernel({ stencil, x, b, unit, target }));

/** How an iteration begins: with `residual`, or its like for x = 0, and then what is `following`. */
export function starter(
  scheduler: Scheduler,
  { stencil, x, b, unit }: GridEquation,
  target: Vector,
  residual: Stage,
  following: readonly Step[],
): Iteration['start'] {
  const atZero = inDouble(stencil.grid, residualKernel({ stencil: null, x, b, unit, target }));
  const [fromZero, fromX] = [atZero, residual].map((first) =>
    scheduler.schedule([first, ...following]),
  );
  return (isZero) => {
    (isZero ? fromZero : fromX)();
    return residualNorm(scheduler, isZero ? atZero : residual);
  };
}

const roundingKernel = defineKernel('rounding scale', ({ stencil, x, b, unit }: GridEquation) => {
  const rows = x.map((own, part) => {
    const products = [
      multiply(diagonalOf(stencil), load(own)),
      ...stencil.couplings.map(({ offset, conductance }) =>
        multiply(coefficientAt(conductance), load(own, shifted(here, offset))),
      ),
      ...stencil.skew.map(({ offset, entry }) =>
        multiply(coefficientAt(entry), load(x[1 - part], shifted(here, offset))),
      ),
    ];
    return multiply(add(sum(products.map(abs)), abs(load(b[part]))), load(unit));
  });
  return [total(dot(rows, rows))];
});

export const roundingScale = (equation: GridEquation): number =>
  Math.sqrt(measure(inDouble(equation.stencil.grid, roundingKernel(equation)))[0]);
