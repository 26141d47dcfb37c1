// A crop of a scan and the slab of an MPI rank are both a box, and only that is read of each array.
import { product } from '@anisogrid/basics/internal';
import type { Box } from '@anisogrid/formats';
import type { Crop, Method, Problem } from '@anisogrid/multigrid';
import { checkMayFit, prepareSample, readCrop, readMethod } from '@anisogrid/multigrid/internal';
import { ArraySource, type LoadedArray, type Span } from './array-source.js';
import { mapSources, sourcesOf, type ProblemDescription } from './describe.js';
import { loadDescription } from './load.js';
import type { LoadOptions } from './settle-facts.js';
import { statedShape } from './shapes.js';

/** Which cells of a problem are loaded. */
export interface PartOptions {
  /** For a medium: the box that becomes the grid. It may depend on the number of axes. */
  crop?: Crop | ((axes: number) => Crop);
  /** The range along axis 0 of that grid that the fields are to cover, by default all. It may throw, to refuse the grid. */
  slabOf?(shape: readonly number[]): { from: number; to: number } | void;
  /** Hears of a file that had to be read whole. */
  onWhole?(source: ArraySource, values: number): void;
  /** Hears where the crop lies. */
  onCrop?(box: Box, isDropped: readonly boolean[]): void;
}

async function cut({ shape, data, imaginary, facts }: LoadedArray, box: Box): Promise<LoadedArray> {
  const { cutToBox } = await import('@anisogrid/formats');
  const { perAxis, noData, faces } = facts ?? {};
  const inBox = (field: Float64Array): Float64Array => cutToBox(field, box);
  return {
    shape,
    data: cutToBox(data, box),
    imaginary: imaginary && inBox(imaginary),
    facts: facts && {
      ...facts,
      perAxis: perAxis?.map(inBox),
      faces: faces && { ...faces, factor: faces.factor.map(inBox) },
      noData: noData && { ...noData, cells: cutToBox(noData.cells, box) },
    },
  };
}

const nothingOf = (shape: readonly number[]): Box | undefined =>
  shape.length > 0 ? shape.map((length) => ({ from: 0, to: 0, length })) : undefined;

/** Stands for an array: `read` gives the shape of the whole, but only the values of a box. */
class BoxSource extends ArraySource {
  /** Until this is set, `read` need give no values. That is enough to settle the shape of the grid. */
  box?: Box;
  private whole?: LoadedArray;

  constructor(
    private readonly source: ArraySource,
    span: Span,
    private readonly onWhole: PartOptions['onWhole'],
  ) {
    super(source.place, span, source.content, source.files);
    this.keepsBytes = source.keepsBytes;
  }

  override async read(expectedShape?: readonly number[]): Promise<LoadedArray> {
    const { box, source } = this;
    const isField = this.span.over === 'grid';
    const wanted = isField ? (box ? () => box : nothingOf) : undefined;
    const array = this.whole ?? (await source.read(expectedShape, wanted));
    const size = product(array.shape);
    if (array.data.length < size) return array;
    if (array.shape.length === 0 || (!box && !isField)) return (this.whole = array);
    if (!box) {
      this.onWhole?.(source, size);
      return cut((this.whole = array), nothingOf(array.shape)!);
    }
    this.whole = undefined;
    return box.every(({ from, to, length }) => to - from === length) ? array : cut(array, box);
  }
}

/** A medium whose fields have been cut to a crop, with the grid of that crop. */
function onCrop(problem: Problem, crop: Crop, isDropped: readonly boolean[]): Problem {
  const { coefficient, faces } = problem;
  const kept = <Value>(value: Value): Value =>
    Array.isArray(value) ? (value.filter((_, axis) => !isDropped[axis]) as Value) : value;
  const grid = { shape: problem.shape, spacing: problem.spacing, coefficient: 1 };
  const { shape, spacing } = prepareSample(grid, { crop });
  return {
    ...{ ...problem, shape, spacing, coefficient: kept(coefficient) },
    ...(faces && { faces: { factor: kept(faces.factor), resistance: kept(faces.resistance) } }),
  };
}

/** Reads a part of every array of a description. The sides of axis 0 and lists of cell widths stay whole. */
export async function loadPart(
  description: ProblemDescription,
  part: PartOptions,
  options: LoadOptions = {},
): Promise<Problem> {
  const boxed = (value: unknown, span?: Span): unknown =>
    mapSources(value, (source) => new BoxSource(source, span ?? source.span, part.onWhole));
  const described = boxed(description) as ProblemDescription;
  const outline = await loadDescription(described);
  // The callers and the library have the words for a shape that is missing or wrong.
  const shape = statedShape({ shape: outline.shape });
  if (!shape) return outline;

  const crop = typeof part.crop === 'function' ? part.crop(shape.length) : part.crop;
  const kept = readCrop(crop ?? [], shape);
  const isDropped = kept.map((range) => range.isDropped);
  const whole = kept.map(({ from, to }, axis) => ({ from, to, length: shape[axis] }));
  const slab = part.slabOf?.(
    kept.flatMap(({ from, to, isDropped }) => (isDropped ? [] : to - from)),
  );
  const first = isDropped.indexOf(false);
  const { from, length } = whole[first];
  const box = slab
    ? whole.with(first, { from: from + slab.from, to: from + slab.to, length })
    : whole;

  // One array may serve every side, but those of axis 0 need all of it and the others a slab.
  if (!Array.isArray(described.boundary) && sourcesOf(described.boundary).length > 0)
    described.boundary = shape.map((_, axis) =>
      boxed(description.boundary, { over: 'side', axis }),
    );
  for (const source of sourcesOf(described) as BoxSource[]) {
    const { span } = source;
    if (span.over === 'grid') source.box = box;
    if (span.over === 'side' && span.axis) source.box = box.toSpliced(span.axis, 1);
  }
  const problem = await loadDescription({ ...described, shape }, options);
  if (crop === undefined) return problem;
  part.onCrop?.(whole, isDropped);
  return onCrop(problem, crop, isDropped);
}

/** Loads a problem, or a crop of a medium, for one process. A grid that cannot fit is refused as soon as its shape shows. */
export async function loadFitting(
  description: ProblemDescription,
  part: Pick<PartOptions, 'crop' | 'onCrop'>,
  options: LoadOptions,
): Promise<Problem> {
  const fields = sourcesOf(description).filter(({ span }) => span.over === 'grid');
  const named = readMethod({ memory: (description.method as Method | undefined)?.memory });
  const check = (shape?: readonly number[]): void => shape && checkMayFit(shape, named);
  if (part.crop !== undefined) return loadPart(description, { ...part, slabOf: check }, options);
  if (fields.length > 0) check(statedShape(description));
  for (const field of fields) {
    if (typeof field.content !== 'string') check(field.content.shape);
    field.options = { ...field.options, checkShape: check };
  }
  return loadDescription(description, options);
}
