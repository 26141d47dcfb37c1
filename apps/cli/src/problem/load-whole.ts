import type { Georeference } from '@anisogrid/formats';
import type { Method, Problem } from '@anisogrid/multigrid';
import { checkMayFit, readMethod } from '@anisogrid/multigrid/internal';
import {
  loadDescription,
  sourcesOf,
  splitKey,
  statedShape,
  type ArraySource,
  type ProblemDescription,
} from '@anisogrid/problem-file/internal';
import { extensionOf } from '../files.js';
import { printRemarks } from '../report.js';

const georeferences = new WeakMap<Problem, Georeference>();

/** Where the rasters of a problem that has been loaded lie on a map. */
export function georeferenceOf(problem: Problem): Georeference | undefined {
  return georeferences.get(problem);
}

/** The shape of an array, if it is known without reading the values. */
async function declaredShape({
  content,
  files,
  options,
}: ArraySource): Promise<readonly number[] | undefined> {
  if (typeof content !== 'string') return content.shape;
  const { path, key = options.key } = splitKey(content, files);
  if (options.pick) return undefined;
  if (extensionOf(path) !== '.npy') return options.shape;
  return (await import('../npy-reader.js')).peekNpy(path, key)?.shape;
}

/** Loads a problem for one process. A grid that cannot fit is refused as soon as its shape shows. */
export async function loadWhole(description: ProblemDescription, mustFit = true): Promise<Problem> {
  const { memory } = (description.method ?? {}) as Method;
  const checkFits = (shape?: readonly number[]): void => {
    if (shape && mustFit) checkMayFit(shape, readMethod({ memory }));
  };
  const fields = sourcesOf(description).filter(({ span }) => span.over === 'grid');
  if (fields.length === 0) return loadDescription(description, printRemarks);
  checkFits(statedShape(description));
  for (const field of fields) {
    checkFits(await declaredShape(field));
    field.options = { ...field.options, checkShape: checkFits };
  }
  let place: Georeference | undefined;
  const problem = await loadDescription(description, {
    ...printRemarks,
    onGeoreference: (georeference) => (place = georeference),
  });
  if (place) georeferences.set(problem, place);
  checkFits(statedShape({ shape: problem.shape }));
  return problem;
}
