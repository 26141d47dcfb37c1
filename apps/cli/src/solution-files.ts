import type { Georeference, VtkOptions } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import type { Problem } from '@anisogrid/multigrid';
import { findFaceFlows } from '@anisogrid/multigrid/internal';
import type { Command } from 'commander';
import { arrayExtensions, arrayOutput } from './array-files.js';
import { checkOutput, extensionOf, isStream, pathForAxis, type Output } from './files.js';
import { geometryOf } from './solution/geometry.js';
import {
  addPictureFlags,
  checkPicture,
  pictureExtensions,
  pictureOf,
  type PictureFlags,
} from './solution/picture.js';
import { checkHasFlux, isComplex, type Solved } from './solution/solved.js';

/** Where a solution goes. */
export interface SolutionFlags extends PictureFlags {
  out?: string;
  flux?: string;
  faceFlows?: string;
  /** Where the input lies on a map, for `.asc` and VTK files. */
  georeference?: Georeference;
  /** Whether the solution lies in slabs across the ranks of an MPI job. */
  mpi?: boolean;
}

/** Its number among the kinds of cell. */
const solid = 1;

/** Adds `SolutionFlags`, all but `--face-flows`. */
export function addSolutionFlags(command: Command): Command {
  return addPictureFlags(
    command
      .option(
        '--out <file>',
        'write u as .npy, .csv or .asc; or with its flux and k as .vti or .vtr for ParaView',
      )
      .option('--flux <file>', 'write −k∇u in each cell as .npy or .csv, of shape (axes, …shape)')
      .option(
        '--mpi',
        'split the grid across the ranks of mpirun; fields are then written as .npy',
      ),
  );
}

/** Refuses the name of a field that cannot be written. Other kinds than .npy are made of whole arrays, which no rank has. */
export function checkFieldPath(
  path: string | undefined,
  extensions: string[],
  { mpi }: { mpi?: boolean },
): void {
  if (mpi && path && extensionOf(path) !== '.npy' && !isStream(path))
    throw new InputError(`cannot write ${path}: with --mpi the name must end in .npy`);
  checkOutput(path, extensions);
}

/** Refuses, before the solve, names that cannot be written. */
export function checkSolutionPaths(flags: SolutionFlags): void {
  checkFieldPath(flags.out, arrayExtensions, flags);
  checkOutput(flags.plot, pictureExtensions);
  for (const path of [flags.flux, flags.faceFlows]) checkFieldPath(path, ['.npy', '.csv'], flags);
}

/** Refuses, before the solve, a kind of file that cannot hold this problem's solution. */
export function checkSolutionKind(flags: SolutionFlags, problem: Problem): void {
  const { out = '' } = flags;
  if (flags.flux) checkHasFlux('--flux', problem);
  if (flags.faceFlows) checkHasFlux('--face-flows', problem);
  checkPicture(flags, problem);
  if (extensionOf(out) === '.csv' && isComplex(problem)) {
    throw new InputError(
      `cannot write ${out}: CSV cannot hold a complex solution; write .npy or .vti`,
    );
  }
  const hasWidths =
    Array.isArray(problem.spacing) && problem.spacing.some((step) => typeof step !== 'number');
  if (
    extensionOf(out) === '.asc' &&
    (isComplex(problem) || hasWidths || problem.shape?.length !== 2)
  ) {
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

async function vtkFields(solved: Solved): Promise<VtkOptions['fields']> {
  if (!solved.hasFlux) return {};
  const { length } = solved.answer.solution;
  const coefficients = solved
    .coefficients()
    .map((field) => (typeof field === 'number' ? new Float64Array(length).fill(field) : field));
  return {
    flux: { vector: await solved.fluxByAxis(), isDirected: true },
    coefficient: coefficients.length > 1 ? { vector: coefficients } : coefficients[0],
  };
}

/** u, in the kind of file that `path` ends in. */
export async function solutionOutput(
  path: string,
  solved: Solved,
  georeference?: Georeference,
): Promise<Output> {
  const { ranks, problem, answer } = solved;
  const { shape } = problem;
  const geometry = geometryOf(problem, ranks);
  if (extensionOf(path) === '.asc') {
    const [cellHeight, cellWidth] = geometry.spacing as number[];
    const kinds = await solved.kinds();
    const data = answer.solution.map((value, cell) => (kinds?.[cell] === solid ? NaN : value));
    return arrayOutput(
      path,
      { shape, data },
      { georeference: georeference ?? { west: 0, south: 0, cellWidth, cellHeight } },
    );
  }
  const fields = extensionOf(path).startsWith('.vt') ? await vtkFields(solved) : undefined;
  return arrayOutput(
    path,
    { shape, data: answer.solution, imaginary: answer.solutionImaginary },
    { ...geometry, fields, georeference },
    { ranks },
  );
}

/** The files that the flags ask for, ready to be written. */
export async function solutionOutputs(
  flags: SolutionFlags,
  solved: Solved,
  title?: string,
): Promise<Output[]> {
  const { out, flux, plot, georeference } = flags;
  const { ranks, problem, answer } = solved;
  const { shape } = problem;
  const outputs: Output[] = [];
  if (out) outputs.push(await solutionOutput(out, solved, georeference));
  if (flux) {
    const array = { shape: [shape.length, ...shape], data: await solved.flux() };
    outputs.push(await arrayOutput(flux, array, {}, { ranks, layers: shape.length }));
  }
  if (flags.faceFlows) {
    for (const [axis, data] of (await findFaceFlows(problem, answer.solution, ranks)).entries()) {
      const array = { shape: shape.with(axis, shape[axis] + 1), data };
      outputs.push(await arrayOutput(pathForAxis(flags.faceFlows, axis), array, {}, { ranks }));
    }
  }
  if (plot) outputs.push({ path: plot, content: await pictureOf(flags, solved, title) });
  return outputs;
}
