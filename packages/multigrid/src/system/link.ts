// What a face conducts. Kernels and the host evaluate this one formula, and gradients use its flows.
import { add, divide, type Expression, multiply, type Real } from '@anisogrid/simd/internal';
import type { Side } from '../problem/boundary.js';
import { valueAt } from '../problem/checks.js';

export type Arithmetic<T> = Record<'add' | 'multiply' | 'divide', (a: T, b: T) => T>;

export const NUMBERS: Arithmetic<number> = {
  add: (a, b) => a + b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
};
export const EXPRESSIONS: Arithmetic<Expression> = { add, multiply, divide };
export const REALS: Arithmetic<Real> = {
  add: (a, b) => a.plus(b),
  multiply: (a, b) => a.times(b),
  divide: (a, b) => a.over(b),
};

/**
 * The area over the resistances in series: of the half cells on both sides, each its length over its k,
 * and of the face itself. Workers run this from its source text, so it may use only its parameters.
 */
export function linkConductance<T>(
  { add, multiply, divide }: Arithmetic<T>,
  area: T,
  near: T,
  nearK: T,
  far: T,
  farK: T,
  face?: { readonly factor: T; readonly resistance: T },
): T {
  const halves = add(divide(near, nearK), divide(far, farK));
  if (!face) return divide(area, halves);
  return divide(multiply(face.factor, area), add(halves, face.resistance));
}

/** Per area of a side or surface, flux + conductance·(value − u) flows into the cell. */
export interface OuterLink {
  readonly conductance: number;
  readonly value: number;
  readonly flux: number;
  /** Of a film: flux/conductance, which is the same to the last bit whatever the cell's k. */
  readonly ambient?: number;
}

/** The link from a point to a condition that holds `distance` away from it, through a coefficient k. */
export function outerLink(side: Side, place: number, distance: number, k: number): OuterLink {
  const value = valueAt(side.value, place);
  if (side.isDirichlet) return { conductance: k / distance, value, flux: 0 };
  const alpha = valueAt(side.alpha, place);
  const reach = k > 0 ? k / (k + alpha * distance) : 0;
  return { conductance: alpha * reach, value: 0, flux: value * reach, ambient: value / alpha };
}
