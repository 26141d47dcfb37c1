import { InputError } from '@anisogrid/laurent';
import { valueAt } from '../../problem/checks.js';
import type { Field } from '../../types.js';
import type { Circuit } from '../circuit.js';
import { FloatingGroups } from '../floating.js';
import type { Control } from '../interior.js';
import { FREE } from '../network/cells.js';
import { addNetInflow } from '../network/flows.js';

/** The diagonal of Alexander's two-stage method, which makes it L-stable and of second order. */
export const GAMMA = 1 - Math.SQRT1_2;

export const scaled = (values: Float64Array, factor: number): Float64Array => {
  const result = new Float64Array(values.length);
  for (let cell = 0; cell < result.length; cell++) result[cell] = factor * values[cell];
  return result;
};

export function dividedStorage(storage: Field, span: number): Field {
  const divided = (s: number): number => {
    if (s / span < Infinity) return s / span;
    throw new InputError(
      `transient.times need a step of ${span}, too short for float64 beside the storage ${s}. Change the units.`,
    );
  };
  return typeof storage === 'number' ? divided(storage) : Float64Array.from(storage).map(divided);
}

/**
 * Implicit steps. Each stage solves (S/span + A)·δ = b − Au for the change δ, so that the solver's
 * tolerance is relative to that change, whatever the level of u.
 */
export class Stepper {
  private readonly load: Float64Array;
  private readonly conserve: (change: Float64Array, step: number) => void;

  /** The circuit must have been set up with the storage over `span`. */
  constructor(
    private readonly circuit: Circuit,
    private readonly supply: Float64Array,
    private readonly storage: Field,
    private span: number,
    private readonly control: Control,
  ) {
    this.load = new Float64Array(supply.length);
    this.conserve = new FloatingGroups(circuit.network).conserver(supply, storage);
  }

  /** The change of u in one backward Euler step. */
  async euler(u: Float64Array, step: number, guess?: Float64Array): Promise<Float64Array> {
    // Times that are evenly spaced differ by their rounding, which is not worth a new set-up.
    if (Math.abs(step / this.span - 1) > 1e-11) {
      await this.circuit.replaceAdded(dividedStorage(this.storage, step));
      this.span = step;
    }
    this.load.set(this.supply);
    addNetInflow(this.circuit.network, u, 'state', this.load);
    return this.solveStage(step, guess);
  }

  /** The change of u in one step of second order. Both stages have the same matrix. */
  async sdirk2(u: Float64Array, step: number, guess?: Float64Array): Promise<Float64Array> {
    const { circuit, load, storage } = this;
    const { kinds, volumes } = circuit.network;
    const first = await this.euler(u, GAMMA * step, guess && scaled(guess, GAMMA));
    const weight = (1 - GAMMA) / GAMMA / this.span;
    for (let cell = 0; cell < load.length; cell++) {
      if (kinds[cell] === FREE)
        load[cell] += weight * valueAt(storage, cell) * volumes[cell] * first[cell];
    }
    return this.solveStage(step, scaled(first, 1 / GAMMA));
  }

  private async solveStage(elapsed: number, guess?: Float64Array): Promise<Float64Array> {
    const { solution } = await this.circuit.respond(this.load, this.control, guess);
    this.conserve(solution, elapsed);
    return solution;
  }
}
