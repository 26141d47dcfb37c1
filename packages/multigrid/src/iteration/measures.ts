import {
  abs,
  add,
  type Box,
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
import { type Interior, withoutLeak } from './interior.js';

/** The system Ax = b in float64. Norms and corrections are scaled by `unit`, to suit float32. */
export interface Unknowns {
  readonly stencil: Stencil;
  readonly x: Vector;
  readonly b: Vector;
  readonly unit: View;
  readonly inverseUnit: View;
  /** Set to sum each row of the residual without loss. The stencil must be real. */
  readonly isCompensated?: boolean;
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

/**
 * b − Ax for a real stencil, as a sum that keeps what each addition loses. The two ends of a link round
 * its flow alike, so the sum over a cluster is then exact, however weakly it is tied to the rest.
 */
function balanceOf(stencil: Stencil, x: View, b: Expression): Expression {
  let [kept, lost] = [subtract(b, multiply(coefficientAt(stencil.leak), load(x))), zero];
  for (const { offset, conductance } of stencil.couplings) {
    const flow = multiply(
      coefficientAt(conductance),
      subtract(load(x, shifted(here, offset)), load(x)),
    );
    const next = add(kept, flow);
    const taken = subtract(next, kept);
    lost = add(lost, add(subtract(kept, subtract(next, taken)), subtract(flow, taken)));
    kept = next;
  }
  return add(kept, lost);
}

const residualKernel = defineKernel(
  'true residual',
  ({
    stencil,
    x,
    b,
    unit,
    target,
    isCompensated,
  }: Omit<Unknowns, 'b'> & { b: Vector | null; target: Vector }) =>
    storeWithNorm(
      target,
      x.map((view, part) => {
        const source = b ? load(b[part]) : zero;
        const row = isCompensated
          ? balanceOf(stencil, view, source)
          : subtract(source, applied(stencil, x, part));
        return multiply(row, load(unit));
      }),
    ),
);

/**
 * target = b − Ax, from x itself and never by a recurrence. Totals: ‖b − Ax‖². In an `interior`, b and
 * the leak count as zero.
 */
export function trueResidual(unknowns: Unknowns, target: Vector, interior?: Interior): Stage {
  const full = residualKernel({ ...unknowns, target });
  if (!interior) return overUnknowns(unknowns, full);
  const stencil = withoutLeak(unknowns.stencil);
  return interior.stage(residualKernel({ ...unknowns, target, stencil, b: null }), full, 'f64');
}

const magnitudesKernel = defineKernel(
  'magnitudes',
  ({ source, unit, target }: Record<'source' | 'target', Vector> & { unit: View }) =>
    storeWithNorm(
      target,
      source.map((view) => abs(multiply(load(view), load(unit)))),
    ),
);

/** target = abs(b). Totals: ‖b‖². */
export const magnitudesOfB = (unknowns: Unknowns, target: Vector): Stage =>
  overUnknowns(unknowns, magnitudesKernel({ source: unknowns.b, unit: unknowns.unit, target }));

const squaresKernel = defineKernel('squares', ({ vector }: { vector: Vector }) => [
  total(dot(loads(vector), loads(vector))),
]);

/** Totals: ‖vector‖². */
export const squares = (unknowns: Unknowns, vector: Vector): Stage =>
  overUnknowns(unknowns, squaresKernel({ vector }));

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

const roundingKernel = defineKernel(
  'rounding scale',
  ({ stencil, x, b, unit, datum }: Unknowns & { datum: View }) => {
    const rows = x.map((own, part) => {
      const valueAt = (index = here): Expression =>
        add(load(own, index), part === 0 ? load(datum) : zero);
      const products = [
        multiply(diagonalOf(stencil), valueAt()),
        ...stencil.couplings.map(({ offset, conductance }) =>
          multiply(coefficientAt(conductance), valueAt(shifted(here, offset))),
        ),
        ...stencil.skew.map(({ offset, entry }) =>
          multiply(coefficientAt(entry), load(x[1 - part], shifted(here, offset))),
        ),
      ];
      return multiply(add(sum(products.map(abs)), abs(load(b[part]))), load(unit));
    });
    return [total(dot(rows, rows))];
  },
);

/** Totals: ‖abs(A)·abs(x + datum) + abs(b)‖², the scale of the rounding errors in a residual. */
export const roundingScale = (unknowns: Unknowns, datum: View): Stage =>
  overUnknowns(unknowns, roundingKernel({ ...unknowns, datum }));

const exchangesKernel = defineKernel(
  'exchanges',
  ({ stencil, x, b, unit, z, factor }: Unknowns & { z: Vector; factor: View }) => {
    const leaking = (view: View): Expression => multiply(coefficientAt(stencil.leak), load(view));
    const scaled = (values: Expression[]): Expression => multiply(sum(values.map(abs)), load(unit));
    const rounding = multiply(constant(8 * Number.EPSILON), scaled(x.map(leaking)));
    const change = multiply(load(factor), sum(z.map((view) => abs(leaking(view)))));
    const flux = scaled(x.map((view, part) => subtract(load(b[part]), leaking(view))));
    return [change, flux].map((size) => total(max(subtract(size, rounding), zero)));
  },
);

/**
 * What enters or leaves at each point, through sides, sources and reaction, is b − leak·x. Totals: its
 * change under the correction factor·z, and itself; each in magnitude, and beyond what rounding explains.
 */
export const exchanges = (
  unknowns: Unknowns,
  z: Vector,
  factor: View,
  boxes?: readonly Box[],
): Stage =>
  everywhere(
    unknowns.stencil.grid,
    exchangesKernel({ ...unknowns, z, factor }),
    { precision: 'f64' },
    boxes,
  );
