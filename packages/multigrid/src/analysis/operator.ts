import { InputError } from '@anisogrid/laurent';
import { powerSymbol, symbolAt, type SymbolTerm } from '@anisogrid/toeplitz';
import type { Traits } from '../plan/operator-traits.js';
import type { Description } from '../problem/description.js';
import type { Field } from '../types.js';

/** One entry of a stencil or mask. */
export type Tap = SymbolTerm;

/** A Hermitian operator on the infinite grid. */
export interface ConstantOperator {
  axes: number;
  /** 2q, the order of the symbol's zero at the origin. */
  order: number;
  taps: readonly Tap[];
  /** Set for a wide stencil, whose `taps` hold only the diagonal: the entries that one product costs as much as. */
  productCost?: number;
  /** Set for a wide stencil with an imaginary part. */
  isComplex?: boolean;
  /** Whether it was given as a stencil, and not as an equation. */
  isStencil: boolean;
  /** The symbol at a frequency, or 0 where rounding hides it. */
  symbol(frequency: readonly number[]): number;
  /** The same equation with steps m·h. */
  rediscretize(dilation: readonly number[]): ConstantOperator;
}

/** The term weight·(2 − 2cos(direction·θ))^q of a symbol. */
interface Difference {
  direction: number[];
  weight: number;
}

const ROUNDING = 1e-12;

/** Σ|stencil|, which bounds the symbol. */
export function symbolBound(taps: readonly Tap[]): number {
  return taps.reduce((sum, { real, imaginary }) => sum + Math.hypot(real, imaginary), 0);
}

/** The scalar product. */
export function dot(first: readonly number[], second: readonly number[]): number {
  let sum = 0;
  for (let axis = 0; axis < first.length; axis++) sum += first[axis] * second[axis];
  return sum;
}

/** Adds the taps that share an offset, and drops those that cancel. */
export function mergeTaps(taps: readonly Tap[]): Tap[] {
  const merged = new Map<string, Tap>();
  for (const { offset, real, imaginary } of taps) {
    const tap = merged.get(String(offset)) ?? { real: 0, imaginary: 0 };
    merged.set(String(offset), {
      offset,
      real: tap.real + real,
      imaginary: tap.imaginary + imaginary,
    });
  }
  return [...merged.values()].filter(({ real, imaginary }) => real !== 0 || imaginary !== 0);
}

function constant(value: Field, name: string): number {
  if (typeof value === 'number') return value;
  throw new InputError(
    `Fourier analysis needs constant coefficients, but ${name} varies by point.`,
  );
}

/** A mixed term is the difference of the second differences along the two diagonals. */
function differencesOf(
  tensor: readonly (readonly number[])[],
  spacing: readonly number[],
  order: number,
): Difference[] {
  const unit = (axis: number): number[] => spacing.map((_, other) => Number(other === axis));
  const differences = spacing.map((step, axis) => ({
    direction: unit(axis),
    weight: tensor[axis][axis] / step ** order,
  }));
  for (let second = 1; second < spacing.length; second++) {
    for (let first = 0; first < second; first++) {
      const weight = tensor[first][second] / (2 * spacing[first] * spacing[second]);
      for (const sign of [1, -1]) {
        differences.push({ direction: unit(first).with(second, sign), weight: sign * weight });
      }
    }
  }
  return differences.filter(({ weight }) => weight !== 0);
}

function fromEquation(
  tensor: readonly (readonly number[])[],
  spacing: readonly number[],
  order: number,
  reaction: number,
): ConstantOperator {
  const differences = differencesOf(tensor, spacing, order);
  const taps = differences.flatMap(({ direction, weight }) =>
    powerSymbol([weight], order, 0).map((tap) => ({
      ...tap,
      offset: direction.map((component) => component * tap.offset[0]),
    })),
  );
  return {
    axes: spacing.length,
    order,
    taps: mergeTaps([{ offset: spacing.map(() => 0), real: reaction, imaginary: 0 }, ...taps]),
    isStencil: false,
    // Sines keep their accuracy near the origin, where a sum over the taps cancels.
    symbol: (frequency) =>
      differences.reduce(
        (sum, { direction, weight }) =>
          sum + weight * (2 * Math.sin(dot(direction, frequency) / 2)) ** order,
        reaction,
      ),
    rediscretize(dilation) {
      const steps = spacing.map((step, axis) => step * dilation[axis]);
      return fromEquation(tensor, steps, order, reaction);
    },
  };
}

/** The operator of a stencil whose symbol vanishes to this order at the origin. */
export function fromStencil(taps: readonly Tap[], order: number): ConstantOperator {
  const origin = taps[0].offset.map(() => 0);
  const noise = ROUNDING * symbolBound(taps);
  return {
    axes: origin.length,
    order,
    taps,
    isStencil: true,
    symbol(frequency) {
      const value = symbolAt(taps, frequency);
      return Math.abs(value) <= noise ? 0 : value;
    },
    rediscretize(dilation) {
      if (dilation.some((factor) => factor !== dilation[0])) {
        throw new InputError(
          'A stencil can be rediscretised only with the same dilation along every axis. ' +
            'Use coarse: "galerkin".',
        );
      }
      // The sum of the stencil is a reaction term, which does not scale with the step.
      const scale = dilation[0] ** -order;
      const reaction = symbolAt(taps, origin) * (1 - scale);
      const scaled = taps.map(({ offset, real, imaginary }) => ({
        offset,
        real: real * scale,
        imaginary: imaginary * scale,
      }));
      return fromStencil(
        mergeTaps([...scaled, { offset: origin, real: reaction, imaginary: 0 }]),
        order,
      );
    },
  };
}

/** The problem's operator away from the boundary. */
export function constantOperator(description: Description, traits: Traits): ConstantOperator {
  const { operator, axes, reaction, fixed } = description;
  if (operator.kind === 'matrix' || fixed) {
    const key = fixed ? 'fixed' : 'matrix';
    throw new InputError(`Fourier analysis needs one stencil for all points, so not "${key}".`);
  }
  if (operator.kind === 'stencil') return fromStencil(traits.stencil!.entries, traits.order);
  const diagonal = axes.map(({ coefficient }) => constant(coefficient, 'coefficient'));
  const tensor =
    (operator.kind === 'field' ? operator.tensor : null) ??
    diagonal.map((value, row) => diagonal.map((_, column) => (row === column ? value : 0)));
  const spacing = axes.map((axis) => constant(axis.spacing, 'spacing'));
  const result = fromEquation(tensor, spacing, traits.order, constant(reaction, 'reaction'));
  const bound = symbolBound(result.taps);
  if (bound > 0 && bound < Infinity) return result;
  throw new InputError('The coefficients over the steps must be finite, and not all 0.');
}
