import { describeValue, product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { NumericArray } from '../field.js';
import { formatShape } from '../problem/checks.js';

/**
 * A box of a field, as in NumPy: `'0:100,20:-20,:'`, or per axis `[from, to]` or null for all of it.
 * A single index keeps one slice and drops its axis.
 */
export type Crop = string | readonly (readonly [number | null, number | null] | number | null)[];

/** The indices that are kept along one axis. */
export interface Kept {
  readonly from: number;
  readonly to: number;
  readonly isDropped: boolean;
}

function entriesOf(crop: Crop): readonly unknown[] {
  if (Array.isArray(crop)) return crop;
  const isEntry = (entry: string): boolean => /^(-?\d+)?(:(-?\d+)?)?$/.test(entry.trim());
  if (typeof crop !== 'string' || !crop.split(',').every(isEntry)) {
    throw new InputError(
      `crop must give FROM:TO for each axis, as in 0:100,20:120,:, got ${describeValue(crop)}.`,
    );
  }
  return crop
    .replace(/,\s*$/, '')
    .split(',')
    .map((entry) => {
      const ends = entry.split(':').map((end) => (end.trim() === '' ? null : Number(end)));
      return ends.length === 1 ? ends[0] : ends;
    });
}

export function readCrop(crop: Crop, shape: readonly number[]): Kept[] {
  const entries = entriesOf(crop);
  if (entries.length > shape.length)
    throw new InputError(
      `crop has ${entries.length} entries, for the ${shape.length} axes of ${formatShape(shape)}.`,
    );
  const box = shape.map((length, axis): Kept => {
    const entry = entries[axis] ?? [null, null];
    const isDropped = !Array.isArray(entry);
    const ends: unknown[] = isDropped ? [entry, entry === -1 ? null : Number(entry) + 1] : entry;
    if (ends.length !== 2 || !ends.every((end) => end === null || Number.isInteger(end)))
      throw new InputError(
        `crop[${axis}] must be [from, to] in whole numbers, got ${describeValue(entry)}.`,
      );
    const [from, to] = (ends as (number | null)[]).map((end, which) =>
      end === null ? which * length : Math.max(0, Math.min(length, end < 0 ? end + length : end)),
    );
    if (from >= to) {
      throw new InputError(
        `crop keeps nothing of axis ${axis}: it asks for ${isDropped ? entry : ends.join(':')} of ${length} cells.`,
      );
    }
    return { from, to, isDropped };
  });
  if (box.every(({ isDropped }) => isDropped))
    throw new InputError('crop must keep at least one axis.');
  return box;
}

/** The values of an array within a box, in an array of its own kind. */
export function cropped<Values extends NumericArray>(
  values: Values,
  shape: readonly number[],
  box: readonly Kept[],
): Values {
  // The constructor of Node's Buffer prints a warning.
  const Kind =
    values instanceof Uint8Array ? Uint8Array : (values.constructor as Float64ArrayConstructor);
  const kept = new Kind(product(box.map(({ from, to }) => to - from)));
  let at = 0;
  const copy = (axis: number, start: number): void => {
    for (let index = box[axis].from; index < box[axis].to; index++) {
      if (axis === shape.length - 1) kept[at++] = values[start + index];
      else copy(axis + 1, (start + index) * shape[axis + 1]);
    }
  };
  copy(0, 0);
  return kept as NumericArray as Values;
}
