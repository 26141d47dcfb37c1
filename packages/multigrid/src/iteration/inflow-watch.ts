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
 * Sides at 300 and 300.01 fill b with what they have in common, so the residual passes long before
 * the flux between them is right. This follows the inflow from step to step.
 */
export class InflowWatch {
  private last: Reading | null = null;
  private lastSensitivity = 0;

  constructor(
    private readonly measure: () => readonly number[],
    private readonly tolerance: number,
  ) {}

  /** To be called before each step. */
  record(residual: number): void {
    const { last } = this;
    const now = { inflow: this.measure(), residual };
    this.lastSensitivity = last && gains(last, now) ? sensitivity(last, now) : 0;
    this.last = now;
  }

  /** Whether more steps would still change the inflow, and not only by rounding. */
  isUnsettled(residual: number): boolean {
    const { last } = this;
    if (residual === 0) return false;
    if (!last) return true;
    const now = { inflow: this.measure(), residual };
    if (!gains(last, now)) return false;
    const size = now.inflow.reduce((sum, flux) => sum + Math.abs(flux), 0);
    // One step may leave the inflow nearly alone by chance, so the one before it counts too.
    const toCome = residual * Math.max(sensitivity(last, now), this.lastSensitivity);
    return toCome > ALLOWANCE * this.tolerance * size;
  }
}
