import {
  denseSymbol,
  findZeros,
  modulate,
  symbolAt,
  type SymbolTerm,
  type Zero,
} from '@anisogrid/toeplitz';
import type { NamedMethod } from '../problem/method.js';

/** What the planner needs to know of a user's stencil. */
export interface StencilTraits {
  /** Its entries, once the wave of `frequency` has been moved to the origin. */
  readonly entries: readonly SymbolTerm[];
  readonly frequency: readonly number[];
  /** Those of `entries`, the lowest first. */
  readonly zeros: readonly Zero[];
}

/** Per axis, how steeply a symbol rises from its lowest zero, such that doubling a step quarters it. */
export function strengthsAround(
  valueAt: (frequency: readonly number[]) => number,
  [{ frequency, order }, ...others]: readonly Zero[],
): number[] {
  // A quarter turn could land on another zero.
  const step = others.length > 0 ? 0.1 : Math.PI / 2;
  const least = valueAt(frequency);
  return frequency.map((angle, axis) => {
    const [behind, ahead] = [-step, step].map((to) => valueAt(frequency.with(axis, angle + to)));
    return Math.max(0, (behind + ahead) / 2 - least) ** (2 / order);
  });
}

export function stencilTraits(
  given: readonly SymbolTerm[],
  axes: number,
  { transfers, anisotropic }: NamedMethod,
): { order: number; strengths: number[]; stencil: StencilTraits } {
  const symbol = denseSymbol(given, axes);
  const zeros = findZeros(symbol);
  const [lowest] = zeros;
  const origin = lowest.frequency.map(() => 0);
  const staysReal = lowest.frequency.every((angle) => angle === 0 || angle === Math.PI);
  // A named mask applies to the stencil as it was given.
  const isMoved =
    zeros.length === 1 && (!transfers || anisotropic) && (staysReal || symbol.imaginary);
  return {
    order: Math.max(...zeros.map(({ order }) => order)),
    strengths: strengthsAround((frequency) => symbolAt(given, frequency), zeros),
    stencil: isMoved
      ? {
          entries: modulate(given, lowest.frequency),
          frequency: lowest.frequency,
          zeros: [{ ...lowest, frequency: origin }],
        }
      : { entries: given, frequency: origin, zeros },
  };
}
