import { InputError } from '@anisogrid/laurent';
import { checkedSize, formatShape, type NumberArray, type ReadOptions } from './array.js';

/** A missing slice would join the two beside it. Names with several counters cannot be judged. */
function checkEvenSteps(ordered: readonly string[]): void {
  const numbers = ordered.map((name) => (name.match(/\d+/g) ?? []).map(Number));
  const counters = [...numbers[0].keys()].filter((place) =>
    numbers.some((own) => own[place] !== numbers[0][place]),
  );
  if (counters.length !== 1) return;
  const steps = numbers.slice(1).map((own, k) => own[counters[0]] - numbers[k][counters[0]]);
  const least = steps.reduce((a, b) => Math.min(a, b));
  const odd = least === 0 ? steps.indexOf(0) : steps.findIndex((step) => step !== least);
  if (odd < 0) return;
  const pair = `${ordered[odd]} and ${ordered[odd + 1]}`;
  throw new InputError(
    least === 0
      ? `${pair} have the same number`
      : `slices are missing between ${pair}; add them, or number the slices evenly`,
  );
}

/** Reads a volume that comes as one image a slice. Axis 0 follows the numbers in the names. */
export async function readStack(
  names: readonly string[],
  readSlice: (name: string) => Promise<NumberArray>,
  { checkShape }: Pick<ReadOptions, 'checkShape'> = {},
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
  checkEvenSteps(ordered);
  const first = await readSlice(ordered[0]);
  const shape = [ordered.length, ...first.shape];
  checkShape?.(shape);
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
