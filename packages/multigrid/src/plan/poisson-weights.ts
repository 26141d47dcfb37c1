import type { Triple } from '@anisogrid/simd/internal';

// Found by minimising the residual after four cycles, over several sides and right-hand sides.
// Changing the weight from sweep to sweep damps smooth errors as Chebyshev iteration does. Sweeps are
// cheap further down, and there more of them keep the rate of the cycle at that of two grids.
const BY_DEPTH = {
  third: [
    [1.23, 1.4, 1.1, 1.65, 1.09],
    [1.08, 1.66, 1.76, 1.68, 1.2, 1.68],
  ],
  planar: [
    [1.3, 1.45, 1.24, 1.02],
    [1.57, 1.83, 1.65, 1.28, 1.26, 1.4],
    [1.46, 1.09, 1.82, 1.84, 1.76, 1.36, 1.41],
  ],
  solid: [
    [1.39, 1.43, 1.39, 1.28, 1.17],
    [1.54, 1.8, 1.75, 1.85, 1.73, 1.34, 1.56, 1.42],
  ],
};

/**
 * With constant coefficients: the weight of each red-black sweep on a level. All come after the coarse
 * correction, so no level forms a residual of its own.
 */
export function poissonWeights(dilation: Triple, depth: number): readonly number[] {
  const kind = dilation.includes(3) ? 'third' : dilation.includes(1) ? 'planar' : 'solid';
  return BY_DEPTH[kind][Math.min(depth, BY_DEPTH[kind].length - 1)];
}
