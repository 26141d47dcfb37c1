import { copy, Grid, runOnce } from '@anisogrid/grid/internal';
import type { View } from '@anisogrid/simd/internal';
import { assign, type Formula, sizesOf } from '../system/vectors.js';
import type { Progress } from '../types.js';
import type { Stepper } from './stepper.js';

/** The diagonal of Alexander's two-stage method, which makes it L-stable and of second order. */
const GAMMA = 1 - Math.SQRT1_2;
// A step multiplies a mode that decays like e^(−z) by a factor that is off by at most this times z³.
const ERROR_CONSTANT = GAMMA * (1 - GAMMA) - 1 / 6;
// The greatest value of z³·e^(−z)/(1 − e^(−z)): a mode's error over its change, times the steps squared.
const WORST_MODE = 1.43;
const MAX_RETRIES = 3;

/** A way through time. */
export interface Marcher {
  /** Moves u to a later time. */
  advanceTo(time: number, wantsFlows: boolean): Generator<Progress, void>;
  /** The largest estimate so far, over the largest change in u. */
  readonly errorEstimate: number | null;
}

/** One backward Euler step to each time. */
export function eulerSteps(stepper: Stepper, onStep: (time: number) => void): Marcher {
  const { grid } = stepper;
  const change = grid.field('f64');
  stepper.remainder = grid.field('f64');
  let [reached, lastSpeed] = [0, Infinity];
  /** The next change per time, over the last change, if u goes on slowing down as it has. */
  let trend = 0;
  return {
    errorEstimate: null,
    *advanceTo(time, wantsFlows) {
      const length = time - reached;
      stepper.begin(reached, time, time);
      const guess = trend > 0 ? [[trend * length, change]] : [];
      yield* stepper.euler(length, time, change, guess, wantsFlows);
      const speed = sizesOf(grid, [change]).gross / length;
      trend = Math.min(1, speed / lastSpeed) / length;
      [reached, lastSpeed] = [time, speed];
      onStep(time);
    },
  };
}

interface Step {
  readonly length: number;
  readonly change: View;
}

/** The largest |∂³u/∂t³|·unit³, by divided differences over three steps. */
function thirdDerivative(grid: Grid, steps: readonly Step[], unit: number): number {
  if (steps.length < 3) return Infinity;
  const [h0, h1, h2] = steps.map(({ length }) => length / unit);
  const weights = [1 / h0 / (h0 + h1), -(1 / (h1 + h2) + 1 / (h0 + h1)) / h1, 1 / h2 / (h1 + h2)];
  return (
    (6 * sizesOf(grid, ...steps.map(({ change }, k) => [weights[k], change])).most) / (h0 + h1 + h2)
  );
}

/** The next change, if the rate goes on as in the last steps. */
function extrapolated(steps: readonly Step[], length: number): Formula {
  const [last, before] = [steps.at(-1), steps.at(-2)];
  if (!last) return [];
  if (before?.length !== length || last.length !== length)
    return [[length / last.length, last.change]];
  return [
    [2, last.change],
    [-1, before.change],
  ];
}

/**
 * Chooses the steps. The problem is linear and its data do not vary, so the errors of all steps
 * commute with its decay: at time t they come to C·Σh³·∂³u/∂t³. Steps of t/n therefore leave every
 * mode, however stiff, within 0.06/n² of its own change, and the fast start needs no small steps.
 * That sets the first try. The estimate itself, in the largest cell, then checks it, and allows longer
 * steps as u settles, since the largest ∂³u/∂t³ never grows.
 */
export class StepControl implements Marcher {
  errorEstimate = 0;
  private time = 0;
  private largestChange = 0;
  private recent: Step[] = [];
  /** Σh³ and a bound on |∂³u/∂t³|, with `time` as the unit. */
  private cubes = 0;
  private derivative = Infinity;
  /** u at first and at the last time, and room for three steps. */
  private readonly start: View;
  private readonly saved: View;
  private readonly changes: readonly View[];

  constructor(
    private readonly stepper: Stepper,

    private readonly accuracy: number,
    private readonly onStep: (time: number) => void,
  ) {
    const { grid, u } = stepper;
    [this.start, this.saved, ...this.changes] = Array.from({ length: 5 }, () => grid.field('f64'));
    runOnce(copy(grid, this.start, u));
  }

  /** The steps of the first try from t = 0, with a margin of 2. */
  static stepsFromZero(accuracy: number): number {
    return Math.max(4, Math.ceil(Math.sqrt((2 * ERROR_CONSTANT * WORST_MODE) / accuracy)));
  }

  *advanceTo(time: number): Generator<Progress, void> {
    const { stepper, accuracy, saved } = this;
    const { grid, u, state } = stepper;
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

    runOnce(copy(grid, saved, u));
    for (let retries = 0; ; retries++) {
      yield* this.march(time, count);
      const change = Math.max(this.largestChange, sizesOf(grid, [u], [-1, this.start]).most);
      const derivative = Math.min(bound, thirdDerivative(grid, this.recent, time));
      const ownCubes = share ** 3 / count ** 2;
      // A change that u cannot hold is no error of the steps.
      const rounding = 1e-13 * sizesOf(grid, [u]).most;
      const relative = (ERROR_CONSTANT * derivative) / (Math.max(change, rounding / accuracy) || 1);
      const estimate = relative * (earlierCubes + ownCubes);
      if (estimate > accuracy && relative * ownCubes > accuracy / 4 && retries < MAX_RETRIES) {
        count = Math.max(
          3,
          Math.ceil(count * Math.min(4, Math.sqrt((5 * relative * ownCubes) / accuracy))),
        );
        runOnce(copy(grid, u, saved));
        [stepper.state, this.recent] = [state, []];
        continue;
      }
      this.errorEstimate = Math.max(this.errorEstimate, estimate);
      [this.time, this.largestChange] = [time, change];
      [this.cubes, this.derivative] = [earlierCubes + ownCubes, derivative];
      return;
    }
  }

  private *march(time: number, count: number): Generator<Progress, void> {
    const { stepper } = this;
    const { grid, u, before, spare: anchor } = stepper;
    const length = (time - this.time) / count;
    // Both stages have one matrix.
    const span = GAMMA * length;
    for (let step = 1; step <= count; step++) {
      const kept = this.recent.slice(-2);
      const change = this.changes.find((view) => kept.every((own) => own.change !== view)) as View;
      const end = time - (count - step) * length;
      const guess = extrapolated(kept, length).map((term) => [GAMMA, ...term]);
      const { state } = stepper;
      yield* stepper.euler(span, end - length + span, change, guess, false);
      assign(grid, anchor, [before], [(1 - GAMMA) / GAMMA, change]);
      runOnce(copy(grid, u, before));
      stepper.state = state;
      yield* stepper.stage(span, end, anchor, [[1 / GAMMA, change]], step === count);
      assign(grid, change, [u], [-1, before]);
      this.recent = [...kept, { length, change }];
      this.onStep(end);
    }
  }
}
