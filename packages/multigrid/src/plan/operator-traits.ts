import { valueAt } from '../problem/checks.js';
import { type Axis, constantReaction, type Description } from '../problem/description.js';
import type { NamedMethod } from '../problem/method.js';
import { stencilTraits, type StencilTraits } from './stencil-traits.js';

/** What the planner needs to know of an operator. The lists go by the problem's axes. */
export interface Traits {
  readonly order: number;
  /** Set if rows differ so much in size that the plain residual says little about the error. */
  readonly isRough: boolean;
  readonly radius: readonly number[];
  readonly periodic: readonly boolean[];
  /** Relative strengths, such that doubling a step quarters one. Null if they vary in space. */
  readonly strengths: readonly number[] | null;
  readonly isComplex: boolean;
  readonly isToeplitz: boolean;
  readonly stencil: StencilTraits | null;
}

/** Per axis of the problem, k/h^order: how strongly it couples neighbours. */
export function axisStrengths({ axes }: Description, order = 2): number[] {
  return axes.map(
    ({ coefficient, spacing }) => valueAt(coefficient, 0) / valueAt(spacing, 0) ** order,
  );
}

const STIFF_SIDE = 1e4;

/** Whether the rows on a Robin side swamp all the others. Half a cell in series would prevent that. */
function hasStiffSide(description: Description): boolean {
  const limit = STIFF_SIDE * Math.max(...axisStrengths(description));
  const isStiff = ({ sides, spacing }: Axis): boolean =>
    sides?.some(({ alpha }) => valueAt(alpha, 0) / valueAt(spacing, 0) > limit) ?? false;
  return !description.isCellCentred && description.axes.some(isStiff);
}

// Beside the smoothest error of an isotropic problem, one that is this much softer passes any residual.
const SOFT_SHARE = 1e-8;

/**
 * Whether constant coefficients leave some error nearly free: one that is level along the strong axes,
 * where no side holds it, and varies only along a weak one.
 */
function hasSoftError(description: Description, named: NamedMethod): boolean {
  const { axes } = description;
  // Only constants can be rediscretised, and only an estimate of the error is misled.
  if (named.coarse === 'rediscretize' || named.stop === 'residual') return false;
  const strengths = axisStrengths(description);
  const waves = strengths.map((strength, axis) => strength / axes[axis].length ** 2);
  const holds = axes.flatMap(({ sides, spacing, length }, axis) =>
    (sides ?? []).map(({ isDirichlet, alpha }) =>
      Math.min(
        waves[axis],
        isDirichlet ? Infinity : valueAt(alpha, 0) / valueAt(spacing, 0) / length,
      ),
    ),
  );
  const held = Math.max(constantReaction(description), ...holds);
  const softest = held || Math.min(...waves.filter((_, axis) => axes[axis].length > 1));
  const longest = Math.max(...axes.map(({ length }) => length));
  return softest * longest ** 2 < SOFT_SHARE * Math.max(...strengths);
}

const reachOf = (offsets: readonly (readonly number[])[], axes: readonly unknown[]): number[] =>
  axes.map((_, axis) =>
    offsets.reduce((most, offset) => Math.max(most, Math.abs(offset[axis])), 0),
  );

export function traitsOf(description: Description, named: NamedMethod): Traits {
  const { operator, axes } = description;
  const secondOrder = {
    order: 2,
    isRough: operator.kind === 'field' || operator.kind === 'matrix',
    radius: axes.map(() => 1),
    periodic: axes.map(({ sides }) => !sides),
    strengths: null,
    isComplex: false,
    isToeplitz: operator.kind === 'stencil' || operator.kind === 'higher-order',
    stencil: null,
  };
  switch (operator.kind) {
    case 'field':
      return named.anisotropic && axes.every(({ coefficient }) => typeof coefficient === 'number')
        ? { ...secondOrder, strengths: axisStrengths(description) }
        : secondOrder;
    case 'constant':
      return hasStiffSide(description) || hasSoftError(description, named)
        ? { ...secondOrder, isRough: true }
        : { ...secondOrder, strengths: axisStrengths(description) };
    case 'matrix': {
      if (!operator.pattern) return secondOrder;
      const radius = reachOf(operator.pattern.offsets, axes);
      const isWide = Math.max(...radius) > 1;
      return { ...secondOrder, order: isWide ? 4 : 2, radius, periodic: operator.pattern.periodic };
    }
    case 'higher-order': {
      const { order } = operator;
      const strengths = axisStrengths(description, order);
      return {
        ...secondOrder,
        order,
        radius: axes.map(() => order / 2),
        strengths: strengths.map((strength) => strength ** (2 / order)),
      };
    }
    case 'wide':
    case 'fractional':
      return { ...secondOrder, radius: axes.map(({ length }) => length - 1), isToeplitz: true };
    case 'stencil': {
      const found = stencilTraits(operator.entries, axes.length, named);
      const { entries } = found.stencil;
      return {
        ...secondOrder,
        ...found,
        radius: reachOf(
          entries.map(({ offset }) => offset),
          axes,
        ),
        isComplex: entries.some(({ imaginary }) => imaginary !== 0),
      };
    }
  }
}
