import { InputError } from '@anisogrid/laurent';
import {
  cellKinds,
  fluxDensity,
  type Field,
  type Problem,
  type Result,
} from '@anisogrid/multigrid';
import { findCellKinds, findFluxDensity } from '@anisogrid/multigrid/internal';

/** What a file or a picture is made from. */
export type Answer = Pick<Result, 'solution' | 'solutionImaginary' | 'terminals'>;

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

/** A solution with the fields that follow from it, each found once and only if it is wanted. */
export class Solved {
  readonly hasFlux: boolean;
  private foundKinds?: Uint8Array;

  constructor(
    readonly problem: Problem,
    readonly answer: Answer,
    private density?: Float64Array,
  ) {
    this.hasFlux = !otherOperator(problem) && !isComplex(problem);
  }

  /** Finds fields ahead of their use, which works on a grid of any size. */
  async find(wanted: Record<'flux' | 'kinds', boolean>): Promise<void> {
    const { problem, answer } = this;
    if (wanted.flux && this.hasFlux)
      this.density ??= await findFluxDensity(problem, answer.solution);
    if (wanted.kinds && !otherOperator(problem)) this.foundKinds ??= await findCellKinds(problem);
  }

  /** With the shape (axes, …shape). */
  get flux(): Float64Array {
    return (this.density ??= fluxDensity(this.problem, this.answer.solution));
  }

  get fluxByAxis(): Float64Array[] {
    const size = this.answer.solution.length;
    return this.problem.shape.map((_, axis) => this.flux.subarray(axis * size, (axis + 1) * size));
  }

  kinds(): Uint8Array | undefined {
    return otherOperator(this.problem) ? undefined : (this.foundKinds ?? cellKinds(this.problem));
  }

  /** k in each cell: one array, or one per axis if they differ. Of a tensor, its diagonal. */
  coefficients(): ArrayLike<number>[] {
    const { coefficient = 1, shape } = this.problem;
    let fields = [coefficient] as Field[];
    if (typeof coefficient === 'object' && 'tensor' in coefficient)
      fields = coefficient.tensor.map((row, axis) => row[axis]);
    else if (Array.isArray(coefficient) && coefficient.length === shape.length)
      fields = coefficient;
    return (new Set(fields).size === 1 ? [fields[0]] : fields).map((field) =>
      typeof field === 'number' ? new Float64Array(this.answer.solution.length).fill(field) : field,
    );
  }
}
