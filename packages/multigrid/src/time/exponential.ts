// One step to each stop, however stiff the problem and whatever has just jumped.
//
// A backward Euler step of length τ multiplies a mode that decays like e^(−z) in a step h by
// w = 1/(1 + γz), where γ = τ/h. Call that map W, and the first such step's change d. The exact u at h
// is what one more Euler step makes of u + q(W)·d, with q(w) = (w − e^(−z))/(w·(1 − w)). On [0, 1] q is
// smooth, so a polynomial of low degree serves, and each degree costs one solve with the same matrix.
import { copy, runOnce } from '@anisogrid/grid/internal';
import type { View } from '@anisogrid/simd/internal';
import { assign, sizesOf } from '../system/vectors.js';
import type { Progress } from '../types.js';
import type { Marcher } from './step-control.js';
import type { Stepper } from './stepper.js';

// The degree that is needed is about 1.4/γ. It is more where a front runs like a wave, and halving helps there.
const MAX_DEGREE_BY_GAMMA = 3;
const MAX_HALVINGS = 10;
/** The share of the accuracy that one step may use. */
const SHARE = 1 / 8;
// A span within this factor of the best costs fewer solves than a new matrix is worth.
const KEPT_SPAN = 1.4;

/** Chebyshev's points on (0, 1], from 1 down. */
const SAMPLES = Array.from({ length: 256 }, (_, k) => Math.cos((Math.PI * k) / 512) ** 2);

/**
 * Newton's form of q at Leja's points, each of which is where the error may be largest. With a term,
 * `rest` bounds what all later ones add to u, over the size of that term's vector.
 */
function* newtonTerms(gamma: number): Generator<Record<'node' | 'factor' | 'rest', number>, void> {
  let points = SAMPLES.map((w) => ({
    w,
    weight: w,
    difference: w === 1 ? 1 / gamma - 1 : (w - Math.exp((1 - 1 / w) / gamma)) / (w * (1 - w)),
  }));
  for (let degree = 0; degree <= MAX_DEGREE_BY_GAMMA / gamma; degree++) {
    const { w: node, difference: factor } = points.reduce((a, b) => (b.weight > a.weight ? b : a));
    points = points.filter(({ w }) => w !== node);
    const rest = Math.max(...points.map(({ w, difference }) => w * Math.abs(difference - factor)));
    yield { node, factor, rest };
    for (const point of points) {
      point.weight *= Math.abs(point.w - node);
      point.difference = (point.difference - factor) / (point.w - node);
    }
  }
}

/** Steps by the exponential of the matrix. The data must be linear in time between two stops. */
export class ExponentialSteps implements Marcher {
  errorEstimate = 0;
  private time = 0;
  private largestChange = 0;
  private span = 0;
  private readonly views: readonly View[];

  constructor(
    private readonly stepper: Stepper,
    private readonly accuracy: number,
    private readonly lastTime: number,
    private readonly onStep: (time: number) => void,
  ) {
    const { grid, u } = stepper;
    this.views = Array.from({ length: 5 }, () => grid.field('f64'));
    runOnce(copy(grid, this.views[0], u));
  }

  /** The γ that needs the least degree. */
  static gammaFor(accuracy: number): number {
    return 1 / (1 - 1.4 * Math.log10(SHARE * accuracy));
  }

  *advanceTo(time: number, wantsFlows: boolean, halvings = 0): Generator<Progress, void> {
    const { stepper } = this;
    const { grid, u } = stepper;
    const [start, saved, sum, term] = this.views;
    const length = time - this.time;
    const best = ExponentialSteps.gammaFor(this.accuracy) * length;
    if (!(this.span < KEPT_SPAN * best && best < KEPT_SPAN * this.span)) this.span = best;
    stepper.begin(this.time, time, this.time + length / 2);

    if (this.span > stepper.longestSpan) {
      yield* stepper.euler(length, time, term, [], wantsFlows);
    } else {
      runOnce(copy(grid, saved, u));
      const estimate = yield* this.expand(length);
      runOnce(copy(grid, u, saved));
      if (estimate > SHARE * this.accuracy && halvings < MAX_HALVINGS) {
        yield* this.advanceTo(this.time + length / 2, false, halvings + 1);
        return yield* this.advanceTo(time, wantsFlows, halvings + 1);
      }
      this.errorEstimate = Math.max(this.errorEstimate, estimate);
      assign(grid, term, [saved], [sum]);
      yield* stepper.stage(this.span, time, term, [[sum]], wantsFlows);
    }
    this.largestChange = Math.max(this.largestChange, sizesOf(grid, [u], [-1, start]).most);
    this.time = time;
    this.onStep(time);
  }

  /** sum = q(W)·d. It spoils u, and returns the estimate of the error. */
  private *expand(length: number): Generator<Progress, number> {
    const { stepper, accuracy, span } = this;
    const { grid, u, state } = stepper;
    const [, , sum, term, next] = this.views;
    // Errors that are small beside each step's change, or beside its share of the whole run's, stay so.
    // A change that u cannot hold is no error of the steps.
    const floor = Math.max(
      (this.largestChange * length) / this.lastTime,
      (1e-13 * sizesOf(grid, [u]).most) / accuracy,
    );
    let [degree, last, estimate, first] = [0, 0, Infinity, 0];
    for (const { node, factor, rest } of newtonTerms(span / length)) {
      if (degree === 0) {
        yield* stepper.euler(span, this.time + span, term, [], false);
        assign(grid, sum, [factor, term]);
      } else {
        // The first node is 1, so after a second true step the data's own slope has dropped out.
        if (degree === 1) yield* stepper.euler(span, this.time + 2 * span, next, [[term]], false);
        else yield* stepper.damp(span, term, next);
        assign(grid, term, [next], [-last, term]);
        assign(grid, sum, [sum], [factor, term]);
      }
      const size = sizesOf(grid, [term]).most;
      first ||= size;
      const change = Math.max(first, sizesOf(grid, [sum]).most);
      estimate = size && (rest * size) / Math.max(change, floor);
      last = node;
      if (degree++ > 0 && estimate <= SHARE * accuracy) break;
    }
    stepper.state = state;
    return estimate;
  }
}
