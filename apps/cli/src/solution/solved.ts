import { InputError } from '@anisogrid/laurent';
import type { Field, Problem, Result } from '@anisogrid/multigrid';
import { findCellKinds, findFluxDensity, type Ranks } from '@anisogrid/multigrid/internal';

/** What a file or a picture is made from. */
export type Answer = Pick<Result, 'solution' | 'solutionImaginary' | 'terminals'> & {
  /** In the place of the solution: u on the slices that a picture shows. */
  slices?: Float64Array[];
};

export const isComplex = (problem: Problem): boolean =>
  problem.rhsImaginary !== undefined || problem.stencilImaginary !== undefined;

/** The key that takes the place of the diffusion equation, if there is one. */
function otherOperator({
  matrix,
  stencil,
  stencilImaginary,
  fractional,
  order = 2,
}: Problem): string | undefined {
  if (matrix) return 'matrix';
  if (stencil ?? stencilImaginary) return 'stencil';
  if (fractional !== undefined) return 'fractional';
  return order === 2 ? undefined : 'order';
}

/** Refuses, before the solve, a flag that needs a flux which this problem does not have. */
export function checkHasFlux(flag: string, problem: Problem): void {
  const other = otherOperator(problem);
  if (other)
    throw new InputError(`${flag} needs the diffusion equation, and "${other}" has no flux`);
  if (isComplex(problem))
    throw new InputError(`${flag} needs a real problem, and this one is complex`);
}

/** A solution with the fields that follow from it, each found once and only if it is wanted. All cover this rank's slab. */
export class Solved {
  readonly hasFlux: boolean;
  private foundKinds?: Uint8Array;

  constructor(
    readonly ranks: Ranks,
    readonly problem: Problem,
    readonly answer: Answer,
    private density?: Float64Array,
  ) {
    this.hasFlux = !otherOperator(problem) && !isComplex(problem);
  }

  /** With the shape (axes, …shape). */
  async flux(): Promise<Float64Array> {
    return (this.density ??= await findFluxDensity(this.problem, this.answer.solution, this.ranks));
  }

  async fluxByAxis(): Promise<Float64Array[]> {
    const [flux, size] = [await this.flux(), this.answer.solution.length];
    return this.problem.shape.map((_, axis) => flux.subarray(axis * size, (axis + 1) * size));
  }

  async kinds(): Promise<Uint8Array | undefined> {
    if (otherOperator(this.problem)) return undefined;
    return (this.foundKinds ??= await findCellKinds(this.problem, this.ranks));
  }

  /** k: one field, or one per axis if they differ. Of a tensor, its diagonal. */
  coefficients(): Field[] {
    const { coefficient = 1, shape } = this.problem;
    let fields = [coefficient] as Field[];
    if (typeof coefficient === 'object' && 'tensor' in coefficient)
      fields = coefficient.tensor.map((row, axis) => row[axis]);
    else if (Array.isArray(coefficient) && coefficient.length === shape.length)
      fields = coefficient;
    return new Set(fields).size === 1 ? [fields[0]] : fields;
  }
}
