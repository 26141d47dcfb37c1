import { InputError } from '@anisogrid/laurent';
import { permuted, type NumberArray, type ReadOptions } from '../array.js';
import { withFacts } from '../file-facts.js';

/** An axis of a file that need not run through space. */
export interface NamedAxis {
  /** A letter such as T, or the axis's number if the file names none. */
  name: string;
  length: number;
}

const meanings: Record<string, string | undefined> = {
  T: 'times',
  C: 'channels',
  S: 'samples a pixel',
  Z: 'slices',
};

/** The index that `pick` gives for an axis, once it is known to lie on it. */
export function pickedIndex(
  { name, length }: NamedAxis,
  pick: ReadOptions['pick'],
): number | undefined {
  const [, index] =
    Object.entries(pick ?? {}).find(([key]) => key.toLowerCase() === name.toLowerCase()) ?? [];
  if (index === undefined || (Number.isInteger(index) && index >= 0 && index < length))
    return index;
  throw new InputError(`--pick ${name}=${index} is not among that axis's 0 to ${length - 1}`);
}

/** The refusal of a file with more axes than a volume. `wanted` are those to pick along. */
export function tooManyAxes(
  axes: readonly NamedAxis[],
  wanted: readonly NamedAxis[],
  otherwise = '',
): InputError {
  const describe = ({ name, length }: NamedAxis): string =>
    /^\d/.test(name)
      ? `${name} (of length ${length})`
      : `${name} = ${length}${meanings[name] ? ` (${meanings[name]})` : ''}`;
  return new InputError(
    `the file has the ${axes.length > 1 ? 'axes' : 'axis'} ${axes.map(describe).join(', ')} besides its rows and columns; ` +
      `choose with --pick ${wanted.map(({ name }) => `${name}=0`).join(',')}${otherwise}`,
  );
}

/** The note that says what was picked. */
export function pickNotes(axes: readonly NamedAxis[], pick: ReadOptions['pick']): string[] {
  return axes.flatMap((axis) => {
    const index = pickedIndex(axis, pick);
    return index === undefined
      ? []
      : [`only index ${index} of the ${axis.length} along axis ${axis.name} is read`];
  });
}

/** The row-major numbers of the items that remain once some axes are held at an index. */
export function pickedItems(axes: readonly NamedAxis[], pick: ReadOptions['pick']): number[] {
  let items = [0];
  for (const axis of axes) {
    const index = pickedIndex(axis, pick);
    const indices = index === undefined ? [...new Array(axis.length).keys()] : [index];
    items = items.flatMap((item) => indices.map((own) => item * axis.length + own));
  }
  return items;
}

/** Holds axes of a whole array at the indices that `pick` gives for their numbers. */
export function pickAlongAxes(array: NumberArray, pick: ReadOptions['pick']): NumberArray {
  const axes = array.shape.map((length, axis) => ({ name: String(axis), length }));
  const indices = axes.map((axis) => pickedIndex(axis, pick));
  if (indices.every((index) => index === undefined)) return array;
  const kept = [...axes.keys()].filter((axis) => indices[axis] === undefined);
  const start = indices.reduce(
    (sum: number, index = 0, axis) => sum * array.shape[axis] + index,
    0,
  );
  const take = (whole: Float64Array): Float64Array =>
    permuted(whole.subarray(start), array.shape, kept);
  return withFacts<NumberArray>(
    {
      shape: kept.map((axis) => array.shape[axis]),
      data: take(array.data),
      ...(array.imaginary && { imaginary: take(array.imaginary) }),
    },
    { notes: pickNotes(axes, pick) },
  );
}

/** The shape that `pickAlongAxes` leaves. */
export function shapeAfterPick(shape: readonly number[], pick: ReadOptions['pick']): number[] {
  return shape.filter(
    (length, axis) => pickedIndex({ name: String(axis), length }, pick) === undefined,
  );
}
