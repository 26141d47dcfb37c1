import type { Georeference } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import type { Problem } from '@anisogrid/multigrid';
import {
  sourcesOf,
  type PartOptions,
  type ProblemDescription,
} from '@anisogrid/problem-file/internal';
import { withProgress } from '../progress.js';
import { note, warn } from '../report.js';
import { inThisProcess, type Place } from './place.js';

/** `path` is the problem file. */
export const placeFor = async ({ mpi }: { mpi?: boolean }, path?: string): Promise<Place> =>
  mpi ? (await import('./mpi-job.js')).openJob(path) : inThisProcess;

const georeferences = new WeakMap<Problem, Georeference>();

/** Where the rasters of a problem that has been loaded lie on a map. */
export function georeferenceOf(problem: Problem): Georeference | undefined {
  return georeferences.get(problem);
}

/** Loads a description, and prints what its files say. */
export async function load(
  place: Place,
  description: ProblemDescription,
  { unit, ...part }: Pick<PartOptions, 'crop' | 'onCrop'> & { unit?: string } = {},
): Promise<Problem> {
  let found: Georeference | undefined;
  // They wait for the bar to go.
  const said: (() => void)[] = [];
  const problem = await withProgress('reading', (show) => {
    for (const source of sourcesOf(description)) source.onProgress = show;
    return place.read(description, part, {
      unit,
      onNote: (text) => said.push(() => note(text)),
      onWarning: (text) => said.push(() => warn(text)),
      onGeoreference: (georeference) => (found = georeference),
    });
  }).finally(() => said.forEach((say) => say()));
  if (found) georeferences.set(problem, found);
  return problem;
}

/** The same for a problem file and flags, which must give a grid. Its images stay bytes. */
export async function loadProblem(
  place: Place,
  description: ProblemDescription,
  path: string | undefined,
): Promise<Problem> {
  for (const source of sourcesOf(description))
    source.keepsBytes = source.span.over === 'grid' && source.role !== 'values';
  const problem = await load(place, description);
  if (path !== undefined || problem.shape !== undefined) return problem;
  throw new InputError(
    'the grid is not known: give a problem file, an array, or a shape as in --shape 64x64',
  );
}
