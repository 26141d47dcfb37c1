import { cellKinds, fluxDensity, type Problem, type Result } from '@anisogrid/multigrid';
import type { Drive } from '../model.js';
import type { Sheet } from './paint.js';
import { fluxRanges, type FluxRanges } from './scales.js';

/** A solution. What follows from it is found once, so that moving through a volume's slices is quick. */
export class Solved {
  private knownRanges?: FluxRanges;
  private knownKinds?: Uint8Array;

  constructor(
    readonly sheet: Sheet,
    readonly problem: Problem,
    readonly result: Result,
    private knownFlux?: Float64Array,
  ) {}

  /** Of shape (axes, …shape). */
  get flux(): Float64Array {
    return (this.knownFlux ??= fluxDensity(this.problem, this.result.solution));
  }

  get fluxByAxis(): Float64Array[] {
    const cells = this.result.solution.length;
    return this.sheet.shape.map((_, axis) => this.flux.subarray(axis * cells, (axis + 1) * cells));
  }

  get fluxRanges(): FluxRanges | undefined {
    return (this.knownRanges ??= fluxRanges(this.fluxByAxis));
  }

  get kinds(): Uint8Array {
    return (this.knownKinds ??= cellKinds(this.problem));
  }

  /** Where nothing flows, a picture of the flux would show only the solver's rounding. */
  carriesFlow(drive: Drive): boolean {
    const { terminals = [], connected } = this.result;
    return drive === 'electrodes'
      ? terminals.length === 2
      : terminals.length > 0 || (connected?.[drive] ?? false);
  }
}

/** Two of the numbers of `cellKinds`. */
export const [OPEN, SEALED] = [0, 2];
