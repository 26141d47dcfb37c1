import { WorkspaceFullError } from '@anisogrid/simd/internal';
import type { Engine } from '../iteration/engine.js';
import type { Gauge } from '../iteration/gauge.js';
import { type FluxBounds, type Prover, relativeWidth } from './flux-bounds.js';

// Bounds are some tens of times wider than the energy of the error.
const USUAL_LOOSENESS = 20;
const MOST_LOOSENESS = 1e4;
// Where no accuracy is asked for, a forest is not worth its cost for bounds that are this close.
const CLOSE_ENOUGH = 1e-6;

/** Follows the bounds on a flux through one solve, and measures them only when they may be close enough. */
export class FluxGauge implements Gauge {
  /** It lies above its engine in the workspace, and goes with it. */
  private planted?: { engine: Engine; bound: () => FluxBounds };
  private measured: FluxBounds | null = null;
  private looseness = USUAL_LOOSENESS;
  private roughFlux = Infinity;

  /** `throughput` is the flux through the sides at present, in the units of an iteration's gains. */
  constructor(
    private readonly prover: Prover,
    private readonly throughput: () => number,
    private readonly accuracy = CLOSE_ENOUGH,
  ) {}

  record(): void {
    this.measured = null;
  }

  error(engine: Engine, residual: number): number {
    const { gains, corrections } = engine.iteration;
    // An iteration that does not know its gains is judged by its corrections.
    const energy = (): number =>
      gains.last < Infinity ? (gains.last * gains.tail) / this.roughFlux : corrections.last ** 2;
    const isHopeless = (): boolean => residual > 0 && this.looseness * energy() > this.accuracy;
    if (!isHopeless()) {
      engine.settle();
      this.roughFlux = this.throughput();
    }
    if (isHopeless()) return this.looseness * energy();

    this.measured ??= this.closeBounds(engine);
    const width = relativeWidth(this.measured);
    // The ratio drifts, and a measure costs less than a step.
    const ratio = width / energy() / 2;
    if (ratio > 1) this.looseness = Math.min(MOST_LOOSENESS, ratio);
    return width;
  }

  /** For the settled x at which the solve has ended. */
  final(engine: Engine): FluxBounds {
    if (this.measured) return this.measured;
    const crude = this.prover.crude();
    return relativeWidth(crude) <= this.accuracy ? crude : this.closeBounds(engine);
  }

  private closeBounds(engine: Engine): FluxBounds {
    if (this.planted?.engine !== engine)
      this.planted = { engine, bound: this.plant() ?? this.prover.crude };
    return this.planted.bound();
  }

  private plant(): (() => FluxBounds) | null {
    try {
      return this.prover.plant();
    } catch (error) {
      // Wider bounds are better than no answer.
      if (error instanceof WorkspaceFullError) return null;
      throw error;
    }
  }
}
