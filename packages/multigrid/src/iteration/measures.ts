import {
  abs,
  add,
  constant,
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
} from '@anisogrid/toeplitz/internal';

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

/** target = b − Ax, from x itself and never by a recurrence. Totals: ‖b − Ax‖². */
export function trueResidual({ stencil, x, b, unit }: Unknowns, target: Vector): Stage {
  const views = [...target, ...b, ...x, unit, ...stencil.views];
  const options = { views, precision: 'f64', reach: stencil.radius, shares: target } as const;
  return everywhere(stencil.grid, `true residual ${stencil.signature}`, options, () => {
    const r = b.map((view, part) =>
      multiply(subtract(load(view), applied(stencil, x, part)), load(unit)),
    );
    return [...target.map((view, part) => store(view, r[part])), total(dot(r, r))];
  });
}

/** The same where x is zero. */
export function residualAtZero({ stencil, b, unit }: Unknowns, target: Vector): Stage {
  const options = { views: [...target, ...b, unit], precision: 'f64', shares: target } as const;
  return everywhere(stencil.grid, `residual at zero ${target.length}`, options, () => {
    const r = b.map((view) => multiply(load(view), load(unit)));
    return [...target.map((view, part) => store(view, r[part])), total(dot(r, r))];
  });
}

/** Totals: ‖abs(A)·abs(x) + abs(b)‖², the scale of the rounding errors in a residual. */
export function roundingScale({ stencil, x, b, unit }: Unknowns): Stage {
  const options = {
    views: [...b, ...x, unit, ...stencil.views],
    precision: 'f64',
    reach: stencil.radius,
  } as const;
  return everywhere(stencil.grid, `rounding scale ${stencil.signature}`, options, () => {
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
}

/**
 * What enters or leaves at each point, through sides, sources and reaction, is b − leak·x. Totals: its
 * change under the correction z, and itself; each in magnitude, and beyond what rounding explains.
 */
export function exchanges({ stencil, x, b, unit }: Unknowns, z: Vector): Stage {
  const options = { views: [...b, ...x, ...z, unit, ...stencil.views], precision: 'f64' } as const;
  return everywhere(stencil.grid, `exchanges ${stencil.signature}`, options, () => {
    const leaking = (view: View): Expression => multiply(coefficientAt(stencil.leak), load(view));
    const scaled = (values: Expression[]): Expression => multiply(sum(values.map(abs)), load(unit));
    const rounding = multiply(constant(8 * Number.EPSILON), scaled(x.map(leaking)));
    const change = sum(z.map((view) => abs(leaking(view))));
    const flux = scaled(x.map((view, part) => subtract(load(b[part]), leaking(view))));
    return [change, flux].map((size) => total(max(subtract(size, rounding), zero)));
  });
}
