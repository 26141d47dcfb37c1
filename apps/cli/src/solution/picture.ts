import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Field, Problem } from '@anisogrid/multigrid';
import { slabBoundaries } from '@anisogrid/multigrid/internal';
import type { FieldOptions } from '@anisogrid/plots';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { extensionOf } from '../files.js';
import { countFlag, numberFlag } from '../flag-values.js';
import { joined } from '../mpi/join-fields.js';
import { formatShape } from '../report.js';
import { formatNumber } from '../solution-report.js';
import { geometryOf } from './geometry.js';
import { checkHasFlux, type Solved } from './solved.js';

/** What `--plot` draws. */
export interface PictureFlags {
  plot?: string;
  title?: string;
  unit?: string;
  show?: 'u' | 'flux' | 'coefficient';
  colourScale?: FieldOptions['scale'];
  range?: [number, number];
  contours?: number | true;
  streamlines?: boolean;
  slice?: FieldOptions['slice'];
}

export const pictureExtensions = ['.png', '.svg'];

const usualContours = 12;
const mostContours = 200;
// More names than this would cover the picture.
const mostNames = 12;

function sliceFlag(text: string): FieldOptions['slice'] {
  const [, axis, index] = /^([012])(?:[=:](\d+))?$/.exec(text) ?? [];
  if (axis === undefined)
    throw new InvalidArgumentError('It must be AXIS or AXIS=INDEX, as in 0=12.');
  return { axis: Number(axis), index: index === undefined ? undefined : Number(index) };
}

function rangeFlag(text: string): number[] {
  const ends = text.split(/[,:]/).map(numberFlag);
  if (ends.length !== 2 || ends[0] >= ends[1])
    throw new InvalidArgumentError('It must be LOW:HIGH, as in 0:5.');
  return ends;
}

function contoursFlag(text: string): number {
  const count = countFlag(text);
  if (count > mostContours) throw new InvalidArgumentError(`It must be at most ${mostContours}.`);
  return count;
}

/** Adds those of `PictureFlags` that any map takes. */
export function addViewFlags(command: Command): Command {
  return command
    .option('--title <text>', 'the title of the picture')
    .addOption(
      new Option(
        '--colour-scale <kind>',
        'diverging is white at 0; root is the default for a flow',
      ).choices(['linear', 'log', 'diverging', 'root']),
    )
    .option('--range <low:high>', 'the values at the ends of the scale', rangeFlag)
    .option(
      '--slice <axis=index>',
      'in 3D, draw this slice and not the three middle ones',
      sliceFlag,
    );
}

/** What those flags, `--unit` and the name of the file say. */
export function viewOptionsOf(
  { plot = '', title, unit, colourScale, range, slice }: PictureFlags,
  usualTitle?: string,
): FieldOptions & { format: 'png' | 'svg' } {
  const format = extensionOf(plot) === '.svg' ? 'svg' : 'png';
  const shownUnit = unit === 'um' ? 'µm' : unit;
  return { format, title: title ?? usualTitle, unit: shownUnit, scale: colourScale, range, slice };
}

/** Adds `PictureFlags`. */
export function addPictureFlags(command: Command): Command {
  command
    .optionsGroup('Picture:')
    .option('--plot <file>', 'draw u as .png or .svg')
    .addOption(
      new Option('--show <field>', 'what the colours show; flux is its magnitude').choices([
        'u',
        'flux',
        'coefficient',
      ]),
    )
    .option(
      '--contours [count]',
      `draw lines of equal u (default: about ${usualContours})`,
      contoursFlag,
    )
    .option('--streamlines', 'draw the paths of the flow')
    .option('--unit <name>', "the unit of the spacing, for the picture's axes");
  return addViewFlags(command);
}

/** Refuses, before the solve, a picture that cannot be drawn of this problem. */
export function checkPicture(flags: PictureFlags, problem: Problem): void {
  const { plot, show, colourScale, range, contours, streamlines, slice } = flags;
  const given = Object.entries({
    show,
    title: flags.title,
    unit: flags.unit,
    'colour-scale': colourScale,
    range,
    contours,
    streamlines,
    slice,
  });
  const [name] = given.find(([, value]) => value !== undefined) ?? [];
  if (name && !plot) throw new InputError(`--${name} needs a picture: add --plot FILE.png`);
  if (streamlines) checkHasFlux('--streamlines', problem);
  if (show && show !== 'u') checkHasFlux(`--show ${show}`, problem);
  if (range && colourScale === 'log' && range[0] <= 0)
    throw new InputError('--range must lie above 0 on a log scale');
  const { shape } = problem;
  if (!Array.isArray(shape)) return;
  const [forMaps] =
    Object.entries({ contours, streamlines, range }).find(([, value]) => value) ?? [];
  if (forMaps && shape.filter((length) => length > 1).length < 2)
    throw new InputError(
      `--${forMaps} needs a map, and the grid ${formatShape(shape)} is drawn as a graph`,
    );
  if (slice && shape.length !== 3)
    throw new InputError(`--slice needs a grid of 3 axes, and this one is ${formatShape(shape)}`);
  if (slice && (slice.index ?? 0) >= shape[slice.axis])
    throw new InputError(
      `--slice: the indices of axis ${slice.axis} run from 0 to ${shape[slice.axis] - 1}`,
    );
}

/** A slice that is drawn, or all of a graph or a map. */
type Cut = { axis: number; index: number } | undefined;

/** Marks each source, and names the sources and terminals if they are few. `labels` are the terminals' in each cut. */
function marksOf(
  { problem, answer }: Solved,
  cuts: Cut[],
  labels: ArrayLike<number>[] = [],
): FieldOptions['marks'] {
  const { shape, sources = [] } = problem;
  const flows = answer.terminals ?? [];
  const namesSources = sources.length + flows.length <= mostNames;
  const marks = sources.map(({ at, rate }) => ({
    at,
    text: namesSources ? `rate ${formatNumber(Number(rate), 4)}` : undefined,
  }));
  for (const [place, where] of labels.entries()) {
    const cut = cuts[place];
    const own = cut ? shape.with(cut.axis, 1) : shape;
    const strides = own.map((_, axis) => product(own.slice(axis + 1)));
    const indexOf = (cell: number): number[] =>
      strides.map((stride, axis) =>
        axis === cut?.axis ? cut.index : Math.floor(cell / stride) % own[axis],
      );
    const seen = new Map(flows.map(({ label }): [number, number[]] => [label, []]));
    for (let cell = 0; cell < where.length; cell++) seen.get(where[cell])?.push(cell);
    for (const { label, value } of flows) {
      const cells = seen.get(label) ?? [];
      if (cells.length === 0) continue;
      const places = cells.map(indexOf);
      const middle = shape.map(
        (_, axis) => places.reduce((sum, at) => sum + at[axis], 0) / places.length,
      );
      const distance = (at: number[]): number =>
        Math.hypot(...at.map((index, axis) => index - middle[axis]));
      const at = places.reduce((best, next) => (distance(next) < distance(best) ? next : best));
      marks.push({ at, text: `${label}: u = ${formatNumber(value, 4)}` });
    }
  }
  return marks;
}

/** The picture that the flags ask for. Rank 0 draws it, and is sent only what it shows. */
export async function pictureOf(
  flags: PictureFlags,
  solved: Solved,
  title?: string,
): Promise<Uint8Array> {
  const { drawnSlices, fieldPicture, magnitude, sliceOf } = await import('@anisogrid/plots');
  const { ranks, problem, answer } = solved;
  const { shape, terminals } = problem;
  const drawn = drawnSlices(shape, flags.slice);
  const cuts: Cut[] = drawn.length > 0 ? drawn : [undefined];
  const [from, to] = slabBoundaries(shape[0], ranks.size).slice(ranks.rank);
  const ownPart = (data: ArrayLike<number>, cut: Cut): ArrayLike<number> => {
    if (!cut) return data;
    const index = cut.axis === 0 ? cut.index - from : cut.index;
    const slab = shape.with(0, to - from);
    const isHere = from < to && index >= 0 && index < slab[cut.axis];
    return isHere ? sliceOf({ shape: slab, data }, cut.axis, index).data : [];
  };
  const seen = (field: Field, slices?: Float64Array[]): { slices: ArrayLike<number>[] } => ({
    slices: cuts.map((cut, place) => {
      const size = product(shape) / (cut ? shape[cut.axis] : 1);
      if (typeof field === 'number') return new Float64Array(size).fill(field);
      return joined(ranks, slices?.[place] ?? ownPart(field, cut), size);
    }),
  });
  const lengthOf = (parts: ReturnType<typeof seen>[]): ReturnType<typeof seen> => ({
    slices: cuts.map((_, place) => magnitude(parts.map(({ slices }) => slices[place]))),
  });

  const { solution, solutionImaginary } = answer;
  const u = solutionImaginary
    ? lengthOf([seen(solution), seen(solutionImaginary)])
    : seen(solution, answer.slices);
  const flux =
    flags.streamlines || flags.show === 'flux'
      ? (await solved.fluxByAxis()).map((part) => seen(part))
      : [];
  const shown = {
    u: () => ({ data: u, label: solutionImaginary ? 'abs(u)' : 'u' }),
    flux: () => ({ data: lengthOf(flux), label: 'magnitude of the flux' }),
    coefficient: () => {
      const fields = solved.coefficients();
      return {
        data: seen(fields[fields.length - 1]),
        label: fields.length > 1 ? `k along axis ${fields.length - 1}` : 'k',
      };
    },
  };
  const { data, label } = shown[flags.show ?? 'u']();
  const kinds = await solved.kinds().then((own) => own && seen(own));
  const isNamed =
    typeof terminals?.where === 'object' && (answer.terminals?.length ?? 0) <= mostNames;
  const labels = isNamed ? seen(terminals.where).slices : undefined;
  const { centering, spacing, origin } = geometryOf(problem, ranks);
  if (ranks.rank > 0) return new Uint8Array(0);
  const firstMiddles = spacing.map((step) => (typeof step === 'number' ? step : step[0]) / 2);
  return fieldPicture(
    { shape, data },
    {
      ...viewOptionsOf(flags, title),
      label,
      spacing,
      origin: centering === 'cell' ? firstMiddles : origin,
      scale: flags.colourScale ?? (flags.show === 'flux' && !flags.range ? 'root' : undefined),
      contours: flags.contours === true ? usualContours : flags.contours,
      contoursOf: data === u ? undefined : u,
      flux: flags.streamlines ? flux : undefined,
      kinds,
      marks: marksOf(solved, cuts, labels),
    },
  );
}
