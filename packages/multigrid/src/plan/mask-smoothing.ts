// How the levels of a mask are smoothed where no smoother is named.
import type { Scheme } from '@anisogrid/subdivision';
import type { NamedMethod } from '../problem/method.js';
import type { Traits } from './operator-traits.js';
import type { Settings } from './settings.js';
import { finestStage, stageBelow, type Stage } from './stage.js';

export interface MaskSmoothing {
  /** The problem's axes along which whole lines are solved. Empty for a point smoother. */
  readonly lineAxes: readonly number[];
  /** Before and after the correction alike. */
  readonly sweeps: number;
  readonly visitsTwice: boolean;
}

interface Context {
  readonly shape: readonly number[];
  readonly traits: Traits;
  readonly settings: Settings;
  readonly named: NamedMethod;
  readonly isSplit: boolean;
}

// Where the measured times of points and lines cross.
const LINES_FROM = 3;

/** Per axis, its strength over that of the weakest axis that is coarsened. Points smooth if all are near 1. */
export function excessOf({ strengths, shape }: Stage, dilation: readonly number[]): number[] {
  const weakest = Math.min(...strengths.filter((_, axis) => dilation[axis] > 1));
  return strengths.map((strength, axis) =>
    shape[axis] > 1 && strength > 0 ? strength / weakest : 0,
  );
}

/** Whether a mask reaches no further than the next coarse points, and so is whole on a grid that nests. */
export const isHat = ({ symbol, dilation }: Scheme): boolean =>
  dilation.every((factor, axis) => symbol.shape[axis] < 2 * factor);

export function maskSmoothing(
  { shape, traits, settings, named, isSplit }: Context,
  schemes: readonly Scheme[],
): MaskSmoothing[] {
  const { anisotropic, transfers } = named;
  const isGalerkin = settings.coarse === 'galerkin';
  let stage = finestStage(shape, traits);
  let { radius } = traits;
  // Masks of equal factors make the textbook's cycle, with its point smoother.
  const isUnequal = [transfers ?? []].flat().some(({ dilation }) => new Set(dilation).size > 1);
  let allowed = shape.map(
    () => (anisotropic || isUnequal) && !traits.isComplex && traits.strengths !== null,
  );
  // Masks for several zeros have large factors, and are too rough for a V-cycle.
  const isForZeros = stage.zeros.length > 1 && (!transfers || anisotropic === true);
  // At higher orders a mask that is cut off makes the sides stiffer from level to level.
  const visitsTwice = isForZeros || (traits.order > 2 && isGalerkin && !schemes.every(isHat));
  return schemes.map(({ dilation, symbol }, depth) => {
    const isStrong = excessOf(stage, dilation).map((ratio) => ratio > LINES_FROM);
    // Lines answer the problem's own anisotropy, and do not hide one that a named mask brings about.
    if (depth === 0 && !anisotropic) allowed = allowed.map((is, axis) => is && isStrong[axis]);
    const isWhole = (axis: number): boolean => !traits.periodic[axis] && !(isSplit && axis === 0);
    const lineAxes = [...shape.keys()].filter(
      (axis) => allowed[axis] && isStrong[axis] && (radius[axis] <= 1 || isWhole(axis)),
    );
    stage = stageBelow(stage, dilation);
    if (isGalerkin)
      radius = radius.map((own, axis) =>
        Math.floor((own + symbol.shape[axis] - 1) / dilation[axis]),
      );
    const pointSweeps = isForZeros
      ? (Math.max(...dilation) * traits.order) / 2
      : (traits.order > 2 ? 2 : 1) + (anisotropic ? 1 : 0);
    const lineSweeps = traits.order > 2 ? 2 : 1;
    return { lineAxes, sweeps: lineAxes.length > 0 ? lineSweeps : pointSweeps, visitsTwice };
  });
}
