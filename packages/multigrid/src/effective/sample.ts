import { toNumber } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Field, NumericArray } from '../field.js';
import { checkInteger, checkKeys, checkLength, isRecord } from '../problem/checks.js';
import { describeProblem, readShape } from '../problem/describe.js';
import { readFaces } from '../problem/faces.js';
import { inUnitCells } from '../problem/geometry.js';
import type { AxisBoundary, Problem } from '../types.js';
import { type Crop, cropped, readCrop } from './crop.js';
import { applyLabels, converted, invertResistances, toLabels } from './labels.js';

/** A box of cells. */
export interface Medium extends Pick<Problem, 'faces' | 'contacts'> {
  shape: readonly number[];
  /** One field, or one per axis. Zero closes a cell. */
  coefficient: Field | readonly Field[];
  /** Default 1. */
  spacing?: Problem['spacing'];
}

/** How to make a medium of a scan. */
export interface SampleOptions {
  crop?: Crop;
  /** The coefficient of each label or range of them: `'0-89=1,nan=0,*=0'`, or such an object. */
  labels?: string | Readonly<Record<string, number>>;
  /** The resistance between two of the scan's own labels: `'1:2=0.5'`, or such an object. */
  contacts?: string | Readonly<Record<string, number>>;
  /** The values, after any labels, are resistances: k = 1/value. */
  reciprocal?: boolean;
}

/** Applies `change` to each array of a coefficient, once even if several axes share it. */
function mapFields(
  { shape, coefficient }: Medium,
  change: (values: NumericArray) => NumericArray,
): Field[] {
  const isPerAxis = Array.isArray(coefficient) && coefficient.length === shape.length;
  const fields: unknown[] = isPerAxis ? coefficient : shape.map(() => coefficient);
  const changed = new Map<unknown, Field>();
  return fields.map((given, axis) => {
    if (changed.has(given)) return changed.get(given) ?? 0;
    const field = checkLength(
      isPerAxis ? `coefficient[${axis}]` : 'coefficient',
      given,
      { shape },
      'nonnegative',
    );
    const result = typeof field === 'number' ? field : change(field);
    changed.set(given, result);
    return result;
  });
}

/** The same for all of a medium's arrays on its cells. */
export function mapArrays(
  medium: Medium,
  change: (values: NumericArray) => NumericArray,
): Medium & { coefficient: Field[] } {
  const region = { shape: readShape(medium.shape) };
  const changed = (field: Field): Field => (typeof field === 'number' ? field : change(field));
  const { faces, contacts } = medium;
  const given = readFaces(faces, region);
  return {
    ...medium,
    coefficient: mapFields(medium, change),
    ...(faces && {
      faces: { factor: given.factor.map(changed), resistance: given.resistance.map(changed) },
    }),
    ...(contacts && {
      contacts: {
        ...contacts,
        where: changed(checkLength('contacts.where', contacts.where, region, 'finite')),
      },
    }),
  };
}

function croppedMedium(medium: Medium, crop: Crop): Medium {
  const shape = readShape(medium.shape);
  const box = readCrop(crop, shape);
  const { axes } = describeProblem(inUnitCells({ shape, spacing: medium.spacing }));
  const kept = <Item>(items: readonly Item[] = []): Item[] =>
    items.filter((_, axis) => !box[axis].isDropped);
  const { coefficient, faces, contacts } = mapArrays(medium, (values) =>
    cropped(values, shape, box),
  );
  return {
    shape: kept(box.map(({ from, to }) => to - from)),
    coefficient: kept(coefficient),
    spacing: kept(
      axes.map(({ spacing }, axis) =>
        typeof spacing === 'number' ? spacing : spacing.slice(box[axis].from, box[axis].to),
      ),
    ),
    ...(faces && { faces: { factor: kept(faces.factor), resistance: kept(faces.resistance) } }),
    ...(contacts && { contacts }),
  };
}

/** Contacts between the labels of a medium that has not been given its coefficients yet. */
function withContacts(medium: Medium, contacts: SampleOptions['contacts']): Medium {
  if (contacts === undefined) return medium;
  const [where, ...others] = new Set(
    mapFields({ ...medium, shape: readShape(medium.shape) }, (values) => values),
  );
  if (others.length > 0 || medium.contacts)
    throw new InputError(
      'The option contacts needs one field of labels, and a medium without contacts of its own.',
    );
  if (typeof contacts !== 'string')
    return { ...medium, contacts: { where, resistances: contacts } };
  const pairs = contacts.split(',').map((entry) => {
    const [pair, text = '', ...rest] = entry.split('=');
    const resistance = rest.length > 0 ? undefined : toNumber(text);
    if (resistance === undefined)
      throw new InputError(
        `contacts must give a resistance for each pair of labels, as in 1:2=0.5, but has "${entry}".`,
      );
    return [pair.trim(), resistance] as const;
  });
  const repeated = pairs.find(([pair], k) => pairs.findIndex(([other]) => other === pair) < k);
  if (repeated) throw new InputError(`contacts lists the pair ${repeated[0]} twice.`);
  return { ...medium, contacts: { where, resistances: Object.fromEntries(pairs) } };
}

/** The medium that is left of a scan by its crop and its labels. */
export function prepareSample(medium: Medium, options: SampleOptions): Medium {
  const sample = labelled(medium, options);
  if (!options.reciprocal) return sample;
  const inverse = (values: NumericArray): NumericArray =>
    converted(values, (data) => invertResistances(data, 'coefficient'));
  const fields = mapFields({ ...sample, shape: readShape(sample.shape) }, inverse);
  const coefficient = fields.map((own) => (typeof own === 'number' ? inverse([own])[0] : own));
  return { ...sample, coefficient };
}

function labelled(medium: Medium, { crop, labels, contacts }: SampleOptions): Medium {
  checkKeys('the medium', medium, ['shape', 'coefficient', 'spacing', 'faces', 'contacts']);
  const box = withContacts(crop === undefined ? medium : croppedMedium(medium, crop), contacts);
  if (labels === undefined) return box;
  if (typeof labels !== 'string' && !isRecord(labels))
    throw new InputError(
      'labels must be text such as "0-89=1,*=0", or an object such as { "0": 1, "1": 0 }.',
    );
  const pairs =
    typeof labels === 'string'
      ? labels.split(',').map((pair) => pair.split('='))
      : Object.entries(labels);
  const table = toLabels(pairs, 'labels');
  const coefficient = mapFields({ ...box, shape: readShape(box.shape) }, (values) =>
    converted(values, (data) => applyLabels(data, table, 'coefficient')),
  );
  return { ...box, coefficient };
}

/** The axes that a study asks for, by default all. */
export const wantedAxes = (
  axes: readonly number[] | undefined,
  shape: readonly number[],
): number[] =>
  (axes ?? [...shape.keys()]).map((axis) => checkInteger('The axis', axis, 0, shape.length - 1));

/** A medium as a problem with these sides. */
export const problemOn = (medium: Medium, boundary: Problem['boundary']): Problem => ({
  ...inUnitCells(medium),
  boundary,
});

/** The problem that `effective` solves along an axis: u = 1 on its low side, and 0 on its high side. */
export function throughFlowProblem(
  medium: Medium,
  axis: number,
  sides: 'neumann' | 'periodic' = 'neumann',
): Problem {
  const shape = readShape(medium.shape);
  wantedAxes([axis], shape);
  return problemOn(
    medium,
    shape.map((_, other): AxisBoundary =>
      other === axis ? { low: { dirichlet: 1 }, high: 'dirichlet' } : sides,
    ),
  );
}
