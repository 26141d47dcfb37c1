import type { Box, Georeference } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import type { EffectiveOptions, Field, Medium, Method } from '@anisogrid/multigrid';
import { prepareSample } from '@anisogrid/multigrid/internal';
import { sourcesOf, type ProblemDescription } from '@anisogrid/problem-file/internal';
import { mediumAdvice } from '../medium-advice.js';
import { describeProblem } from '../problem/describe.js';
import type { ProblemFlags } from '../problem/flags.js';
import { georeferenceOf, load } from '../problem/load.js';
import { inThisProcess, type Place } from '../problem/place.js';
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
  box: Box,
  isDropped: readonly boolean[],
): Georeference | undefined {
  if (box.length < 2) return place;
  if (isDropped.slice(-2).includes(true)) return undefined;
  const [rows, columns] = box.slice(-2);
  const [east, north] = [
    columns.from * place.cellWidth,
    (rows.length - rows.to) * place.cellHeight,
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
  const description = await describeProblem(undefined, {
    ...flags,
    contacts: undefined,
    coefficient: count === 1 ? fields[0] : fields,
  });
  for (const source of sourcesOf(description)) source.keepsBytes = !flags.blocks;
  return description;
}

/** The contacts between the labels that the file holds, before they are given values. */
async function contactsIn(
  files: string[],
  flags: EffectiveFlags,
  place: Place,
): Promise<Medium['contacts']> {
  const { contacts, crop } = flags;
  if (contacts === undefined) return undefined;
  if (files.length > 1) throw new InputError('--contacts needs one field of labels');
  const asStored = { ...flags, labels: undefined, reciprocal: undefined, scale: undefined };
  const description = await place.together(() => describeMedium(files, asStored));
  const { coefficient } = await load(place, description, { crop });
  if (Array.isArray(coefficient)) throw new InputError('--contacts needs one field of labels');
  const { resistances } = prepareSample({ shape: [1], coefficient: 1 }, { contacts }).contacts!;
  return { where: coefficient as Field, resistances };
}

/** One medium, from one file or one per axis, after its labels and its crop. */
export async function loadMedium(
  files: string[],
  flags: EffectiveFlags,
  place = inThisProcess,
): Promise<{ medium: Medium; method?: Method } & Pick<SolutionFlags, 'georeference'>> {
  const description = await place.together(() => describeMedium(files, flags));
  let cropped: [Box, readonly boolean[]] | undefined;
  const problem = await load(place, description, {
    crop: flags.crop,
    unit: flags.unit,
    onCrop: (...where) => (cropped = where),
  });
  const { shape, spacing, coefficient, faces, method } = problem;
  if (shape === undefined)
    throw new InputError(`${files[0]} holds a single number; give its grid with --shape`);
  const fieldCount = sourcesOf(description.coefficient).length;
  const whole = cropped?.[0].map(({ length }) => length) ?? shape;
  if (fieldCount > 1 && fieldCount !== whole.length) {
    throw new InputError(
      `the grid ${formatShape(whole)} takes one field, or one for each of its ${whole.length} axes, not ${fieldCount}` +
        (files.length > 1 ? '; for separate samples, add --each' : ''),
    );
  }
  const map = georeferenceOf(problem);
  mediumAdvice(files, coefficient, flags.labels !== undefined, map !== undefined).forEach(warn);
  if (whole.length === 1 && flags.shape === undefined) {
    warn(
      `${files[0]} is a plain list, taken as one row of ${whole[0]} cells; if it is a grid, give its --shape`,
    );
  }
  const contacts = await contactsIn(files, flags, place);
  const medium = { shape, spacing, coefficient: coefficient as Field | Field[], faces, contacts };
  return { medium, method, georeference: map && cropped ? croppedPlace(map, ...cropped) : map };
}
