import type { Georeference } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import type { World } from '@anisogrid/mpi';
import type { Problem } from '@anisogrid/multigrid';
import { singleRank, type Ranks } from '@anisogrid/multigrid/internal';
import {
  loadFitting,
  sourcesOf,
  type PartOptions,
  type ProblemDescription,
} from '@anisogrid/problem-file/internal';
import { withProgress } from '../progress.js';
import { note, warn } from '../report.js';

/** Where a command runs: in this process, or on the ranks of an MPI job. Each step fails on all ranks or none. */
export interface Place {
  /** With `--mpi`. */
  world?: World;
  together<Outcome>(work: (ranks: Ranks) => Outcome | Promise<Outcome>): Promise<Outcome>;
  /** Reads the arrays of a description, or this rank's slab of each. */
  read: typeof loadFitting;
}

export const inThisProcess: Place = {
  together: async (work) => work(singleRank),
  read: loadFitting,
};

/** `path` is the problem file. */
export const placeFor = async ({ mpi }: { mpi?: boolean }, path?: string): Promise<Place> =>
  mpi ? (await import('../mpi/job.js')).openJob(path) : inThisProcess;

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
