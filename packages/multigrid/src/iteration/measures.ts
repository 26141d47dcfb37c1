import {
  abs,
  add,
  constant,
  defineKernel,
  type Kernel,
  type Statement,
  type Expression,
  here,
  load,
  max,
  multiply,
  shifted,
  store,
  subtract,
  sum,
  total,
  type View,
  zero,
} from '@anisogrid/simd/internal';
import {
  applied,
  coefficientAt,
  diagonalOf,
  everywhere,
  type Stage,
  type Stencil,
  type Vector,
} from '@anisogrid/grid/internal';

/** The system Ax = b in float64. Norms and corrections are scaled by `unit`, to suit float32. */
export interface Unknowns {
  readonly stencil: Stencil;
  readonly x: Vector;
  readonly b: Vector;
  readonly unit: View;
  readonly inverseUnit: View;
}

export const dot = (a: readonly Expression[], b: readonly Expression[]): Expression =>
  sum(a.map((value, part) => multiply(value, b[part])));

export const loads = (vector: Vector): Expression[] => vector.map((view) => load(view));

/** A stage in float64 at every point of the unknowns' grid. */
export const overUnknowns = ({ stencil }: Unknowns, kernel: Kernel): Stage =>
  everywhere(stencil.grid, kernel, { precision: 'f64' });

const storeWithNorm = (target: Vector, r: readonly Expression[]): Statement[] => [
  ...target.map((view, part) => store(view, r[part])),
  total(dot(r, r)),
];

const residualKernel = defineKernel(
  'true residual',
  ({ stencil, x, b, unit, target }: Unknowns & { target: Vector }) =>
    storeWithNorm(
      target,
      b.map((view, part) => multiply(subtract(load(view), applied(stencil, x, part)), load(unit))),
    ),
);

/** target = b − Ax, from x itself and never by a recurrence. Totals: ‖b − Ax‖². */
export const trueResidual = (unknowns: Unknowns, target: Vector): Stage =>
  overUnknowns(unknowns, residualKernel({ ...unknowns, target }));

const atZeroKernel = defineKernel(
  'residual at zero',
  ({ b, unit, target }: Pick<Unknowns, 'b' | 'unit'> & { target: Vector }) =>
    storeWithNorm(
      target,
      b.map((view) => multiply(load(view), load(unit))),
    ),
);

/** The same where x is zero. */
export const residualAtZero = (unknowns: Unknowns, target: Vector): Stage =>
  overUnknowns(unknowns, atZeroKernel({ b: unknowns.b, unit: unknowns.unit, target }));

const roundingKernel = defineKernel('rounding scale', ({ stencil, x, b, unit }: Unknowns) => {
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

/** Totals: ‖abs(A)·abs(x) + abs(b)‖², the scale of the rounding errors in a residual. */
export const roundingScale = (unknowns: Unknowns): Stage =>
  overUnknowns(unknowns, roundingKernel(unknowns));

const exchangesKernel = defineKernel(
  'exchanges',
  ({ stencil, x, b, unit, z }: Unknowns & { z: Vector }) => {
    const leaking = (view: View): Expression => multiply(coefficientAt(stencil.leak), load(view));
    const scaled = (values: Expression[]): Expression => multiply(sum(values.map(abs)), load(unit));
    const rounding = multiply(constant(8 * Number.EPSILON), scaled(x.map(leaking)));
    const change = sum(z.map((view) => abs(leaking(view))));
    const flux = scaled(x.map((view, part) => subtract(load(b[part]), leaking(view))));
    return [change, flux].map((size) => total(max(subtract(size, rounding), zero)));
  },
);

/**
 * What enters or leaves at each point, through sides, sources and reaction, is b − leak·x. Totals: its
 * change under the correction z, and itself; each in magnitude, and beyond what rounding explains.
 */
export const exchanges = (unknowns: Unknowns, z: Vector): Stage =>
  overUnknowns(unknowns, exchangesKernel({ ...unknowns, z }));
