// The ends of a map's colours. Each holds for the whole sample, so that its slices can be compared.
import { magnitude, type ScaleOptions } from '@anisogrid/plots';
import type { Range } from '../../figures/picture.js';

export interface FluxRanges {
  linear: Range;
  logarithmic: Range;
}

const BINS_PER_DECADE = 32;
const DECADES = 8;

/**
 * The flux peaks at corners, and a thin fracture may carry it all. So the linear scale is set by the
 * cells that carry the flow, however few they are. The logarithmic one leaves out the dead ends.
 */
export function fluxRanges(components: readonly Float64Array[]): FluxRanges | undefined {
  const sizes = magnitude(components);
  const largest = sizes.reduce((most, size) => (size > most ? size : most), 0);
  if (largest === 0) return undefined;
  // From the largest size down.
  const lastBin = DECADES * BINS_PER_DECADE;
  const [cells, flow] = [new Float64Array(lastBin + 1), new Float64Array(lastBin + 1)];
  for (const size of sizes) {
    if (!(size > 0)) continue;
    const bin = Math.min(lastBin, Math.floor(BINS_PER_DECADE * Math.log10(largest / size)));
    cells[bin]++;
    flow[bin] += size;
  }
  const sizeBelow = (share: number, weights: Float64Array): number => {
    let left = share * weights.reduce((sum, weight) => sum + weight);
    return largest * 10 ** (-weights.findIndex((weight) => (left -= weight) < 0) / BINS_PER_DECADE);
  };
  return {
    linear: [0, Math.min(largest, 1.5 * sizeBelow(0.1, flow))],
    logarithmic: [Math.min(largest / 10, sizeBelow(0.98, cells)), largest],
  };
}

export function fluxScale(ranges: FluxRanges | undefined, isLogarithmic: boolean): ScaleOptions {
  if (!ranges) return { range: [0, 1] };
  return isLogarithmic ? { scale: 'log', range: ranges.logarithmic } : { range: ranges.linear };
}

const knownRanges = new WeakMap<Float64Array, Range>();

function openRange(coefficient: Float64Array): Range {
  let [low, high] = [Infinity, 0];
  for (const value of coefficient) {
    if (value > 0 && value < low) low = value;
    if (value > high && value < Infinity) high = value;
  }
  return high > 0 ? [low, high] : [1, 1];
}

export function coefficientScale(coefficient: Float64Array, isLogarithmic: boolean): ScaleOptions {
  if (!knownRanges.has(coefficient)) knownRanges.set(coefficient, openRange(coefficient));
  const [low, high] = knownRanges.get(coefficient)!;
  return isLogarithmic
    ? { scale: 'log', range: [Math.min(low, high / 10), high] }
    : { range: [low < high ? low : 0, high] };
}
