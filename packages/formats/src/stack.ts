import { InputError } from '@anisogrid/laurent';
import { checkedSize, formatShape, type NumberArray } from './array.js';

/** Reads a volume that comes as one image a slice. Axis 0 follows the numbers in the names. */
export async function readStack(
  names: readonly string[],
  readSlice: (name: string) => Promise<NumberArray>,
): Promise<NumberArray> {
  if (names.length === 0) throw new InputError('there are no slices to stack');
  const ordered = names.toSorted(new Intl.Collator('en', { numeric: true }).compare);
  // A preview or a second series among the slices would pass for part of the volume.
  const series = (name: string): string => name.replace(/\d+/g, '0');
  const stray = ordered.find((name) => series(name) !== series(ordered[0]));
  if (stray) {
    throw new InputError(
      `the slices' names may differ only in their numbers, unlike ${ordered[0]} and ${stray}`,
    );
  }
  const first = await readSlice(ordered[0]);
  const shape = [ordered.length, ...first.shape];
  const data = new Float64Array(checkedSize(shape));
  for (const [index, name] of ordered.entries()) {
    const slice = index === 0 ? first : await readSlice(name);
    if (slice.shape.length !== 2 || slice.imaginary)
      throw new InputError(`${name} is not a single image`);
    if (String(slice.shape) !== String(first.shape)) {
      throw new InputError(
        `${name} is ${formatShape(slice.shape)}, but ${ordered[0]} is ${formatShape(first.shape)}`,
      );
    }
    data.set(slice.data, index * first.data.length);
  }
  return { shape, data };
}
