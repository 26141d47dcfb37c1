import { LEAST_ERROR } from './stopping.js';

// Near 1 a rate says nothing.
const RATES = { unknown: 0.9, most: 0.99 };

/** A quantity that falls about geometrically from step to step. */
export class Trend {
  last = Infinity;
  private ratios: number[] = [];

  /** One lucky step says little about the next, so no rate below `leastRate` is believed. */
  constructor(private readonly leastRate: number) {}

  record(value: number): void {
    if (this.last < Infinity) this.ratios = [value / this.last, ...this.ratios.slice(0, 1)];
    this.last = value;
  }

  /** The worse of the last two ratios; a slow one before there is any. */
  get rate(): number {
    const worst = this.ratios.length > 0 ? Math.max(...this.ratios) : RATES.unknown;
    return worst < RATES.most ? Math.max(this.leastRate, worst) : RATES.most;
  }

  /** The sum of all values still to come, over the last one. */
  get tail(): number {
    const tail = this.rate / (1 - this.rate);
    // Steps that only stir the last digits of x do not add up.
    return this.last < LEAST_ERROR ? Math.min(1, tail) : tail;
  }
}
