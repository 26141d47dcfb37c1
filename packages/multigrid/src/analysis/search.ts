import { InputError } from '@anisogrid/laurent';
import type { CycleSymbol, Propagation } from './error-propagation.js';
import { spectralRadius, type LinearMap } from './spectral-radius.js';

/** A spectral radius, and the frequency at which it occurs. */
export interface Peak {
  radius: number;
  frequency: number[];
}

/** The symbols are singular at the origin, so the search stays this far away along some axis. */
const LOWEST_FREQUENCY = Math.PI / 512;
/** Keeps samples off the borders between low and high frequencies, to reach both sides of them. */
const NUDGE = 1e-9;
/** Samples from 0 to π along each axis, for 1, 2 and 3 axes. */
const SAMPLES = [128, 24, 8];
/** With more grids the box shrinks, but holds as many features. */
const LEAST_SAMPLES = [32, 6, 2];
/** Rough eigenvalues are enough to choose where to climb from. */
const SURVEY_STEPS = 8;
/** The eigenvalues of a deep cycle cluster, so its peak is measured once more with care. */
const LAST_STEPS = 96;
const FINEST_STEP = 5e-4;
const MOST_MOVES = 200;

function sampleFrequencies({ period, isReal, zoom }: CycleSymbol, samples: number): number[][] {
  return period.reduce<number[][]>(
    (frequencies, length, axis) => {
      const count = Math.max(
        Math.ceil(samples / length),
        zoom > 1 ? LEAST_SAMPLES[period.length - 1] : 1,
      );
      const angles = [NUDGE, LOWEST_FREQUENCY / zoom];
      for (let index = 1; index <= count; index++) {
        angles.push((Math.PI * index) / (length * count) - NUDGE);
      }
      if (axis > 0 || !isReal) angles.push(...angles.map((angle) => -angle));
      return frequencies.flatMap((start) => angles.map((angle) => [...start, angle]));
    },
    [[]],
  );
}

/**
 * The largest spectral radius of a map over all frequencies. Each set of harmonics has one member
 * within ±π/period. That box is sampled, and a compass search then climbs from the best samples.
 */
export function findPeak(symbol: CycleSymbol, mapOf: (parts: Propagation) => LinearMap): Peak {
  const { period, shifts, zoom } = symbol;
  const measure = (frequency: number[], steps?: number): Peak => {
    const nearOrigin = frequency.every((angle) => Math.abs(angle) < LOWEST_FREQUENCY / zoom);
    const parts = nearOrigin ? null : symbol.at(frequency);
    return { radius: parts ? spectralRadius(mapOf(parts), shifts.length, steps) : -1, frequency };
  };
  const samples = SAMPLES[period.length - 1];
  const climb = ({ frequency }: Peak): Peak => {
    let peak = measure(frequency);
    let step =
      Math.PI / (2 * Math.max(samples, ...period.map((length) => (zoom > 1 ? 2 : 1) * length)));
    for (let moves = 0; step > FINEST_STEP / zoom && moves < MOST_MOVES; moves++) {
      const start = peak;
      period.forEach((length, axis) => {
        const edge = Math.PI / length - NUDGE;
        for (const change of [step, -step]) {
          const angle = Math.min(edge, Math.max(-edge, peak.frequency[axis] + change));
          if (angle === peak.frequency[axis]) continue;
          const neighbor = measure(peak.frequency.with(axis, angle));
          if (neighbor.radius > peak.radius * (1 + 1e-6)) peak = neighbor;
        }
      });
      if (peak === start) step /= 3;
    }
    return peak;
  };

  const byRadius = (first: Peak, second: Peak): number => second.radius - first.radius || 0;
  const sampled = sampleFrequencies(symbol, samples)
    .map((frequency) => measure(frequency, SURVEY_STEPS))
    .sort(byRadius);
  if (sampled[0].radius < 0) throw new InputError('The operator is singular at every frequency.');
  // Mirror images of one peak have the same height, and are not worth climbing twice.
  const distinct = sampled.filter(
    ({ radius }, index) =>
      index === 0 || (radius >= 0 && radius < sampled[index - 1].radius * (1 - 1e-4)),
  );
  const [best] = distinct
    .slice(0, shifts.length > 32 ? 2 : 4)
    .map(climb)
    .sort(byRadius);
  return zoom > 1 ? measure(best.frequency, LAST_STEPS) : best;
}
