// Fluxes are derivatives of u, and the residual of a fine grid says little about their last digits.
const ALLOWANCE = 100;

/**
 * Sides at 300 and 300.01 fill b with what they have in common, so the residual passes long before
 * the flux between them is right. This follows the inflow from step to step.
 */
export class InflowWatch {
  private last: { inflow: readonly number[]; residual: number } | null = null;

  constructor(
    private readonly measure: () => readonly number[],
    private readonly tolerance: number,
  ) {}

  /** To be called before each step. */
  record(residual: number): void {
    this.last = { inflow: this.measure(), residual };
  }

  /** Whether more steps would still change the inflow, and not only by rounding. */
  isUnsettled(residual: number): boolean {
    const { last } = this;
    if (residual === 0) return false;
    if (!last) return true;
    const rate = residual / last.residual;
    if (!(rate < 0.9)) return false;
    let [change, size] = [0, 0];
    this.measure().forEach((flux, side) => {
      change += Math.abs(flux - last.inflow[side]);
      size += Math.abs(flux);
    });
    // The changes still to come form a geometric series.
    return (change * rate) / (1 - rate) > ALLOWANCE * this.tolerance * size;
  }
}
