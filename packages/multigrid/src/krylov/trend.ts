import { LEAST_ERROR } from './stopping.js';

// One lucky step says little about the next, and near 1 a rate says nothing.
const RATES = { least: 0.03, unknown: 0.9, most: 0.99 };

/** A quantity that falls about geometrically from step to step. */
export class Trend {
  last = Infinity;
  private ratios: number[] = [];

  record(value: number): void {
    if (this.last < Infinity) this.ratios = [value / this.last, ...this.ratios.slice(0, 1)];
    this.last = value;
  }

  /** The worse of the last two ratios; a slow one before there is any. */
  get rate(): number {
    const worst = this.ratios.length > 0 ? Math.max(...this.ratios) : RATES.unknown;
    return worst < RATES.most ? Math.max(RATES.least, worst) : RATES.most;
  }

  /** The sum of all values still to come, over the last one. */
  get tail(): number {
    const tail = this.rate / (1 - this.rate);
    // Steps that only stir the last digits of x do not add up.
    return this.last < LEAST_ERROR ? Math.min(1, tail) : tail;
  }
}
