// The resistance and the impedance of the pores that reach the separator.
import type { Lattice } from '../sample/lattice.js';
import type { Memory } from '../sample/memory.js';
import { Layer, slackOf } from './layer.js';
import type { Complex } from './reduced-model.js';

// One set of levels serves frequencies up to this far apart.
const BAND = 15;
// Below the slowest rate, the error peaks within this factor of the highest frequency.
const PEAK = 4;
// A correction joins the model once about this share of its error's energy is left.
const CORRECTED = 0.1;
// Beyond these multiples of the slowest and fastest rates, the electrode is a resistor and a capacitor in series.
const REACH = 1e6;
// The pores are cut off where this share of the accuracy lies deeper, if that leaves at most this share of them.
const CUT = { tail: 0.02, depth: 0.7 };

interface Effort {
  readonly accuracy: number;
  /** Of each correction. */
  readonly steps: number;
}

/** Yields how many steps a task has taken. */
function* counted<Outcome>(task: Generator<void, Outcome>): Generator<number, Outcome> {
  for (let count = 1; ; count++) {
    const { done, value } = task.next();
    if (done) return value;
    yield count;
  }
}

/**
 * Higher frequencies reach less deep. So a thinner layer serves all that lie above ω, if it has the same
 * impedance there. `layer` must be accurate at ω.
 */
function* thinned(
  layer: Layer,
  omega: number,
  { accuracy, steps }: Effort,
): Generator<number, Layer> {
  const depth = layer.depthAt(omega, CUT.tail * accuracy);
  if (!(depth > 0 && depth <= CUT.depth * layer.depth)) return layer;
  const thinner = layer.cutAt(depth, omega);
  const whole = layer.impedanceAt(omega);
  const isWithin = (slacks: number): boolean => {
    const cut = thinner.impedanceAt(omega);
    const change = Math.hypot(whole.real - cut.real, whole.imaginary - cut.imaginary);
    return change <= slacks * slackOf(whole, accuracy);
  };
  // A cut through a path that turns back shows at once.
  if (!isWithin(10)) return layer;
  yield* counted(thinner.refine(omega, accuracy, steps));
  return isWithin(1 / 3) ? thinner : layer;
}

/**
 * A model's error peaks about midway between the frequencies at which it has learnt, such as the two ends of
 * `band`. So it serves all of them only once it has nothing to learn there.
 */
function* refineBetween(
  layer: Layer,
  band: readonly number[],
  effort: Effort,
): Generator<number, void> {
  if (band.length < 3) return;
  const high = band[band.length - 1];
  const peak = Math.max(Math.sqrt(band[0] * high), high / PEAK);
  const distances = band.slice(1, -1).map((omega) => Math.abs(Math.log(omega / peak)));
  const middle = 1 + distances.indexOf(distances.reduce((a, b) => Math.min(a, b)));
  if (!(yield* counted(layer.refine(band[middle], effort.accuracy, effort.steps)))) return;
  yield* refineBetween(layer, band.slice(middle), effort);
  yield* refineBetween(layer, band.slice(0, middle + 1), effort);
}

/** The impedance at rising frequencies. `whole` has the levels of A itself, which serve up to `slowest`. */
function* spectrumOf(
  whole: Layer,
  frequencies: readonly number[],
  slowest: number,
  effort: Effort,
): Generator<number, Complex[]> {
  const spectrum: Complex[] = [];
  for (let layer = whole; spectrum.length < frequencies.length;) {
    const left = frequencies.slice(spectrum.length);
    const isSlow = left[0] <= slowest;
    const band = left.filter((omega) => omega <= (isSlow ? slowest : BAND * left[0]));
    if (spectrum.length > 0)
      layer = yield* thinned(layer, frequencies[spectrum.length - 1], effort);
    if (!isSlow) layer.use(Math.max(band[0], band[band.length - 1] / 2));
    for (const omega of new Set([band[band.length - 1], band[0]]))
      yield* counted(layer.refine(omega, effort.accuracy, effort.steps));
    yield* refineBetween(layer, band, effort);
    spectrum.push(...band.map((omega) => layer.impedanceAt(omega)));
  }
  return spectrum;
}

/** R = cᵀA⁻¹c/(Σc)², and the impedance at each frequency. `areas` is c, which must not be all 0. */
export function* respond(
  memory: Memory,
  { pores, areas, axis }: { pores: Lattice; areas: Float64Array; axis: number },
  frequencies: readonly number[],
  accuracy: number,
): Generator<number, { resistance: number; impedances: Complex[] }> {
  const area = areas.reduce((a, b) => a + b);
  const layer = new Layer(memory, pores, areas, axis);
  const share = 0.02 * accuracy;
  const steady = yield* counted(layer.steadyEnergy(share, frequencies.length > 0));
  const steps = Math.round((steady.steps * Math.log(CORRECTED)) / Math.log(share));
  const slowest = area / steady.energy;
  const clamped = (omega: number): number => Math.max(slowest / REACH, Math.min(REACH, omega));
  const rising = [...new Set(frequencies.map(clamped))].sort((a, b) => a - b);
  const spectrum = yield* spectrumOf(layer, rising, 3 * slowest, { accuracy, steps });
  const found = new Map(rising.map((omega, k) => [omega, spectrum[k]]));
  const impedances = frequencies.map((omega) => {
    const { real = NaN, imaginary = NaN } = found.get(clamped(omega)) ?? {};
    return { real, imaginary: imaginary * (clamped(omega) / omega) };
  });
  return { resistance: steady.energy / area ** 2, impedances };
}
