import { InputError } from '@anisogrid/laurent';
import type { Islands } from '../levels/islands.js';
import type { Settings } from '../plan/settings.js';
import type { Progress, Result } from '../types.js';
import type { Engine } from './engine.js';
import type { InflowWatch } from './inflow-watch.js';
import { Monitor, type Remedy } from './monitor.js';

/** What an iteration may ask of the solver that it runs in. */
export interface Host {
  readonly settings: Settings;
  /** Set for a matrix, whose definiteness nothing else has settled. */
  readonly mayBeIndefinite: boolean;
  /** Replaces the engine with one whose cycle runs in float64. */
  useDouble(): Engine;
  islands(): Islands | null;
  clearSolution(): void;
  /** Gives each floating part the mean 0. Null if none floats. */
  readonly centre: (() => void) | null;
  /** Null where the stopping rule alone ends the solve. */
  readonly inflow: InflowWatch | null;
}

export type Outcome = Pick<
  Result,
  'status' | 'residual' | 'errorEstimate' | 'iterations' | 'history'
>;

// How often centring may spoil a finished x.
const MAX_SETBACKS = 20;

/** Runs a started iteration to its end, and yields after every step. */
export function* iterate(
  host: Host,
  first: Engine,
  [sizeOfB, sizeOfR]: readonly [number, number],
): Generator<Progress, Outcome> {
  const { settings } = host;
  const remedies = new Set<Remedy>();
  if (settings.accelerator === 'cg') remedies.add('correct-islands');
  if (first.precision === 'f32') remedies.add('use-double');
  const monitor = new Monitor(settings, remedies);
  const relative = (size: number): number => (sizeOfB === 0 ? 0 : size / sizeOfB);

  const history: number[] = [];
  let engine = first;
  let residual = relative(sizeOfR);
  let errorEstimate: number | undefined;
  let correctedIslands: Islands | null = null;
  let isCentred = false;
  let setbacks = 0;
  for (;;) {
    const { iteration, fullMultigrid, roundingLimit, estimateErrorThoroughly } = engine;
    engine.correctIslands(correctedIslands);
    const verdict = monitor.judge({
      iteration: history.length,
      residual,
      hasBrokenDown: iteration.breakdown !== null,
      estimateError: (thorough) =>
        (errorEstimate = thorough
          ? estimateErrorThoroughly(host.islands())
          : iteration.estimateError()),
      roundingLimit: () => relative(roundingLimit()),
    });

    const goesOn =
      verdict === 'converged' &&
      history.length < settings.maxIterations &&
      host.inflow?.isUnsettled(residual);
    if (verdict === null || goesOn) {
      if (
        host.mayBeIndefinite &&
        iteration.breakdown === 'operator' &&
        residual > 1e3 * relative(roundingLimit())
      ) {
        throw new InputError(
          'The matrix is not positive semidefinite: there is a vector v with vᵀAv < 0.',
        );
      }
      host.inflow?.record(residual);
      const startsFull = fullMultigrid && history.length === 0;
      if (startsFull) fullMultigrid();
      residual = relative(startsFull ? iteration.start() : iteration.step());
      isCentred = false;
      yield { iteration: history.push(residual), residual };
    } else if (verdict === 'correct-islands') {
      correctedIslands = host.islands();
    } else if (verdict === 'use-double') {
      engine = host.useDouble();
      if (!(residual < 1)) host.clearSolution();
      residual = relative(engine.iteration.start());
    } else {
      let status = verdict;
      if (host.centre && !isCentred) {
        // Moving a part changes the rounding of x, and the status must hold for the x returned.
        host.centre();
        isCentred = true;
        residual = relative(iteration.start());
        const bound = verdict === 'rounding-limit' ? relative(roundingLimit()) : settings.tolerance;
        if (
          (verdict === 'converged' || verdict === 'rounding-limit') &&
          residual > bound &&
          setbacks++ < MAX_SETBACKS
        ) {
          monitor.startAfresh(history.length);
          continue;
        }
        if (setbacks > MAX_SETBACKS) status = 'stagnated';
      }
      const estimate = settings.stop === 'error' && {
        errorEstimate: residual === 0 ? 0 : errorEstimate,
      };
      return { status, residual, ...estimate, iterations: history.length, history };
    }
  }
}
