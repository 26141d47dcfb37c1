import type { Engine } from './engine.js';

/** Follows the error that the residual does not show. All sizes are relative. */
export interface Gauge {
  /** To be called before each step. */
  record?(residual: number): void;
  /** May return a cheaper estimate if that is above the tolerance already. */
  error(engine: Engine, residual: number): number;
}

// Fluxes are derivatives of u, and are granted one digit less than it. One that lags far behind u lies
// in u's last digits, where steps gain little, and is granted two.
const FLUX_ALLOWANCE = { usual: 10, lagging: 100 };
const FAR_AHEAD = 1e-3;

/** The error in u, and in what enters and leaves, as the corrections that are still to come. */
export const correctionGauge = (tolerance: number, looksAhead: boolean): Gauge => ({
  error(engine, residual) {
    if (residual === 0) return 0;
    // Only a step shows what a correction does to the fluxes.
    if (engine.iteration.corrections.last === Infinity) return Infinity;
    const correction = engine.iteration.remaining(looksAhead);
    if (!(correction.size <= tolerance)) return correction.size;
    const allowance = FLUX_ALLOWANCE[correction.size < FAR_AHEAD * tolerance ? 'lagging' : 'usual'];
    return Math.max(correction.size, engine.fluxChange(correction) / allowance);
  },
});
