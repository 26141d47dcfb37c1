import { PreciseProduct } from '@anisogrid/toeplitz';
import { conjugateGradients, type SearchSpace, type Step } from '../krylov/conjugate-gradients.js';
import type { Iteration } from '../krylov/iteration.js';
import type { Settings } from '../plan/settings.js';
import type { WideCycle } from './cycle.js';
import { dot, largestOf, mix, type Parts } from './vectors.js';

// A plain product serves while it moves u by less than this many tolerances, and the residual by less than its inverse.
const PLAIN_ERROR = 4;

/** The vectors of Ax = b for a wide matrix, as the solver's iteration moves them. */
export class WideIteration implements Iteration, SearchSpace {
  /** The share of u that the products' own rounding may have cost, which no residual shows. */
  lost = 0;
  private readonly r: Parts;
  private readonly z: Parts;
  private readonly p: Parts;
  /** A·p. */
  private readonly image: Parts;
  private readonly accelerated = conjugateGradients(this);
  private isFirst = true;
  /** Set while r is a recurrence, and was not computed from x. */
  private lags = false;

  constructor(
    private readonly cycle: WideCycle,
    private readonly settings: Settings,
    private readonly x: Parts,
    private readonly b: Parts,
  ) {
    [this.r, this.z, this.p, this.image] = [0, 1, 2, 3].map(() =>
      x.map((part) => new Float64Array(part.length)),
    );
  }

  start(isZero = false): number {
    const { r } = this;
    if (!isZero) this.multiply(r, this.x);
    mix(r, isZero ? 0 : -1, 1, this.b);
    for (const part of this.image) part.fill(0);
    this.lags = false;
    return Math.sqrt(dot(r, r));
  }

  step(): Step {
    if (this.settings.accelerator === 'cg') return this.accelerated();
    this.precondition();
    this.turn(0);
    return this.advance(1);
  }

  settle(): number | null {
    return this.lags ? this.start() : null;
  }

  roundingScale(): number {
    return (
      this.cycle.plan.largest * Math.sqrt(dot(this.x, this.x)) + Math.sqrt(dot(this.b, this.b))
    );
  }

  precondition(): { zr: number; zAp: number } {
    const { z, r, cycle } = this;
    if (this.isFirst && this.settings.start === 'full-multigrid') cycle.fullMultigrid(z, r);
    else cycle.run(z, r);
    this.isFirst = false;
    return { zr: dot(z, r), zAp: dot(z, this.image) };
  }

  turn(keep: number): { curvature: number; slope: number } {
    const { p, image } = this;
    mix(p, keep, 1, this.z);
    this.multiply(image, p);
    return { curvature: dot(p, image), slope: dot(p, this.r) };
  }

  advance(length: number): Step {
    const { x, r, p } = this;
    mix(x, 1, length, p);
    mix(r, 1, -length, this.image);
    this.lags = true;
    return {
      residual: Math.sqrt(dot(r, r)),
      size: Math.max(Math.abs(length) * largestOf(p), largestOf(this.z)),
      sizeOfX: largestOf(x),
    };
  }

  /** A product loses digits in proportion to its vector, so only the large ones may need the precise matrix. */
  private multiply(target: Parts, source: Parts): void {
    const { cycle, b, settings } = this;
    const size = largestOf(source);
    const inU =
      size && (Number.EPSILON * cycle.plan.condition * size) / Math.max(size, largestOf(this.x));
    const inResidual =
      Number.EPSILON * cycle.plan.largest * Math.sqrt(dot(source, source) / dot(b, b));
    const isPrecise = Math.max(inU / PLAIN_ERROR, inResidual * PLAIN_ERROR) > settings.tolerance;
    (isPrecise ? cycle.preciseMatrix : cycle.matrix).multiply(target, source);
    this.lost = Math.max(this.lost, isPrecise ? inU * PreciseProduct.GAIN : inU);
  }
}
