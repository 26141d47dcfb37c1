import type { Settings } from '../plan/settings.js';
import type { Status } from '../types.js';

/** What is known of the present x. All sizes are relative, and each function costs a pass or more. */
export interface Reading {
  readonly iteration: number;
  readonly residual: number;
  /** The size of the last correction, which shows progress that the residual hides. */
  readonly correction: number;
  readonly hasBrokenDown: boolean;
  /** The estimated error in all that the tolerance covers beside the residual; 0 if that is nothing. */
  error(): number;
  /** False if an error may remain that the cycle cannot see. */
  isTrusted(): boolean;
  /** The residual that rounding alone can explain. */
  roundingLimit(): number;
}

/** What is known of u in the form in which it is returned. */
export interface FinalReading extends Pick<Reading, 'residual' | 'roundingLimit'> {
  /** How far rounding the sources to float64 can move u. */
  sensitivity(): number;
}

export interface Goal extends Pick<
  Settings,
  'tolerance' | 'maxIterations' | 'accelerator' | 'isStudy'
> {
  /** What must meet the tolerance. */
  readonly covers: 'residual' | 'residual and error' | 'error';
  /** The error cannot be shown to be less than this. */
  readonly leastError: number;
}

/** To `strengthen` is to go on with the most robust cycle. It is asked for at most once. */
export type Verdict = Status | 'continue' | 'strengthen';

/** Estimates cannot fall much below this. */
export const LEAST_ERROR = 1e-13;
/** Where rounding leaves more than this, u is not called right. */
export const ACCEPTABLE_ERROR = 1e-5;

const PATIENCE = {
  /** Iterations for one digit, before a cycle counts as slow. */
  automatic: 6,
  named: 15,
  /** Iterations without any gain, within the rounding limit and above it. */
  rounding: 8,
  last: 100,
};
const DIVERGED_GROWTH = { none: 1e6, cg: 1e12 };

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

const freshDescents = (): Record<'residual' | 'correction' | 'digits' | 'error', Descent> => ({
  residual: new Descent(0.9),
  correction: new Descent(0.9),
  digits: new Descent(0.1),
  error: new Descent(0.5),
});

/** The one place that decides when a solve ends, and with which status. */
export class StoppingRule {
  /** The last estimate that was asked for. */
  error = Infinity;

  private descents = freshDescents();
  private limit = { value: 0, measuredAt: -Infinity };
  private firstResidual = 0;
  private lastResidual = Infinity;

  constructor(
    private readonly goal: Goal,
    private canStrengthen: boolean,
  ) {}

  /** To be asked before the first step, after each one, and after strengthening. */
  judge(reading: Reading): Verdict {
    const { iteration, residual, correction } = reading;
    const { maxIterations, accelerator } = this.goal;
    this.firstResidual ||= Math.max(1, residual);
    if (!(residual < DIVERGED_GROWTH[accelerator] * this.firstResidual))
      return this.strengthenOr('diverged');

    const { descents } = this;
    const residualIdle = descents.residual.record(residual, iteration);
    const idle = Math.min(residualIdle, descents.correction.record(correction, iteration));
    const digitIdle = descents.digits.record(correction, iteration);
    const hasPaused =
      residualIdle >= 2 || (accelerator === 'none' && residual > 0.5 * this.lastResidual);
    this.lastResidual = residual;

    // The limit is generous, and near it conjugate gradients may only be passing over a bump.
    const margin = residualIdle < PATIENCE.rounding ? 8 : 1;
    const isReady = this.passes(residual) || (hasPaused && this.isRounding(reading, margin));
    const ending = isReady ? this.ending(reading, idle) : null;
    if (ending) return ending;
    if (iteration >= maxIterations) return 'max-iterations';
    if (this.canStrengthen && this.isInTrouble(reading, idle, digitIdle))
      return this.strengthenOr('continue');
    if (idle < PATIENCE.last) return 'continue';
    return residual > 10 * this.firstResidual ? 'diverged' : 'stagnated';
  }

  /** Giving u its level rounds it anew, and a status must hold for the u that is returned. */
  confirm(status: Status, reading: FinalReading): Status | 'continue' {
    if (status !== 'converged' && status !== 'rounding-limit') return status;
    const passes = this.passes(reading.residual);
    if (!passes && reading.residual > reading.roundingLimit()) return 'continue';
    const sensitivity = reading.sensitivity();
    if (sensitivity > ACCEPTABLE_ERROR) this.error = Math.max(this.error, sensitivity);
    return passes && this.error <= this.goal.tolerance ? 'converged' : 'rounding-limit';
  }

  private passes(residual: number): boolean {
    return residual <= this.goal.tolerance || this.goal.covers === 'error';
  }

  /** For a residual that passes, or that rounding keeps from passing. Null to go on. */
  private ending(reading: Reading, idle: number): Verdict | null {
    const { iteration, residual } = reading;
    const { tolerance, covers, leastError } = this.goal;
    const passes = this.passes(residual);
    this.error = reading.error();
    if (covers === 'residual') {
      if (passes) return this.error <= tolerance ? 'converged' : null;
      // With no estimate to vouch for it, an x that fits no better than zero may be anything.
      return residual < 1 ? 'rounding-limit' : 'stagnated';
    }

    const errorIdle = this.descents.error.record(this.error, iteration);
    const isMet = this.error <= tolerance;
    const isSpent = this.error <= leastError && (errorIdle > 0 || !passes);
    const isStuck =
      (residual === 0 || Math.min(errorIdle, idle) >= PATIENCE.rounding) &&
      this.isRounding(reading, 1);
    if (!isMet && !isSpent && !isStuck) return null;
    if (!reading.isTrusted()) return this.strengthenOr(isStuck ? 'stagnated' : null);
    if (isMet || isSpent) return isMet && passes ? 'converged' : 'rounding-limit';
    // A flux may be lost in the last digits of a u that is right.
    const isUsable = this.error <= ACCEPTABLE_ERROR || reading.correction <= LEAST_ERROR;
    return this.strengthenOr(isUsable ? 'rounding-limit' : 'stagnated');
  }

  private isInTrouble(reading: Reading, idle: number, digitIdle: number): boolean {
    const { tolerance, covers, isStudy } = this.goal;
    // A named cycle may be slow by nature, and is left alone unless it stands still or is blind.
    const isSlow = isStudy
      ? idle >= PATIENCE.named || (digitIdle === PATIENCE.named && !reading.isTrusted())
      : digitIdle >= PATIENCE.automatic;
    if (isSlow && covers !== 'residual' && reading.correction > Math.max(tolerance, LEAST_ERROR))
      return true;
    return (isSlow || reading.hasBrokenDown) && !this.isRounding(reading, 1);
  }

  private isRounding({ iteration, residual, roundingLimit }: Reading, margin: number): boolean {
    // The limit changes little once x has its size, so an old value far below the residual serves.
    const { value, measuredAt } = this.limit;
    if (measuredAt < iteration && (residual <= 10 * value || iteration >= measuredAt + 10))
      this.limit = { value: roundingLimit(), measuredAt: iteration };
    return margin * residual <= this.limit.value;
  }

  private strengthenOr<Otherwise>(otherwise: Otherwise): 'strengthen' | Otherwise {
    if (!this.canStrengthen) return otherwise;
    this.canStrengthen = false;
    this.descents = freshDescents();
    this.lastResidual = Infinity;
    this.limit = { value: 0, measuredAt: -Infinity };
    return 'strengthen';
  }
}
