// A grid on the way down, as far as it can be known without building its operator.
import { wrapAngle } from '@anisogrid/basics/internal';
import type { Zero } from '@anisogrid/toeplitz';
import { product } from '../problem/checks.js';
import type { Traits } from './operator-traits.js';

/** The lists go by the problem's axes. */
export interface Stage {
  readonly shape: readonly number[];
  readonly periodic: readonly boolean[];
  /** As in `Traits`, and all 1 where they vary in space. */
  readonly strengths: readonly number[];
  /** The waves that coarser grids must represent. */
  readonly zeros: readonly Zero[];
}

const DIRECT = { points: 4096, operations: 2e7 };

export const coarseShape = (shape: readonly number[], dilation: readonly number[]): number[] =>
  shape.map((length, axis) => Math.floor(length / dilation[axis]));

export function finestStage(shape: readonly number[], traits: Traits): Stage {
  const { periodic, strengths, stencil, order } = traits;
  return {
    shape,
    periodic,
    strengths: strengths ?? shape.map(() => 1),
    zeros: stencil?.zeros ?? [{ frequency: shape.map(() => 0), order, depth: 0 }],
  };
}

export function stageBelow(stage: Stage, dilation: readonly number[]): Stage {
  return {
    ...stage,
    shape: coarseShape(stage.shape, dilation),
    strengths: stage.strengths.map((strength, axis) => strength / dilation[axis] ** 2),
    zeros: stage.zeros.map((zero) => ({
      ...zero,
      frequency: zero.frequency.map((angle, axis) => wrapAngle(angle * dilation[axis])),
    })),
  };
}

/** Whether solving this grid exactly would take more than a moment. */
export function isLarge({ shape }: Stage): boolean {
  const points = product(shape);
  const band = points / Math.max(...shape);
  return points > DIRECT.points || points * band ** 2 > DIRECT.operations;
}

/** Why a dilation cannot coarsen a grid, or null. */
export function whyNoFit(dilation: readonly number[], { shape, periodic }: Stage): string | null {
  for (const [axis, length] of shape.entries()) {
    if (length < dilation[axis])
      return `axis ${axis} is shorter than its dilation ${dilation[axis]}`;
    if (periodic[axis] && length % dilation[axis] !== 0)
      return `its dilation ${dilation[axis]} does not divide the periodic axis ${axis}`;
  }
  return null;
}

/** Frequencies as people write them, such as (0.5π, 0). */
export function formatFrequency(frequency: readonly number[]): string {
  const angles = frequency.map((angle) => {
    const turns = Number((wrapAngle(angle) / Math.PI).toFixed(3));
    return turns === 0 ? '0' : Math.abs(turns) === 1 ? 'π' : `${turns}π`;
  });
  return angles.length > 1 ? `(${angles.join(', ')})` : angles[0];
}
