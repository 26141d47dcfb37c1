import { nest } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Problem, SparseMatrix } from '@anisogrid/multigrid';
import { narrowed } from '@anisogrid/multigrid/internal';
import type { ArraySource, LoadedArray } from './array-source.js';
import { mapSources, sourcesOf, type ProblemDescription } from './describe.js';
import { parseFile } from './files.js';
import { settleFacts, type LoadOptions } from './settle-facts.js';
import { expectedShapes, formatShape, settleShape, statedShape } from './shapes.js';

function isComplex(imaginary: Float64Array | undefined): boolean {
  return imaginary?.some((part) => part !== 0) ?? false;
}

function readMatrix({ content, files }: ArraySource): Promise<SparseMatrix> {
  return parseFile(content as string, files, async (bytes) => {
    const { readSparseMatrix } = await import('@anisogrid/formats');
    const { shape, imaginary, ...matrix } = await readSparseMatrix(bytes);
    if (shape[0] !== shape[1])
      throw new InputError(`the matrix is ${formatShape(shape)}, but must be square`);
    if (isComplex(imaginary)) throw new InputError('the matrix is complex, but must be real');
    return matrix;
  });
}

/** One part of an array, in the form that the library takes at its place. */
function toValue(
  source: ArraySource,
  shape: readonly number[],
  values: LoadedArray['data'],
): unknown {
  if (source.span.over !== 'itself') return shape.length === 0 ? values[0] : values;
  return nest(Array.from(values), shape);
}

async function readArrays(
  description: ProblemDescription,
  sources: ArraySource[],
): Promise<Map<ArraySource, LoadedArray>> {
  const arrays = new Map<ArraySource, LoadedArray>();
  let grid = statedShape(description);
  // Arrays over the whole grid come first, since their shape helps to read the others.
  const rank = ({ span }: ArraySource): number => (span.over === 'grid' ? 0 : 1);
  for (const source of sources.toSorted((left, right) => rank(left) - rank(right))) {
    const [expected] = grid ? expectedShapes(source.span, grid) : [];
    const array = await source.read(expected?.length ? expected : undefined);
    if (source.span.over === 'grid' && array.shape.length > 1) grid ??= array.shape;
    arrays.set(source, array);
  }
  return arrays;
}

/** Reads every array of a description whole, and checks their shapes. The library checks the rest. */
export async function loadDescription(
  description: ProblemDescription,
  options: LoadOptions = {},
): Promise<Problem> {
  const sources = sourcesOf(description);
  const matrixSource = sources.find(({ place }) => place === 'matrix');
  const arrays = await readArrays(
    description,
    sources.filter((source) => source !== matrixSource),
  );
  const ofArrays = settleShape(
    description,
    new Map([...arrays].map(([source, { shape }]) => [source, shape])),
  );
  const matrix = matrixSource && (await readMatrix(matrixSource));
  // A matrix on no grid lies along one axis.
  const hasNoGrid = matrix && description.shape === undefined;
  const shape = ofArrays ?? (hasNoGrid ? [matrix.rowPointers.length - 1] : undefined);

  const { geometry, fields } = await settleFacts(description, arrays, shape, options);

  const imaginaryParts: Record<string, unknown> = {};
  const keys = mapSources({ ...description, ...geometry }, (source) => {
    if (source === matrixSource) return matrix;
    const { shape, data, imaginary } = arrays.get(source)!;
    const key = `${source.place}Imaginary`;
    if (imaginary && ['rhs', 'stencil'].includes(source.place)) {
      if (description[key] !== undefined)
        throw new InputError(`${source} is complex, so ${key} cannot be given too`);
      imaginaryParts[key] = toValue(source, shape, imaginary);
    } else if (isComplex(imaginary)) {
      throw new InputError(`${source} is complex, but must be real`);
    }
    const value =
      (source.span.over === 'grid' && fields.get(source)) || toValue(source, shape, data);
    return source.keepsBytes && value instanceof Float64Array ? narrowed(value) : value;
  });
  return { ...(keys as Problem), ...imaginaryParts, ...(shape && { shape }) };
}
