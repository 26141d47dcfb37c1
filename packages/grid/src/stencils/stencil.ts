import {
  add,
  addressOf,
  divide,
  type Expression,
  here,
  ifPositive,
  type Index,
  load,
  multiply,
  one,
  product,
  shifted,
  subtract,
  sum,
  type Triple,
  type View,
} from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';
import { perAxis } from '../layout/lattice.js';

/** A scalar, a profile or a field, read at the point itself or beside it. */
export interface Factor {
  readonly view: View;
  readonly shift?: Triple;
}

/** A sum of products. */
export type Coefficient = readonly (readonly Factor[])[];

/** A real vector, or the real and imaginary parts of a complex one. */
export type Vector = readonly View[];

/** The imaginary part of the matrix entry A[i, i + offset] is sign · entry. */
export interface SkewCoupling {
  readonly offset: Triple;
  readonly entry: Coefficient;
  readonly sign: 1 | -1;
}

export interface Coupling {
  readonly offset: Triple;
  readonly conductance: Coefficient;
}

/**
 * The symmetric operator (Au)[i] = leak[i]·u[i] + Σ conductance[i]·(u[i] − u[i + offset]), with zero
 * outside the grid. In this form rounding a coefficient cannot spoil a row sum, which is what lets
 * float32 hold media of high contrast.
 */
export interface Stencil {
  readonly grid: Grid;
  readonly couplings: readonly Coupling[];
  readonly leak: Coefficient;
  /** What makes the operator complex Hermitian. Each offset is also that of a coupling. */
  readonly skew: readonly SkewCoupling[];
  readonly radius: Triple;
}

/** A field of conductances between each point and the one at a forward offset. */
export interface Link {
  readonly offset: Triple;
  readonly field: View;
  /** The imaginary part of the matrix entry at this offset. */
  readonly skewField?: View;
}

/** A stencil that stores each conductance once. Those that lead outside the grid are zero. */
export interface StoredStencil extends Stencil {
  readonly links: readonly Link[];
  readonly leakField: View;
}

export const isStored = (stencil: Stencil): stencil is StoredStencil => 'links' in stencil;

export const negated = (offset: Triple): Triple => perAxis((axis) => 0 - offset[axis]);

/** Whether an offset leads to a later point in row-major order. */
export const isForward = (offset: Triple): boolean => (offset[0] || offset[1] || offset[2]) > 0;

export const radiusOf = (items: readonly { offset: Triple }[]): Triple =>
  perAxis((axis) => items.reduce((most, { offset }) => Math.max(most, Math.abs(offset[axis])), 0));

export function createStencil(
  grid: Grid,
  couplings: readonly Coupling[],
  leak: Coefficient,
  skew: readonly SkewCoupling[] = [],
): Stencil {
  return { grid, couplings, leak, skew, radius: radiusOf(couplings) };
}

export function storedStencil(grid: Grid, links: readonly Link[], leakField: View): StoredStencil {
  const couplings = links.flatMap(({ offset, field }) => [
    { offset: negated(offset), conductance: [[{ view: field, shift: negated(offset) }]] },
    { offset, conductance: [[{ view: field }]] },
  ]);
  const skew = links.flatMap(({ offset, skewField: view }): SkewCoupling[] =>
    view
      ? [
          { offset: negated(offset), entry: [[{ view, shift: negated(offset) }]], sign: -1 },
          { offset, entry: [[{ view }]], sign: 1 },
        ]
      : [],
  );
  return { ...createStencil(grid, couplings, [[{ view: leakField }]], skew), links, leakField };
}

export function coefficientAt(coefficient: Coefficient, at: Index = here): Expression {
  const read = ({ view, shift }: Factor): Expression => load(view, shift ? shifted(at, shift) : at);
  return sum(coefficient.map((factors) => product(factors.map(read))));
}

/** A coefficient's value at one point, outside any kernel. */
export function coefficientValue(grid: Grid, coefficient: Coefficient, point: Triple): number {
  let total = 0;
  for (const factors of coefficient) {
    let term = 1;
    for (const { view, shift = here.offset } of factors) {
      const address = addressOf(
        view,
        point[0] + shift[0],
        point[1] + shift[1],
        point[2] + shift[2],
      );
      term *= grid.valueAt(view, address);
    }
    total += term;
  }
  return total;
}

export function diagonalOf({ couplings, leak }: Pick<Stencil, 'couplings' | 'leak'>): Expression {
  return add(
    coefficientAt(leak),
    sum(couplings.map(({ conductance }) => coefficientAt(conductance))),
  );
}

/** Zero for an empty row, such as that of a closed cell. */
export const reciprocal = (value: Expression): Expression => ifPositive(value, divide(one, value));

/** Σ conductance·u[i + offset]. */
export function neighbourSum(couplings: readonly Coupling[], u: View): Expression {
  return sum(
    couplings.map(({ offset, conductance }) =>
      multiply(coefficientAt(conductance), load(u, shifted(here, offset))),
    ),
  );
}

/** What the imaginary part of A adds to one part of Au. */
export function skewSum({ skew }: Stencil, u: Vector, part: number): Expression {
  const terms = (wanted: number): Expression =>
    sum(
      skew
        .filter(({ sign }) => sign === wanted)
        .map(({ offset, entry }) =>
          multiply(coefficientAt(entry), load(u[1 - part], shifted(here, offset))),
        ),
    );
  const direction = part === 0 ? -1 : 1;
  return subtract(terms(direction), terms(-direction));
}

/** One part of (Au)[i]. */
export function applied(stencil: Stencil, u: Vector, part: number): Expression {
  const own = load(u[part]);
  const fluxes = stencil.couplings.map(({ offset, conductance }) =>
    multiply(coefficientAt(conductance), subtract(own, load(u[part], shifted(here, offset)))),
  );
  return add(
    add(sum(fluxes), multiply(coefficientAt(stencil.leak), own)),
    skewSum(stencil, u, part),
  );
}
