import { abs, add, type Expression, here, load, multiply, shifted, store, subtract, sum, total, type View } from '@anisogrid/simd/internal';
import { applied, coefficientAt, diagonalOf, everywhere, type Stage, type Stencil, type Vector } from '@anisogrid/toeplitz/internal';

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
    const r = b.map((view, part) => multiply(subtract(load(view), applied(stencil, x, part)), load(unit)));
    return [...target.map((view, part) => store(view, r[part])), total(dot(r, r))];
  });
}

/** Totals: ‖abs(A)·abs(x) + abs(b)‖², the scale of the rounding errors in a residual. */
export function roundingScale({ stencil, x, b, unit }: Unknowns): Stage {
  const options = { views: [...b, ...x, unit, ...stencil.views], precision: 'f64', reach: stencil.radius } as const;
  return everywhere(stencil.grid, `rounding scale ${stencil.signature}`, options, () => {
    const rows = x.map((own, part) => {
      const products = [
        multiply(diagonalOf(stencil), load(own)),
        ...stencil.couplings.map(({ offset, conductance }) => multiply(coefficientAt(conductance), load(own, shifted(here, offset)))),
        ...stencil.skew.map(({ offset, entry }) => multiply(coefficientAt(entry), load(x[1 - part], shifted(here, offset)))),
      ];
      return multiply(add(sum(products.map(abs)), abs(load(b[part]))), load(unit));
    });
    return [total(dot(rows, rows))];
  });
}
