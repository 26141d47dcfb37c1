// A grid on the way down, as far as it can be known without building its operator.
import { wrapAngle } from '@anisogrid/basics/internal';
import type { Scheme } from '@anisogrid/subdivision';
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
  /** Set if its matrix is full. Only those coarse points are then kept that have the whole mask inside. */
  readonly isDense?: boolean;
}

const DIRECT = { points: 4096, operations: 2e7, densePoints: 400 };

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

/** Whether a wave is among those that the next grid holds. Several zeros share that band. */
export function isSmooth(
  frequency: readonly number[],
  zeros: readonly Zero[],
  dilation: readonly number[],
): boolean {
  const share = zeros.length ** (1 / dilation.filter((factor) => factor > 1).length);
  return zeros.some((zero) =>
    dilation.every(
      (factor, axis) =>
        factor === 1 ||
        Math.abs(wrapAngle(frequency[axis] - zero.frequency[axis])) * factor * share <
          Math.PI - 1e-12,
    ),
  );
}

/** Whether solving this grid exactly would take more than a moment. */
export function isLarge({ shape, isDense }: Stage): boolean {
  const points = product(shape);
  if (isDense) return points > DIRECT.densePoints;
  const band = points / Math.max(...shape);
  return points > DIRECT.points || points * band ** 2 > DIRECT.operations;
}

/** The fewest points that an axis must have for a scheme to coarsen it. */
export const leastLength = (
  { dilation, symbol }: Scheme,
  { isDense }: Stage,
  axis: number,
): number => Math.max(dilation[axis], isDense ? symbol.shape[axis] : 1);

/** Why a scheme cannot coarsen a grid, or null. */
export function whyNoFit(scheme: Scheme, stage: Stage): string | null {
  for (const [axis, length] of stage.shape.entries()) {
    const factor = scheme.dilation[axis];
    if (length < leastLength(scheme, stage, axis))
      return `axis ${axis} is shorter than its ${length < factor ? `dilation ${factor}` : 'mask'}`;
    if (stage.periodic[axis] && length % factor !== 0)
      return `its dilation ${factor} does not divide the periodic axis ${axis}`;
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
