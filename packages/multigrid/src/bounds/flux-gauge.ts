import type { Course } from '../krylov/iterate.js';
import { LEAST_ERROR } from '../krylov/stopping.js';
import { type FluxBounds, type Prover, relativeWidth } from './flux-bounds.js';

// Bounds are some tens of times wider than the energy of the error.
const USUAL_LOOSENESS = 20;
const MOST_LOOSENESS = 1e4;
// Where no accuracy is asked for, a forest is not worth its cost for bounds that are this close.
const CLOSE_ENOUGH = { small: 1e-6, large: 1e-5 };
// Once a medium is past the caches its forest costs as much as some steps, which may bring crude bounds close enough.
const FOREST_STEPS = { medium: 4, large: 12 };
const GAIN_PER_STEP = 6;
const NODES = { medium: 2e5, large: 1e7 };

/** Follows the bounds on a flux through one solve, and measures them only when they may be close enough. */
export class FluxGauge {
  private bound?: () => FluxBounds;
  private measured: { bounds: FluxBounds; after: number } | null = null;
  private looseness = USUAL_LOOSENESS;
  private roughFlux = Infinity;
  private stepsToWait: number;
  private crudePerResidual = 0;
  private readonly accuracy: number;

  /** `throughput` settles x, and gives the flux through the sides in the units of an iteration's gains. */
  constructor(
    private readonly prover: Prover,
    private readonly throughput: () => number,
    private readonly history: readonly number[],
    accuracy?: number,
  ) {
    const isLarge = prover.nodes > NODES.large;
    this.accuracy = accuracy ?? CLOSE_ENOUGH[isLarge ? 'large' : 'small'];
    this.stepsToWait = FOREST_STEPS[isLarge ? 'large' : 'medium'];
  }

  /** The bounds cannot be shown to be closer than this. */
  get leastWidth(): number {
    return 4 * this.prover.slack;
  }

  error({ gains, corrections, residual }: Course): number {
    // An iteration that does not know its gains is judged by its corrections.
    const energy = (): number =>
      gains.last < Infinity ? (gains.last * gains.tail) / this.roughFlux : corrections.last ** 2;
    const isHopeless = (): boolean => residual > 0 && this.looseness * energy() > this.accuracy;
    if (!isHopeless()) this.roughFlux = this.throughput();
    if (isHopeless()) return this.looseness * energy();
    const crude = this.crudeWidth(residual);
    if (crude !== null) return crude;
    const width = relativeWidth(this.closeBounds());
    // The ratio drifts, and a measure costs less than a step.
    const ratio = width / energy() / 2;
    if (ratio > 1) this.looseness = Math.min(MOST_LOOSENESS, ratio);
    return width;
  }

  /** For an iteration that is ready to end: whether another step is likely to spare the forest. */
  wantsStep({ residual }: Course): boolean {
    this.stepsToWait = Math.min(this.stepsToWait, FOREST_STEPS.medium - 1);
    this.throughput();
    return residual > LEAST_ERROR && (this.crudeWidth(residual) ?? 0) > this.accuracy;
  }

  /** For the settled x at which the iteration has ended. */
  final(): FluxBounds {
    const crude = this.measured?.after === this.history.length ? null : this.prover.crude();
    return crude && relativeWidth(crude) <= this.accuracy ? crude : this.closeBounds();
  }

  /** Null unless they are close enough, or soon will be. */
  private crudeWidth(residual: number): number | null {
    const { prover, accuracy } = this;
    if (this.bound || prover.nodes < NODES.medium) return null;
    let width = this.crudePerResidual * residual;
    if (width <= accuracy) {
      const bounds = prover.crude();
      // A lower bound of 0 does not tell how far off they are.
      width = bounds.lower > 0 ? relativeWidth(bounds) : 1 + accuracy;
      if (width <= accuracy) this.measured = { bounds, after: this.history.length };
      this.crudePerResidual = width / residual;
    }
    return width <= accuracy * GAIN_PER_STEP ** Math.max(0, this.stepsToWait--) ? width : null;
  }

  private closeBounds(): FluxBounds {
    const after = this.history.length;
    if (this.measured?.after === after) return this.measured.bounds;
    this.bound ??= this.prover.plant(this.accuracy) ?? this.prover.crude;
    return (this.measured = { bounds: this.bound(), after }).bounds;
  }
}
