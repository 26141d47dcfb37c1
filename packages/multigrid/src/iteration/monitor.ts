import type { Settings } from '../plan/settings.js';
import type { Status } from '../types.js';

/** What the monitor may ask about the present x. The functions cost a pass over the grid. */
export interface Observation {
  readonly iteration: number;
  readonly residual: number;
  readonly hasBrokenDown: boolean;
  /** With `thorough`, the estimate covers the fluxes and what the cycle cannot see. */
  estimateError(thorough: boolean): number;
  /** The relative residual that rounding alone can explain. */
  roundingLimit(): number;
}

/** What can be changed in an iteration that is in trouble. */
export type Remedy = 'correct-islands' | 'use-double';

// Iterations without a tenth of progress, after which...
const PAUSE = 2; // ...the rounding limit is looked at,
const LONG_PAUSE = 8; // ...any residual within it has stalled,
const FLOAT32_PATIENCE = 15; // ...float32 is suspected,
const PLATEAU = 30; // ...an error estimate has stalled for good,
const PATIENCE = 100; // ...and the iteration is given up.

// An iteration that needs more than this for one digit, or whose residual jumps, may be held up by islands.
const SLOW_DIGIT = 8;

const DIVERGED_GROWTH = { none: 1e6, cg: 1e12 };
// Error estimates cannot fall much below the first. Above the second, a stalled one is a failure.
const LEAST_ERROR = 1e-13;
const ACCEPTABLE_ERROR = 1e-6;

/** Decides when an iteration has ended, and how. */
export class Monitor {
  private best = { residual: Infinity, error: Infinity };
  private last = { residual: Infinity, iteration: 0 };
  private progressedAt = 0;
  private digit = { residual: Infinity, gainedAt: 0 };
  private firstResidual = 0;
  private isThorough = false;
  private limit = { value: 0, measuredAt: -Infinity };

  constructor(
    private readonly settings: Settings,
    private readonly remedies: Set<Remedy>,
  ) {}

  /** Null to go on. After a remedy, the same iteration is judged again. */
  judge(observation: Observation): Status | Remedy | null {
    const { iteration, residual } = observation;
    const { tolerance, stop, maxIterations, accelerator } = this.settings;
    if (residual === 0) return 'converged';
    this.firstResidual ||= Math.max(1, residual);
    if (!(residual < DIVERGED_GROWTH[accelerator] * this.firstResidual))
      return this.offer('use-double', iteration) ?? 'diverged';

    const error = stop === 'error' ? observation.estimateError(this.isThorough) : 0;
    if (residual < 0.9 * this.best.residual)
      [this.best.residual, this.progressedAt] = [residual, iteration];
    if (error < 0.9 * this.best.error) [this.best.error, this.progressedAt] = [error, iteration];
    if (residual < 0.1 * this.digit.residual) this.digit = { residual, gainedAt: iteration };
    const stalledFor = iteration - this.progressedAt;
    const hasPaused =
      stalledFor >= PAUSE ||
      (accelerator === 'none' &&
        residual > 0.5 * this.last.residual &&
        iteration > this.last.iteration);
    const hasRisen = iteration > 1 && residual > 2 * this.last.residual;
    this.last = { residual, iteration };
    // The limit is generous, and near it conjugate gradients may only be passing over a bump.
    const isRounding =
      hasPaused &&
      this.isAtRoundingLimit(observation) &&
      (stalledFor >= LONG_PAUSE || 8 * residual <= this.limit.value);

    const hasConverged = residual <= tolerance && error <= tolerance;
    if (
      hasConverged ||
      (isRounding && error <= Math.max(tolerance, LEAST_ERROR)) ||
      (isRounding && stalledFor >= PLATEAU)
    ) {
      if (stop === 'error' && !this.isThorough) {
        this.isThorough = true;
        this.best.error = Infinity;
        return this.judge(observation);
      }
      if (hasConverged) return 'converged';
      // An x that fits no better than zero may be anything: the system is singular to rounding.
      return error <= ACCEPTABLE_ERROR && residual < 1 ? 'rounding-limit' : 'stagnated';
    }
    if (iteration >= maxIterations) return 'max-iterations';

    const needsIslands =
      this.isThorough || hasRisen || iteration - this.digit.gainedAt > SLOW_DIGIT;
    const needsDouble =
      stalledFor >= FLOAT32_PATIENCE ||
      (observation.hasBrokenDown && !this.isAtRoundingLimit(observation));
    const remedy =
      (needsIslands && this.offer('correct-islands', iteration)) ||
      (needsDouble && this.offer('use-double', iteration));
    if (remedy) return remedy;
    if (stalledFor < PATIENCE) return null;
    return residual > 10 * this.firstResidual ? 'diverged' : 'stagnated';
  }

  /** Forgets what was known of x and of the progress so far. */
  startAfresh(iteration: number): void {
    this.best = { residual: Infinity, error: Infinity };
    this.last = { residual: Infinity, iteration };
    this.limit = { value: 0, measuredAt: -Infinity };
    this.progressedAt = iteration;
  }

  private offer(remedy: Remedy, iteration: number): Remedy | null {
    if (!this.remedies.delete(remedy)) return null;
    this.startAfresh(iteration);
    return remedy;
  }

  private isAtRoundingLimit({ iteration, residual, roundingLimit }: Observation): boolean {
    // The limit changes little once x has its size, so an old value can rule it out.
    const { value, measuredAt } = this.limit;
    if (measuredAt < iteration && (residual <= 10 * value || iteration >= measuredAt + 10)) {
      this.limit = { value: roundingLimit(), measuredAt: iteration };
    }
    return residual <= this.limit.value;
  }
}
