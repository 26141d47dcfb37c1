import { InputError } from '@anisogrid/laurent';
import type { Progress, Result } from '../types.js';
import type { Engine } from './engine.js';
import type { Gauge } from './gauge.js';
import { type Goal, type Reading, StoppingRule } from './stopping.js';
import type { Start } from './unknowns.js';

/** What an iteration may ask of the solver that it runs in. */
export interface Host {
  readonly goal: Goal;
  readonly gauge: Gauge | null;
  /** Set for a matrix, whose definiteness nothing else has settled. */
  readonly mayBeIndefinite: boolean;
  /** Replaces the engine with the most robust one. Null if it is that already. */
  readonly strengthen: (() => Engine) | null;
  clearSolution(): void;
  /** Rounds x as giving it its level will. Null if it has its level. */
  readonly level: (() => void) | null;
}

export type Outcome = Required<
  Pick<Result, 'status' | 'residual' | 'errorEstimate' | 'iterations' | 'history'>
>;

/** Runs a started iteration to its end, and yields after every step. x is then settled. */
export function* iterate(host: Host, first: Engine, start: Start): Generator<Progress, Outcome> {
  const { goal, gauge } = host;
  const rule = new StoppingRule(goal, host.strengthen !== null);
  const reported = (size: number): number => size && size / start.sizeOfB;
  // What the held values have in common must not make the residual pass.
  const strictly = (size: number): number =>
    size && size / Math.min(start.sizeOfB, start.sizeOfLoad);

  const history: number[] = [];
  let engine = first;
  let { sizeOfR } = start;
  for (;;) {
    const { iteration, fullMultigrid } = engine;
    const residual = strictly(sizeOfR);
    const estimatesError = goal.covers !== 'residual';
    const reading: Reading = {
      iteration: history.length,
      residual,
      correction: estimatesError ? iteration.corrections.last : residual,
      hasBrokenDown: iteration.breakdown !== null,
      error: () => (start.isSolved ? 0 : (gauge?.error(engine, residual) ?? 0)),
      // Bounds need no trust.
      isTrusted: () =>
        start.isSolved ||
        residual === 0 ||
        goal.covers === 'error' ||
        engine.isTrusted(goal.tolerance),
      roundingLimit: () => strictly(engine.roundingLimit(0)),
    };
    let verdict = rule.judge(reading);
    if (verdict !== 'continue') sizeOfR = engine.settle() ?? sizeOfR;
    if (verdict === 'strengthen') {
      engine = host.strengthen?.() ?? engine;
      if (!(residual < 1 || (estimatesError && reading.correction < 0.01))) host.clearSolution();
      sizeOfR = engine.iteration.start();
      continue;
    }
    if (verdict !== 'continue') {
      // A solve that was cut short has not been asked for its error yet.
      const isCutShort = verdict !== 'converged' && verdict !== 'rounding-limit';
      const errorEstimate = isCutShort && estimatesError ? reading.error() : undefined;
      if (host.level) {
        host.level();
        sizeOfR = iteration.start();
      }
      verdict = rule.confirm(verdict, {
        residual: reported(sizeOfR),
        roundingLimit: () => reported(engine.roundingLimit(start.datum)),
        sensitivity: () => (start.hasSources && estimatesError ? engine.sensitivity() : 0),
      });
      if (verdict !== 'continue') {
        const reached = { residual: reported(sizeOfR), errorEstimate: errorEstimate ?? rule.error };
        return { status: verdict, ...reached, iterations: history.length, history };
      }
    }

    const isIndefinite = host.mayBeIndefinite && iteration.breakdown === 'operator';
    if (isIndefinite && sizeOfR > 1e3 * engine.roundingLimit(0)) {
      throw new InputError(
        'The matrix is not positive semidefinite: there is a vector v with vᵀAv < 0.',
      );
    }
    gauge?.record?.(residual);
    const startsFull = fullMultigrid && history.length === 0;
    if (startsFull) fullMultigrid();
    sizeOfR = startsFull ? iteration.start() : iteration.step();
    yield { iteration: history.push(reported(sizeOfR)), residual: reported(sizeOfR) };
  }
}
