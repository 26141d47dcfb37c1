import type { Triple } from '@anisogrid/simd/internal';

/** The red-black sweeps of a level, and the `sharpening` of its correction. */
interface Tuning {
  /** By sweep; the last entry repeats. */
  readonly weights: readonly number[];
  readonly sweeps?: number;
  readonly sharpening?: number;
}

// Found by minimising the residual after four cycles, or three in 3D, over several sides and right-hand
// sides. Changing the weight from sweep to sweep damps smooth errors as Chebyshev iteration does. Further
// down sweeps are cheap, and setting them up is not, so there they share one weight.
const BY_THIRDS: readonly Tuning[] = [
  { weights: [1.29, 1.6, 1.36, 1.33, 0.98] },
  { weights: [0.92, 1.85, 1.69, 1.07, 1.36], sharpening: 0.15 },
  { weights: [1.51], sweeps: 7, sharpening: 0.13 },
];
const BY_HALVED_AXES: readonly (readonly Tuning[])[] = [
  [
    { weights: [0.98, 1.34, 1.36, 0.94] },
    { weights: [0.84, 1.35, 1.68, 1.34], sharpening: 0.06 },
    { weights: [1.63], sweeps: 7, sharpening: 0.71 },
  ],
  [
    { weights: [1.28, 1.35, 1.32, 1.02] },
    { weights: [1.29, 1.45, 1.9], sharpening: 0.37 },
    { weights: [1.6], sweeps: 6, sharpening: 0.19 },
  ],
  [
    { weights: [1.21, 1.34, 1.49, 1.63, 1.51, 1.79, 1.25, 1.04], sharpening: 0.28 },
    { weights: [1.47, 1.4, 1.69, 1.9, 1.54, 1.88], sharpening: 0.53 },
    { weights: [1.63], sweeps: 14, sharpening: 0.61 },
    { weights: [1.65], sweeps: 20, sharpening: 1 },
  ],
];

// Along a shorter coarse axis the diagonal may lack the strong links, and be far too small to divide by.
const SHORTEST_SHARPENED = 3;

/**
 * A level with constant coefficients. All its sweeps come after the coarse correction, so no level forms
 * a residual of its own.
 */
export function poissonLevel(dilation: Triple, shape: Triple, depth: number): Required<Tuning> {
  const halved = dilation.filter((factor) => factor === 2).length;
  const levels = dilation.includes(3) ? BY_THIRDS : BY_HALVED_AXES[halved - 1];
  const { weights, sweeps, sharpening } = levels[Math.min(depth, levels.length - 1)];
  const isRoomy = dilation.every(
    (factor, axis) => factor === 1 || shape[axis] >= SHORTEST_SHARPENED * factor,
  );
  return { weights, sweeps: sweeps ?? weights.length, sharpening: isRoomy ? (sharpening ?? 0) : 0 };
}
