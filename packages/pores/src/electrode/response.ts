// The resistance and the impedance of the pores that reach the separator.
import { realsAt, reserve } from '@anisogrid/graph/internal';
import type { Workspace } from '@anisogrid/simd/internal';
import type { Lattice } from '../sample/lattice.js';
import { assemble, hierarchyOf, Network } from '../sample/network.js';
import type { Demands } from '../sample/study.js';
import { dot } from '../sample/vectors.js';
import { type Complex, ReducedModel } from './reduced-model.js';

// One set of levels serves frequencies up to this far apart.
const BAND = 300;
// The error is smooth in log ω, so it is checked at frequencies up to this far apart.
const CHECKED_RATIO = 4;
// Errors are estimated, so they are held to this share of the accuracy.
const SAFETY = 0.6;
// One cycle finds at least about a third of an error's energy.
const ROUGHNESS = 3;
// Beyond these multiples of the slowest and fastest rates, the electrode is a resistor and a capacitor in series.
const REACH = 1e6;
// Rounding spoils estimates below this.
const LEAST_ACCURACY = 1e-10;

/** A + shift·C with its levels, in place of all that the workspace held. Also A·1. */
function shiftedNetwork(
  workspace: Workspace,
  pores: Lattice,
  areas: Float64Array,
  shift: number,
): { network: Network; leak: Float64Array } {
  workspace.release();
  const graph = assemble(workspace, pores);
  const address = reserve(workspace, 8 * graph.size);
  const [leak, shifted] = [graph.leak, address].map((own) => realsAt(workspace, own, graph.size));
  for (let node = 0; node < leak.length; node++) shifted[node] = leak[node] + shift * areas[node];
  return { leak: leak.slice(), network: new Network(hierarchyOf(graph, address)) };
}

/** Solves into u until what is left to add to bᵀu is within the `slack` of it, and returns bᵀu. */
function* solve(
  network: Network,
  b: Float64Array,
  slack: (energy: number) => number,
): Generator<void, number> {
  const mark = network.workspace.mark();
  network.b.set(b);
  network.u.fill(0);
  const { step, settle } = network.iterate();
  for (let energy = 0, lastGain = 0; ;) {
    const { gain = 0 } = step();
    yield;
    energy += gain;
    // Where steps gain almost as much as the last, much is left.
    const left = gain * Math.max(1, lastGain > gain ? gain / (lastGain - gain) : 10);
    if (!(left > slack(energy))) break;
    lastGain = gain;
  }
  settle();
  network.workspace.release(mark);
  return dot(b, network.u);
}

/** The residual of 1 − u, as two real vectors with its phase turned so that the first is the larger. */
function writeResidual(
  shifted: Network,
  model: ReducedModel,
  areas: Float64Array,
  omega: number,
  [real, imaginary, spare]: readonly Float64Array[],
): void {
  model.writeLag(omega, real, imaginary);
  spare.set(shifted.multiply(real));
  const image = shifted.multiply(imaginary);
  let [difference, mixed] = [0, 0];
  for (let node = 0; node < areas.length; node++) {
    const x = omega * areas[node] * imaginary[node] - spare[node];
    const y = omega * areas[node] * (1 - real[node]) - image[node];
    real[node] = x;
    imaginary[node] = y;
    difference += x * x - y * y;
    mixed += 2 * x * y;
  }
  const angle = Math.atan2(mixed, difference) / 2;
  const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
  for (let node = 0; node < areas.length; node++) {
    const x = real[node];
    real[node] = cosine * x + sine * imaginary[node];
    imaginary[node] = cosine * imaginary[node] - sine * x;
  }
}

/**
 * Adds corrections to the model until it is accurate at ω. With r the residual, its admittance is off by
 * rᵀ(A + iωC)⁻¹r, which is at most √2·r*(A + ωC)⁻¹r.
 */
function* refine(
  shifted: Network,
  model: ReducedModel,
  areas: Float64Array,
  { omega, shift, accuracy }: Record<'omega' | 'shift' | 'accuracy', number>,
  parts: readonly Float64Array[],
): Generator<void, void> {
  for (let isAccurate = false; !isAccurate;) {
    const { real, imaginary } = model.impedanceAt(omega);
    const slack = Math.max(accuracy * Math.min(real, -imaginary), LEAST_ACCURACY * real);
    const admittance = slack / (real ** 2 + imaginary ** 2);
    const allowed = (SAFETY * admittance) / (Math.SQRT2 * Math.max(1, shift / omega));
    writeResidual(shifted, model, areas, omega, parts);
    isAccurate = true;
    for (let part = 0, error = 0; isAccurate && part < 2; part++) {
      shifted.b.set(parts[part]);
      const rough = ROUGHNESS * dot(parts[part], shifted.precondition());
      error +=
        error + rough <= allowed ? rough : yield* solve(shifted, parts[part], () => allowed / 3);
      isAccurate = !(error > allowed);
    }
    if (!isAccurate) model.add(shifted.u, () => shifted.multiply());
  }
}

/** Yields how many steps a task has taken. */
function* counted<Outcome>(task: Generator<void, Outcome>): Generator<number, Outcome> {
  for (let count = 1; ; count++) {
    const { done, value } = task.next();
    if (done) return value;
    yield count;
  }
}

/** R = cᵀA⁻¹c/(Σc)², and the impedance at each frequency. `areas` is c, which must not be all 0. */
export function* respond(
  workspace: Workspace,
  pores: Lattice,
  areas: Float64Array,
  frequencies: readonly number[],
  demands: Demands,
): Generator<number, { resistance: number; impedances: Map<number, Complex> }> {
  const accuracy = Math.max(demands.accuracy, LEAST_ACCURACY);
  const area = areas.reduce((a, b) => a + b);
  const { network: steady, leak } = shiftedNetwork(workspace, pores, areas, 0);
  const work = yield* counted(solve(steady, areas, (reached) => 0.02 * accuracy * reached));
  // Unlike cᵀu, this is off by only the square of the error of u.
  const energy = 2 * work - dot(steady.u, steady.multiply());
  const impedances = new Map<number, Complex>();
  if (frequencies.length > 0) {
    const model = new ReducedModel(areas, leak);
    model.add(steady.u, () => steady.multiply());
    const parts = [0, 1, 2].map(() => new Float64Array(areas.length));
    const clamped = (omega: number): number =>
      Math.max(area / energy / REACH, Math.min(REACH, omega));
    for (let left = frequencies.toSorted((a, b) => a - b); left.length > 0;) {
      const band = left.filter((omega) => clamped(omega) <= BAND * clamped(left[0]));
      const checked = band.map(clamped);
      const shift = Math.sqrt(checked[0] * checked[band.length - 1]);
      const { network: shifted } = shiftedNetwork(workspace, pores, areas, shift);
      for (let k = band.length - 1, last = Infinity; k >= 0; k--) {
        const omega = checked[k];
        if (omega === last || (k > 0 && CHECKED_RATIO * checked[k - 1] >= last)) continue;
        yield* counted(refine(shifted, model, areas, { omega, shift, accuracy }, parts));
        last = omega;
      }
      band.forEach((omega, k) => {
        const { real, imaginary } = model.impedanceAt(checked[k]);
        impedances.set(omega, { real, imaginary: imaginary * (checked[k] / omega) });
      });
      left = left.slice(band.length);
    }
  }
  return { resistance: energy / area ** 2, impedances };
}
