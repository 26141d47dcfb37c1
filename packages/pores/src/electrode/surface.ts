// The faces between pores and active cells, and the area of the smooth surface that they stand for.
import type { Cells } from '../sample/cells.js';
import { PORE } from '../sample/clusters.js';
import { areaAt, forSites, stridesOf } from '../sample/lattice.js';
import { dot } from '../sample/vectors.js';

export const ACTIVE = 2;

/** Visits each face between a pore and an active cell. `at` is the pore, and `sign` points away from it. */
export function forActiveFaces(
  { shape, widths }: Cells,
  phases: Uint8Array,
  isPeriodic: readonly boolean[],
  visit: (pore: number, area: number, at: Int32Array, axis: number, sign: number) => void,
): void {
  const strides = stridesOf(shape);
  forSites(shape, (cell, at) => {
    if (phases[cell] !== PORE) return;
    for (let axis = 0; axis < 3; axis++) {
      for (let sign = -1; sign < 2; sign += 2) {
        const isAtEnd = at[axis] === (sign < 0 ? 0 : shape[axis] - 1);
        if (isAtEnd && !isPeriodic[axis]) continue;
        if (phases[cell + sign * strides[axis] * (isAtEnd ? 1 - shape[axis] : 1)] === ACTIVE)
          visit(cell, areaAt(widths, at, axis), at, axis, sign);
      }
    }
  });
}

// In cells. A narrower blur sees the steps of a sphere of radius 10, and a wider one rounds off more detail.
const BLUR = 2;

/** A Gaussian and its derivative over some cells, which give 1 for a constant and for a unit slope. */
function weightsOver(count: number): Record<'smooth' | 'slope', Float64Array> {
  const places = Float64Array.from({ length: count }, (_, k) => k - (count - 1) / 2);
  const bell = places.map((x) => Math.exp(-((x / BLUR) ** 2) / 2));
  const slope = bell.map((value, k) => value * places[k]);
  const [mass, moment] = [bell.reduce((a, b) => a + b), dot(slope, places)];
  return { smooth: bell.map((value) => value / mass), slope: slope.map((value) => value / moment) };
}

/**
 * The flux of the smooth surface's normal through the faces, which is that surface's area. The normal is
 * the gradient of the smoothed pores. Beyond the sample, its last cells repeat.
 */
export function smoothArea(cells: Cells, phases: Uint8Array): number {
  const { shape, widths } = cells;
  const strides = stridesOf(shape);
  const offsetOf = (axis: number, index: number): number =>
    strides[axis] * Math.max(0, Math.min(shape[axis] - 1, index));
  const [firsts, seconds, thirds] = [6, 7, 7].map((count) => new Int32Array(count));
  const [along, across] = [6, 7].map(weightsOver);
  let total = 0;
  forActiveFaces(cells, phases, [false, false, false], (_, area, at, axis, sign) => {
    const second = (axis + 1) % 3;
    const third = (axis + 2) % 3;
    for (let k = 0; k < 7; k++) {
      if (k < 6) firsts[k] = offsetOf(axis, at[axis] + sign * (k - 2));
      seconds[k] = offsetOf(second, at[second] + k - 3);
      thirds[k] = offsetOf(third, at[third] + k - 3);
    }
    let [a, b, c] = [0, 0, 0];
    for (let i = 0; i < 6; i++) {
      for (let j = 0; j < 7; j++) {
        const line = firsts[i] + seconds[j];
        let smooth = 0;
        let slope = 0;
        for (let k = 0; k < 7; k++) {
          const isPore = phases[line + thirds[k]] & PORE;
          smooth += isPore * across.smooth[k];
          slope += isPore * across.slope[k];
        }
        a += along.slope[i] * across.smooth[j] * smooth;
        b += along.smooth[i] * across.slope[j] * smooth;
        c += along.smooth[i] * across.smooth[j] * slope;
      }
    }
    a /= widths[axis][at[axis]];
    b /= widths[second][at[second]];
    c /= widths[third][at[third]];
    const length = Math.sqrt(a * a + b * b + c * c);
    total += length > 1e-9 ? (area * Math.abs(a)) / length : area;
  });
  return total;
}
