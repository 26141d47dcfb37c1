import type { Georeference, VtkOptions } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import type { AxisBoundary, Condition, Problem, Result } from '@anisogrid/multigrid';
import type { Command } from 'commander';
import { arrayExtensions, arrayOutput } from './array-files.js';
import { checkOutput, extensionOf, type Output } from './files.js';

/** Where a solution goes. */
export interface SolutionFlags {
  out?: string;
  plot?: string;
  /** Where the input lies on a map, for an `.asc` file. */
  georeference?: Georeference;
  /** Whether the solution lies in slabs across the ranks of an MPI job. */
  mpi?: boolean;
}

/** Adds `SolutionFlags`. */
export function addSolutionFlags(command: Command): Command {
  return command
    .option('--out <file>', 'write u as .npy, .csv, .asc, or .vti or .vtr for ParaView')
    .option('--plot <file>', 'draw u as a .png')
    .option('--mpi', 'split the grid across the ranks of mpirun; --out must be .npy');
}

/** Refuses, before the solve, names that cannot be written. */
export function checkSolutionPaths({ out, plot }: SolutionFlags): void {
  checkOutput(out, arrayExtensions);
  checkOutput(plot, ['.png']);
}

/** Refuses, before the solve, a kind of file that cannot hold this problem's solution. */
export function checkSolutionKind({ out = '' }: SolutionFlags, problem: Problem): void {
  const isComplex = problem.rhsImaginary !== undefined || problem.stencilImaginary !== undefined;
  if (extensionOf(out) === '.csv' && isComplex) {
    throw new InputError(
      `cannot write ${out}: CSV cannot hold a complex solution; write .npy or .vti`,
    );
  }
  const hasWidths =
    Array.isArray(problem.spacing) && problem.spacing.some((step) => typeof step !== 'number');
  if (extensionOf(out) === '.asc' && (isComplex || hasWidths || problem.shape?.length !== 2)) {
    throw new InputError(
      `cannot write ${out}: an ASCII grid holds real values in rows and columns of equal cells; write .npy`,
    );
  }
  if (extensionOf(out) === '.vti' && hasWidths) {
    throw new InputError(
      `cannot write ${out}: image data cannot hold lists of cell widths; write .vtr`,
    );
  }
}

function dirichletSides(boundary: AxisBoundary): boolean[] {
  const isDirichlet = (side: Condition | 'periodic'): boolean =>
    side === 'dirichlet' || (typeof side === 'object' && 'dirichlet' in side);
  const sides =
    typeof boundary === 'object' && 'low' in boundary
      ? [boundary.low, boundary.high]
      : [boundary, boundary];
  return sides.map(isDirichlet);
}

/** Where the unknowns lie, if the low corner of the domain is at 0. */
function geometryOf(problem: Problem): Required<Omit<VtkOptions, 'kind' | 'fields'>> {
  const { shape, centering = 'vertex', spacing, boundary = 'dirichlet' } = problem;
  if (problem.matrix || problem.stencil)
    return { centering, spacing: shape.map(() => 1), origin: shape.map(() => 0) };
  const axes = shape.map((length, axis) => {
    const sides: AxisBoundary = Array.isArray(boundary) ? boundary[axis] : boundary;
    const [low, high] = centering === 'cell' ? [0, 0] : dirichletSides(sides).map(Number);
    const intervals =
      centering === 'cell' || sides === 'periodic' ? length : Math.max(1, length - 1 + low + high);
    const step = (typeof spacing === 'object' ? spacing[axis] : spacing) ?? 1 / intervals;
    return { step, start: typeof step === 'number' ? low * step : 0 };
  });
  return {
    centering,
    spacing: axes.map(({ step }) => step),
    origin: axes.map(({ start }) => start),
  };
}

/** The values to draw: the modulus if they are complex, and nothing in closed cells. */
function valuesToDraw(
  { coefficient }: Problem,
  { solution, solutionImaginary }: Result,
): Float64Array {
  const fields: unknown[] = Array.isArray(coefficient) ? coefficient : [coefficient];
  const isClosed = (index: number): boolean =>
    fields.every((field) => field instanceof Float64Array && field[index] === 0);
  return solution.map((value, index) => {
    if (isClosed(index)) return NaN;
    return solutionImaginary ? Math.hypot(value, solutionImaginary[index]) : value;
  });
}

/** The files that the flags ask for, ready to be written. */
export async function solutionOutputs(
  { out, plot, georeference }: SolutionFlags,
  problem: Problem,
  result: Result,
  title?: string,
): Promise<Output[]> {
  const outputs: Output[] = [];
  const { shape } = problem;
  const geometry = geometryOf(problem);
  if (out && extensionOf(out) === '.asc') {
    const [cellHeight, cellWidth] = geometry.spacing as number[];
    const place = georeference ?? { west: 0, south: 0, cellWidth, cellHeight };
    outputs.push(
      await arrayOutput(
        out,
        { shape, data: valuesToDraw(problem, result) },
        { georeference: place },
      ),
    );
  } else if (out) {
    outputs.push(
      await arrayOutput(
        out,
        { shape, data: result.solution, imaginary: result.solutionImaginary },
        geometry,
      ),
    );
  }
  if (plot) {
    const { fieldPng } = await import('@anisogrid/plots');
    const { centering, spacing } = geometry;
    const firstMiddles = spacing.map((step) => (typeof step === 'number' ? step : step[0]) / 2);
    const origin = centering === 'cell' ? firstMiddles : geometry.origin;
    const label = result.solutionImaginary ? 'abs(u)' : 'u';
    const content = fieldPng(
      { shape, data: valuesToDraw(problem, result) },
      { title, label, spacing, origin },
    );
    outputs.push({ path: plot, content });
  }
  return outputs;
}
