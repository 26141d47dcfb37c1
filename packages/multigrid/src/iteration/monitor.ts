import type { Settings } from '../plan/settings.js';
import type { Status } from '../types.js';

/** What the monitor may ask about the present x. The last two cost a pass over the grid. */
export interface Observation {
  readonly iteration: number;
  readonly residual: number;
  readonly hasBrokenDown: boolean;
  estimateError(): number;
  /** The relative residual that rounding alone can explain. */
  roundingLimit(): number;
}

// Iterations without a tenth of progress, after which...
const PAUSE = 2; // ...the rounding limit is looked at,
const FLOAT32_PATIENCE = 12; // ...float32 is suspected,
const PLATEAU = 30; // ...an error estimate has stalled for good,
const PATIENCE = 100; // ...and the iteration is given up.

const DIVERGED_GROWTH = 1e12;
// Error estimates cannot fall much below the first. Above the second, a stalled one is a failure.
const LEAST_ERROR = 1e-13;
const ACCEPTABLE_ERROR = 1e-6;

/** Decides when an iteration has ended, and how. */
export class Monitor {
  private best = { residual: Infinity, error: Infinity };
  private progressedAt = 0;
  private firstResidual = 0;
  private limit = { value: 0, measuredAt: -Infinity };

  constructor(
    private readonly settings: Settings,
    private isMixed: boolean,
  ) {}

  /** Null to go on; `use-double` to go on with a cycle in float64. */
  judge(observation: Observation): Status | 'use-double' | null {
    const { iteration, residual } = observation;
    const { tolerance, stop, maxIterations, accelerator } = this.settings;
    if (residual === 0) return 'converged';
    this.firstResidual ||= Math.max(1, residual);
    const growth = accelerator === 'cg' ? DIVERGED_GROWTH : Math.sqrt(DIVERGED_GROWTH);
    if (!(residual < growth * this.firstResidual)) return this.suspectFloat32(iteration) ?? 'diverged';

    const error = stop === 'error' ? observation.estimateError() : 0;
    if (residual <= tolerance && error <= tolerance) return 'converged';
    if (residual < 0.9 * this.best.residual) [this.best.residual, this.progressedAt] = [residual, iteration];
    if (error < 0.9 * this.best.error) [this.best.error, this.progressedAt] = [error, iteration];
    const stalledFor = iteration - this.progressedAt;

    const isRounding = stalledFor >= PAUSE && this.isAtRoundingLimit(observation);
    if (isRounding && error <= Math.max(tolerance, LEAST_ERROR)) return 'rounding-limit';
    if (iteration >= maxIterations) return 'max-iterations';
    if (stalledFor >= FLOAT32_PATIENCE || (observation.hasBrokenDown && !this.isAtRoundingLimit(observation))) {
      const verdict = this.suspectFloat32(iteration);
      if (verdict) return verdict;
    }
    if (isRounding && stalledFor >= PLATEAU) return error <= ACCEPTABLE_ERROR ? 'rounding-limit' : 'stagnated';
    if (stalledFor < PATIENCE) return null;
    return residual > 10 * this.firstResidual ? 'diverged' : 'stagnated';
  }

  private suspectFloat32(iteration: number): 'use-double' | null {
    if (!this.isMixed) return null;
    this.isMixed = false;
    this.best = { residual: Infinity, error: Infinity };
    this.progressedAt = iteration;
    return 'use-double';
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
