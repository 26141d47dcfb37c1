import type { Gauge } from './gauge.js';

// Fluxes are derivatives of u, and the residual of a fine grid says little about their last digits.
const ALLOWANCE = 100;

interface Reading {
  readonly inflow: readonly number[];
  readonly residual: number;
}

const gains = (before: Reading, after: Reading): boolean => after.residual < 0.9 * before.residual;

/** How far a step has moved the inflow, for each unit of the residual that it removed. */
const sensitivity = (before: Reading, after: Reading): number =>
  after.inflow.reduce((sum, flux, side) => sum + Math.abs(flux - before.inflow[side]), 0) /
  (before.residual - after.residual);

/**
 * The error in the inflow, for an iteration that estimates no error in u: how far the last steps moved
 * it, in proportion to the residual that is left.
 */
export class InflowWatch implements Gauge {
  private last: Reading | null = null;
  private lastSensitivity = 0;

  constructor(private readonly measure: () => readonly number[]) {}

  /** To be called before each step. */
  record(residual: number): void {
    const { last } = this;
    const now = { inflow: this.measure(), residual };
    this.lastSensitivity = last && gains(last, now) ? sensitivity(last, now) : 0;
    this.last = now;
  }

  /** 0 once more steps would change the inflow only by rounding. */
  error(_engine: unknown, residual: number): number {
    const { last } = this;
    if (residual === 0) return 0;
    if (!last) return Infinity;
    const now = { inflow: this.measure(), residual };
    if (!gains(last, now)) return 0;
    const size = now.inflow.reduce((sum, flux) => sum + Math.abs(flux), 0);
    // One step may leave the inflow nearly alone by chance, so the one before it counts too.
    const toCome = residual * Math.max(sensitivity(last, now), this.lastSensitivity);
    return toCome && toCome / (ALLOWANCE * size);
  }
}
