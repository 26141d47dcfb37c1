import type { NpyHeader, NumberArray } from '@anisogrid/formats';
import { product } from '@anisogrid/basics/internal';
import { noteInput } from '@anisogrid/disk/internal';
import { InputError } from '@anisogrid/laurent';
import type { Slab, World } from '@anisogrid/mpi';
import type { Problem } from '@anisogrid/multigrid';
import { MAX_POINTS } from '@anisogrid/multigrid/internal';
import {
  ArraySource,
  loadDescription,
  mapSources,
  sourcesOf,
  splitKey,
  statedShape,
  type ProblemDescription,
  type Span,
} from '@anisogrid/problem-file/internal';
import { peekNpy, readNpySlab, type Values } from '../npy-reader.js';
import { formatShape, printRemarks, warn } from '../report.js';

// Below this, a whole copy on every rank does no harm.
const valuesWorthAWarning = 2 ** 20;

/** Stands for an array: `read` gives the shape of the whole, but only the values of one slab. */
class SlabSource extends ArraySource {
  /** Until this is set, `read` gives no values, which is enough to settle the shape of the grid. */
  slab?: Slab;
  private npy?: { path: string; header: NpyHeader };
  private whole?: NumberArray;

  constructor(
    private readonly source: ArraySource,
    span: Span,
  ) {
    super(source.place, span, source.content, source.files);
    if (span.over !== 'grid' || typeof source.content !== 'string') return;
    const { path, key = source.options.key } = splitKey(source.content, source.files);
    const header =
      source.options.pick || !source.files.isFile(path) ? undefined : peekNpy(path, key);
    if (!header?.shape.length) return;
    noteInput(path);
    this.npy = { path, header };
  }

  override async read(expectedShape?: readonly number[]): Promise<NumberArray> {
    const { slab, npy, source } = this;
    if (npy) {
      const values = slab ? readNpySlab(npy.path, npy.header, slab) : { data: new Float64Array(0) };
      source.convert(values);
      return { shape: npy.header.shape, ...values };
    }
    const whole = (this.whole ??= await source.read(expectedShape));
    if (whole.shape.length === 0) return whole;
    // Whether a cell with no data is closed shows only in the slabs.
    if (!slab)
      return this.span.over === 'grid'
        ? { ...whole, facts: whole.facts && { ...whole.facts, noData: undefined } }
        : whole;
    if (this.span.over === 'grid' && whole.data.length > valuesWorthAWarning) {
      warn(
        `every rank reads the whole of ${this}; from an .npy file each would read only its slab`,
      );
    }
    this.whole = undefined;
    return { shape: whole.shape, ...cut(whole, slab) };
  }
}

function cut({ data, imaginary, facts }: Values, { offset, length }: Slab): Values {
  const end = offset + length;
  const { perAxis, noData, faces } = facts ?? {};
  return {
    data: data.slice(offset, end),
    imaginary: imaginary?.slice(offset, end),
    facts: facts && {
      ...facts,
      perAxis: perAxis?.map((field) => field.slice(offset, end)),
      faces: faces && { ...faces, factor: faces.factor.map((field) => field.slice(offset, end)) },
      noData: noData && { ...noData, cells: noData.cells.slice(offset, end) },
    },
  };
}

/** The sides of axis 0 and lists of cell widths stay whole. */
function slabAlong(span: Span, shape: readonly number[], world: World): Slab | undefined {
  if (span.over === 'grid') return world.slabOf(shape);
  return span.over === 'side' && span.axis
    ? world.slabOf(shape.toSpliced(span.axis, 1))
    : undefined;
}

function checkSize(shape: readonly number[], { size }: World): void {
  const planesPerRank = Math.floor(MAX_POINTS / product(shape.slice(1)));
  if (Math.ceil(shape[0] / size) <= planesPerRank) return;
  throw new InputError(
    `a slab of the grid ${formatShape(shape)} needs more than the 4 GiB that one rank can use; ` +
      (planesPerRank > 0
        ? `it takes at least ${Math.ceil(shape[0] / planesPerRank)} ranks, and more with coefficient fields`
        : 'only axis 0 is split, so put the longest axis first'),
  );
}

/** Refuses standard input, which only one rank has. */
export function checkNotPiped(name: unknown): void {
  if (name === '-')
    throw new InputError('with --mpi every rank reads the input, so it must be a file and not "-"');
}

/** Reads this rank's slab of every array of a description. */
export async function loadSlab(description: ProblemDescription, world: World): Promise<Problem> {
  for (const { content } of sourcesOf(description)) checkNotPiped(content);
  if (description.matrix !== undefined) {
    if (world.size === 1) return loadDescription(description, printRemarks);
    throw new InputError(
      'a matrix cannot be split across ranks, since each would have to hold it whole',
    );
  }
  const sliced = mapSources(
    description,
    (source) => new SlabSource(source, source.span),
  ) as ProblemDescription;
  const outline = await loadDescription(sliced);
  // The command and the library have the words for a shape that is missing or wrong.
  const shape = statedShape({ shape: outline.shape });
  if (!shape) return outline;
  checkSize(shape, world);

  if (!Array.isArray(sliced.boundary) && sourcesOf(sliced.boundary).length > 0) {
    // One array serves every side, but those of axis 0 need all of it and the others a slab.
    sliced.boundary = shape.map((_, axis) =>
      mapSources(description.boundary, (source) => new SlabSource(source, { over: 'side', axis })),
    );
  }
  for (const source of sourcesOf(sliced) as SlabSource[])
    source.slab = slabAlong(source.span, shape, world);
  return loadDescription({ ...sliced, shape }, printRemarks);
}
