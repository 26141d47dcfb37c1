import type { Engine } from './engine.js';

/** Follows the error that the residual does not show. All sizes are relative. */
export interface Gauge {
  /** To be called before each step. */
  record?(residual: number): void;
  /** May return a cheaper estimate if that is above the tolerance already. */
  error(engine: Engine, residual: number): number;
}

// Fluxes are derivatives of u, and are granted one digit less than it.
const FLUX_ALLOWANCE = 10;

/** The error in u, and in what enters and leaves, as the corrections that are still to come. */
export const correctionGauge = (tolerance: number, looksAhead: boolean): Gauge => ({
  error(engine, residual) {
    if (residual === 0) return 0;
    // Only a step shows what a correction does to the fluxes.
    if (engine.iteration.corrections.last === Infinity) return Infinity;
    const correction = engine.iteration.remaining(looksAhead);
    if (!(correction.size <= tolerance)) return correction.size;
    return Math.max(correction.size, engine.fluxChange(correction) / FLUX_ALLOWANCE);
  },
});
