import { GAMMA, scaled, type Stepper } from './stepper.js';

// A step multiplies a mode that decays like e^(−z) by a factor that is off by at most this times z³.
const ERROR_CONSTANT = GAMMA * (1 - GAMMA) - 1 / 6;
// The greatest value of z³·e^(−z)/(1 − e^(−z)): a mode's error over its change, times the steps squared.
const WORST_MODE = 1.43;
const MAX_RETRIES = 3;

interface Step {
  readonly length: number;
  readonly change: Float64Array;
}

function largestDifference(a: Float64Array, b: Float64Array): number {
  let largest = 0;
  for (let cell = 0; cell < a.length; cell++)
    largest = Math.max(largest, Math.abs(a[cell] - b[cell]));
  return largest;
}

/** The largest |∂³u/∂t³|·unit³, by divided differences over three steps. */
function thirdDerivative(steps: readonly Step[], unit: number): number {
  const [h0, h1, h2] = steps.map(({ length }) => length / unit);
  const [first, second, third] = steps.map(({ change }) => change);
  let largest = 0;
  for (let cell = 0; cell < first.length; cell++) {
    const slope = second[cell] / h1;
    const bend = (third[cell] / h2 - slope) / (h1 + h2) - (slope - first[cell] / h0) / (h0 + h1);
    largest = Math.max(largest, Math.abs(bend));
  }
  return (6 * largest) / (h0 + h1 + h2);
}

/** The next change, if the rate goes on as in the last steps. */
export function extrapolated(steps: readonly Step[], length: number): Float64Array | undefined {
  const [last, before] = [steps.at(-1), steps.at(-2)];
  if (!last) return undefined;
  const guess = scaled(last.change, length / last.length);
  if (!before || before.length !== length || last.length !== length) return guess;
  for (let cell = 0; cell < guess.length; cell++)
    guess[cell] += last.change[cell] - before.change[cell];
  return guess;
}

/**
 * Chooses the steps. The problem is linear and its data do not vary, so the errors of all steps
 * commute with its decay: at time t they come to C·Σh³·∂³u/∂t³. Steps of t/n therefore leave every
 * mode, however stiff, within 0.06/n² of its own change, and the fast start needs no small steps.
 * That sets the first try. The estimate itself, in the largest cell, then checks it, and allows longer
 * steps as u settles, since the largest ∂³u/∂t³ never grows.
 */
export class StepControl {
  /** The largest estimate so far, over the largest change in u. */
  errorEstimate = 0;
  private time = 0;
  private largestChange = 0;
  private recent: Step[] = [];
  /** Σh³ and a bound on |∂³u/∂t³|, with `time` as the unit. */
  private cubes = 0;
  private derivative = Infinity;
  private readonly start: Float64Array;

  constructor(
    private readonly stepper: Stepper,
    private readonly u: Float64Array,
    private readonly accuracy: number,
    private readonly onStep: (time: number) => void,
  ) {
    this.start = u.slice();
  }

  /** The steps of the first try from t = 0, with a margin of 2. */
  static stepsFromZero(accuracy: number): number {
    return Math.max(4, Math.ceil(Math.sqrt((2 * ERROR_CONSTANT * WORST_MODE) / accuracy)));
  }

  /** Moves u to a later time. */
  async advanceTo(time: number): Promise<void> {
    const { u, accuracy } = this;
    const share = 1 - this.time / time;
    const rescale = (time / this.time) ** 3;
    const earlierCubes = this.cubes / rescale;
    const bound = rescale < Infinity ? this.derivative * rescale : Infinity;
    const allowedBefore = 0.1 * share * accuracy * this.largestChange;
    const settled =
      bound === 0 ? 1 : Math.sqrt((ERROR_CONSTANT * share ** 3 * bound) / allowedBefore);
    let count = Math.max(
      1,
      Math.ceil(Math.min(StepControl.stepsFromZero(accuracy) * share - 1e-9, settled)),
    );

    const [saved, savedSteps] = [u.slice(), this.recent];
    for (let retries = 0; ; retries++) {
      await this.march(time, count);
      const change = Math.max(this.largestChange, largestDifference(u, this.start));
      const derivative = Math.min(bound, thirdDerivative(this.recent, time));
      const ownCubes = share ** 3 / count ** 2;
      // A change that u cannot hold is no error of the steps.
      const rounding = 1e-13 * u.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
      const relative = (ERROR_CONSTANT * derivative) / (Math.max(change, rounding / accuracy) || 1);
      const estimate = relative * (earlierCubes + ownCubes);
      if (estimate > accuracy && relative * ownCubes > accuracy / 4 && retries < MAX_RETRIES) {
        count = Math.ceil(count * Math.min(4, Math.sqrt((5 * relative * ownCubes) / accuracy)));
        u.set(saved);
        this.recent = savedSteps;
        continue;
      }
      this.errorEstimate = Math.max(this.errorEstimate, estimate);
      [this.time, this.largestChange] = [time, change];
      [this.cubes, this.derivative] = [earlierCubes + ownCubes, derivative];
      return;
    }
  }

  private async march(time: number, count: number): Promise<void> {
    const { u } = this;
    const length = (time - this.time) / count;
    for (let step = 1; step <= count; step++) {
      const change = await this.stepper.sdirk2(u, length, extrapolated(this.recent, length));
      for (let cell = 0; cell < u.length; cell++) u[cell] += change[cell];
      this.recent = [...this.recent.slice(-2), { length, change }];
      this.onStep(time - (count - step) * length);
    }
  }
}
