import { product } from '@anisogrid/basics/internal';
import { noteInput } from '@anisogrid/disk/internal';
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

// Beyond this, a copy of the file beside its values would matter.
const valuesReadWhole = 2 ** 22;

/** The shape of an array, if it is known without reading the values. A large .npy file is then set to be read in pieces. */
async function prepare(
  source: ArraySource,
  named: Parameters<typeof checkMayFit>[1],
): Promise<readonly number[] | undefined> {
  const { content, files, options } = source;
  if (typeof content !== 'string') return content.shape;
  const { path, key = options.key } = splitKey(content, files);
  if (options.pick) return undefined;
  if (extensionOf(path) !== '.npy') return options.shape;
  const { peekNpy, readNpySlab } = await import('../npy-reader.js');
  const header = peekNpy(path, key);
  if (!header) return undefined;
  const { shape, dtype, fortranOrder } = header;
  const staysBytes = source.keepsBytes && dtype.size <= 2 && !fortranOrder;
  if (product(shape) > valuesReadWhole && !staysBytes) {
    source.reader = () => {
      checkMayFit(shape, named);
      noteInput(path);
      return { shape, ...readNpySlab(path, header, { offset: 0, length: product(shape) }) };
    };
  }
  return shape;
}

/** Loads a problem for one process. A grid that cannot fit is refused as soon as its shape shows. */
export async function loadWhole(
  description: ProblemDescription,
  mustFit = true,
  unit?: string,
): Promise<Problem> {
  const { memory } = (description.method ?? {}) as Method;
  const named = readMethod({ memory });
  const checkFits = (shape?: readonly number[]): void => {
    if (shape && mustFit) checkMayFit(shape, named);
  };
  const fields = sourcesOf(description).filter(({ span }) => span.over === 'grid');
  if (fields.length === 0) return loadDescription(description, printRemarks);
  checkFits(statedShape(description));
  for (const field of fields) {
    checkFits(await prepare(field, named));
    field.options = { ...field.options, checkShape: checkFits };
  }
  let place: Georeference | undefined;
  const problem = await loadDescription(description, {
    ...printRemarks,
    unit,
    onGeoreference: (georeference) => (place = georeference),
  });
  if (place) georeferences.set(problem, place);
  checkFits(statedShape({ shape: problem.shape }));
  return problem;
}
