import type { Status } from '../types.js';

/** What is known of the present x. All sizes are relative, and each function costs a pass or more. */
export interface Reading {
  readonly iteration: number;
  readonly residual: number;
  /** The size of the last correction, which shows progress that the residual hides. */
  readonly correction: number;
  readonly hasBrokenDown: boolean;
  /** The estimated error, in the measure of the tolerance. */
  error(): number;
  /** The residual that rounding alone can explain. */
  roundingLimit(): number;
}

export interface Goal {
  readonly tolerance: number;
  readonly maxIterations: number;
  /** What must meet the tolerance. */
  readonly covers: 'residual' | 'residual and error' | 'error';
  /** The error cannot be shown to be less than this. */
  readonly leastError: number;
  /** The residual of conjugate gradients need not fall at every step. */
  readonly isAccelerated: boolean;
  /** The iterations for one digit at which a cycle counts as slow, if there is a better one to go on with. */
  readonly patience: number | null;
}

/** `rounding-limit` ends the iteration where float64 keeps the error from falling, and `slow` asks for the better cycle. */
export type Ending = Status | 'slow';

/** Estimates cannot fall much below this. */
export const LEAST_ERROR = 1e-13;

// Iterations without any gain: within the rounding limit, where there is a better cycle, and at all.
const PATIENCE = { rounding: 5, replaceable: 15, last: 100 };

/** When a quantity last fell by a given factor. */
class Descent {
  private level = Infinity;
  private reachedAt?: number;

  constructor(private readonly factor: number) {}

  /** Returns the iterations since then. */
  record(value: number, iteration: number): number {
    if (value < this.factor * this.level) [this.level, this.reachedAt] = [value, iteration];
    return iteration - (this.reachedAt ??= iteration);
  }
}

/** The one place that decides when an iteration ends, and how. */
export class StoppingRule {
  private readonly descents = {
    residual: new Descent(0.9),
    correction: new Descent(0.9),
    digits: new Descent(0.1),
    error: new Descent(0.5),
  };
  private limit = { value: 0, measuredAt: -Infinity };
  private firstResidual = 0;
  private lastResidual = Infinity;

  constructor(private readonly goal: Goal) {}

  /** To be asked before the first step and after each one. Null to go on. */
  judge(reading: Reading): Ending | null {
    const { iteration, residual, correction } = reading;
    const { goal, descents } = this;
    this.firstResidual ||= Math.max(1, residual);
    const hasGrown = !(residual < (goal.isAccelerated ? 1e12 : 1e6) * this.firstResidual);
    // Where a faint leak lets u rise very high, its last digit alone leaves such a residual.
    if (hasGrown && !(residual < Infinity && residual <= reading.roundingLimit()))
      return 'diverged';

    const residualIdle = descents.residual.record(residual, iteration);
    const idle = Math.min(residualIdle, descents.correction.record(correction, iteration));
    const digitIdle = descents.digits.record(correction, iteration);
    const hasPaused =
      residualIdle >= 2 || (!goal.isAccelerated && residual > 0.5 * this.lastResidual);
    this.lastResidual = residual;
    // The limit is generous, and near it conjugate gradients may only be passing over a bump.
    const margin = residualIdle < PATIENCE.rounding ? 8 : 1;
    // A recurrence goes on falling where no true residual can follow.
    const isReady =
      this.passes(residual) ||
      residual < 2 ** -53 ||
      (hasPaused && this.isRounding(reading, margin));
    const ending = isReady ? this.ending(reading, residualIdle) : null;
    if (ending) return ending;

    if (iteration >= goal.maxIterations) return 'max-iterations';
    const isIdle = digitIdle >= (goal.patience ?? 0) || idle >= PATIENCE.replaceable;
    if (goal.patience !== null && this.isSlow(reading, isIdle)) return 'slow';
    if (idle < PATIENCE.last) return null;
    return residual > 10 * this.firstResidual ? 'diverged' : 'stagnated';
  }

  /** Whether a residual passes, or rounding keeps it from passing. */
  accepts(reading: Reading): boolean {
    return this.passes(reading.residual) || this.isRounding(reading, 1);
  }

  private passes(residual: number): boolean {
    return residual <= this.goal.tolerance || this.goal.covers === 'error';
  }

  private ending(reading: Reading, residualIdle: number): Ending | null {
    const { iteration, residual } = reading;
    const { tolerance, covers, leastError } = this.goal;
    const passes = this.passes(residual);
    // With no estimate to vouch for it, an x that fits no better than zero may be anything.
    if (covers === 'residual')
      return passes ? 'converged' : residual < 1 ? 'rounding-limit' : 'stagnated';
    const error = reading.error();
    if (error <= tolerance) return 'converged';
    const errorIdle = this.descents.error.record(error, iteration);
    if (error <= leastError && (errorIdle > 0 || !passes)) return 'rounding-limit';
    const isStuck = residual === 0 || Math.min(errorIdle, residualIdle) >= PATIENCE.rounding;
    // Steps that answer mere rounding in a residual leave a far larger one.
    return isStuck && this.isRounding(reading, 1e-3) ? 'rounding-limit' : null;
  }

  private isSlow(reading: Reading, isIdle: boolean): boolean {
    const { tolerance, covers } = this.goal;
    if (isIdle && covers !== 'residual' && reading.correction > Math.max(tolerance, LEAST_ERROR))
      return true;
    return (isIdle || reading.hasBrokenDown) && !this.isRounding(reading, 1);
  }

  private isRounding({ iteration, residual, roundingLimit }: Reading, margin: number): boolean {
    // The limit changes little once x has its size, so an old value far below the residual serves.
    const { value, measuredAt } = this.limit;
    if (measuredAt < iteration && (margin * residual <= 10 * value || iteration >= measuredAt + 10))
      this.limit = { value: roundingLimit(), measuredAt: iteration };
    return margin * residual <= this.limit.value;
  }
}
