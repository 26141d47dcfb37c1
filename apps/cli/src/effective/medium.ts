import type { Georeference } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import type { EffectiveOptions, Field, Medium, Method } from '@anisogrid/multigrid';
import { prepareSample, readCrop } from '@anisogrid/multigrid/internal';
import { sourcesOf, type ProblemDescription } from '@anisogrid/problem-file/internal';
import { mediumAdvice } from '../medium-advice.js';
import type { Job } from '../mpi/job.js';
import { describeProblem } from '../problem/describe.js';
import type { ProblemFlags } from '../problem/flags.js';
import { georeferenceOf, loadWhole } from '../problem/load-whole.js';
import { formatShape, warn, type ReportFlags } from '../report.js';
import type { SolutionFlags } from '../solution-files.js';

/** The flags of `effective`. */
export interface EffectiveFlags extends ProblemFlags, SolutionFlags, ReportFlags {
  axis?: number[];
  accuracy?: number;
  scale?: number[];
  crop?: string;
  contacts?: string;
  gradient?: string;
  periodic?: boolean;
  sides?: EffectiveOptions['sides'];
  each?: boolean;
  table?: string;
  blocks?: number[];
}

/** The library's options, as the flags set them. */
export function optionsOf(
  { axis, accuracy, periodic, sides }: EffectiveFlags,
  method?: Method,
): EffectiveOptions {
  return { axes: axis, accuracy, periodic, sides, method };
}

/** Where a crop lies, unless it is a section that leaves no map. */
function croppedPlace(
  place: Georeference,
  crop: string,
  shape: readonly number[],
): Georeference | undefined {
  const [rows, columns] = readCrop(crop, shape).slice(-2);
  if (rows.isDropped || columns.isDropped) return undefined;
  const [east, north] = [
    columns.from * place.cellWidth,
    (shape.at(-2)! - rows.to) * place.cellHeight,
  ];
  const [cosine, sine] = [Math.cos(place.angle ?? 0), Math.sin(place.angle ?? 0)];
  return {
    ...place,
    west: place.west + east * cosine - north * sine,
    south: place.south + east * sine + north * cosine,
  };
}

async function describeMedium(files: string[], flags: EffectiveFlags): Promise<ProblemDescription> {
  const { scale = [1] } = flags;
  const count = Math.max(files.length, scale.length);
  if (![files.length, scale.length].every((length) => length === 1 || length === count)) {
    throw new InputError(`--scale has ${scale.length} factors for ${files.length} fields`);
  }
  const fields = Array.from({ length: count }, (_, axis) => ({
    file: files[axis] ?? files[0],
    scale: scale[axis] ?? scale[0],
  }));
  return describeProblem(undefined, {
    ...flags,
    contacts: undefined,
    coefficient: count === 1 ? fields[0] : fields,
  });
}

/** The contacts between the labels that the file holds, before they are given values. */
async function contactsIn(files: string[], flags: EffectiveFlags): Promise<Medium['contacts']> {
  const { contacts } = flags;
  if (contacts === undefined) return undefined;
  if (files.length > 1) throw new InputError('--contacts needs one field of labels');
  const asStored = { ...flags, labels: undefined, reciprocal: undefined, scale: undefined };
  const { shape, coefficient } = await loadWhole(await describeMedium(files, asStored), false);
  return prepareSample({ shape, coefficient } as Medium, { contacts }).contacts;
}

/** One medium, from one file or one per axis, after its labels and its crop. */
export async function loadMedium(
  files: string[],
  flags: EffectiveFlags,
  job?: Job,
): Promise<{ medium: Medium; method?: Method } & Pick<SolutionFlags, 'georeference'>> {
  const describe = (): Promise<ProblemDescription> => describeMedium(files, flags);
  const description = await (job ? job.describe(flags, describe) : describe());
  for (const source of sourcesOf(description)) source.keepsBytes = !job && !flags.blocks;
  // A crop or a block may fit into the solver where the whole does not.
  const isCut = flags.crop !== undefined || flags.blocks !== undefined;
  const problem = await (job ? job.load(description) : loadWhole(description, !isCut, flags.unit));
  const { shape, spacing, coefficient, faces, method } = problem;
  if (shape === undefined)
    throw new InputError(`${files[0]} holds a single number; give its grid with --shape`);
  const fieldCount = sourcesOf(description.coefficient).length;
  if (fieldCount > 1 && fieldCount !== shape.length) {
    throw new InputError(
      `the grid ${formatShape(shape)} takes one field, or one for each of its ${shape.length} axes, not ${fieldCount}` +
        (files.length > 1 ? '; for separate samples, add --each' : ''),
    );
  }
  const [{ crop }, place] = [flags, georeferenceOf(problem)];
  mediumAdvice(files, coefficient, flags.labels !== undefined, place !== undefined).forEach(warn);
  if (shape.length === 1 && flags.shape === undefined) {
    warn(
      `${files[0]} is a plain list, taken as one row of ${shape[0]} cells; if it is a grid, give its --shape`,
    );
  }
  const contacts = await contactsIn(files, flags);
  const whole = { shape, spacing, coefficient: coefficient as Field | Field[], faces, contacts };
  const georeference = place && crop && shape.length > 1 ? croppedPlace(place, crop, shape) : place;
  return { medium: prepareSample(whole, { crop }), method, georeference };
}
