import { describeValue as quote, product as sizeOf } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { FileFacts } from './file-facts.js';
import { checkLimit, limits } from './limits.js';

/** Numbers on a grid, in row-major order. */
export interface NumberArray<Values = Float64Array> {
  shape: number[];
  data: Values;
  /** Present if the file holds complex numbers. */
  imaginary?: Float64Array;
  /** Present if the file says more about its values. Pass the array to `applyFacts`. */
  facts?: FileFacts;
}

/** Numbers to write, in row-major order. */
export interface ArrayToWrite {
  shape: readonly number[];
  data: ArrayLike<number>;
  imaginary?: ArrayLike<number>;
}

/** What a file may leave open. Each is ignored by the formats that state it themselves. */
export interface ReadOptions {
  /** The file's name. Content decides the format, but `.raw`, `.bin` and `.vol` mean raw values. */
  name?: string;
  /** The shape of a raw volume, or of a plain list of values in text. */
  shape?: readonly number[];
  /** The type of a raw volume: `uint8`, `float32`, `>u2` and so on. */
  dtype?: string;
  /** Which array of an .npz file, HDF5 file or deck, or which field of a record array, to read. */
  key?: string;
  /** An index along each axis that is no part of the volume, by its letter or number: `{ T: 0 }`. */
  pick?: Readonly<Record<string, number>>;
  /** Whether an image means its palette's indices, its grey levels, or its colours as 0xRRGGBB. */
  palette?: 'indices' | 'grey' | 'colours';
  /** Keywords of a deck, or other facts that a refusal names, to pass over. */
  ignore?: readonly string[];
  /** `stored` leaves a raster as it is, with no place. `north-up` says that arrays with no place lie so too. */
  orientation?: 'north-up' | 'stored';
  /** Reads a file that this one names, as a deck's `INCLUDE` does. The path starts at this file's folder. */
  readFile?: (path: string) => Uint8Array | Promise<Uint8Array>;
  /** Whether `readFile` has a file. With it, the files beside a raster are looked for. */
  hasFile?: (path: string) => boolean;
  /** The decimal mark of delimited text. */
  decimal?: '.' | ',';
  /** Lines to skip at the top of delimited text. */
  skipRows?: number;
  /** Columns to skip at the left of delimited text. */
  skipColumns?: number;
  /** Whether one value per grid point is meant. Text that may list coordinates or slices is then refused. */
  isField?: boolean;
  /** Told the shape that a header states, before any value is decoded. It may throw, to refuse one that is too large. */
  checkShape?: (shape: readonly number[]) => void;
}

export { quote, sizeOf };

/** A shape as people write it: 20×100. */
export function formatShape(shape: readonly number[]): string {
  return shape.join('×') || 'a single number';
}

/** The number of points on a grid that a file declares, once it is known to be fit to allocate, and to suit the caller. */
export function checkedSize(
  shape: readonly number[],
  options?: ReadOptions & { part?: object },
): number {
  options?.checkShape?.(shape);
  checkLimit(shape.length, limits.axes, 'axes');
  if (!shape.every((length) => Number.isInteger(length) && length > 0)) {
    throw new InputError(`an array of shape ${formatShape(shape)} holds no values`);
  }
  const advice = '; the command solves larger ones, from .npy, raw, TIFF, HDF5 or MRC files';
  // The limit on a part is that of its box.
  if (!options?.part)
    checkLimit(sizeOf(shape), limits.arrayValues, `values (${formatShape(shape)})`, advice);
  return sizeOf(shape);
}

/** Refuses to write values that do not fill their shape. */
export function checkFilled({ shape, data, imaginary = data }: ArrayToWrite): void {
  for (const { length } of [data, imaginary]) {
    if (length !== sizeOf(shape)) {
      throw new InputError(`${length} values do not fill the shape ${formatShape(shape)}`);
    }
  }
}

/** Row-major values with their axes in another order, and those in `reversed` running backwards. An axis that is left out stays at 0. */
export function permuted<Values extends Float64Array | Uint8Array | Uint16Array | Int16Array>(
  values: Values,
  shape: readonly number[],
  order: readonly number[],
  reversed: readonly number[] = [],
): Values {
  const reordered = values.slice(0, sizeOf(order.map((axis) => shape[axis]))) as Values;
  let next = 0;
  const copy = (depth: number, start: number): void => {
    const axis = order[depth];
    const [length, isReversed] = [shape[axis], reversed.includes(axis)];
    const stride = sizeOf(shape.slice(axis + 1));
    for (let index = 0; index < length; index++) {
      const from = start + (isReversed ? length - 1 - index : index) * stride;
      if (depth === order.length - 1) reordered[next++] = values[from];
      else copy(depth + 1, from);
    }
  };
  if (order.length > 0) copy(0, 0);
  return reordered;
}

/** The same values in an array of at least this length, and with room to grow. */
export function grown<Values extends Float64Array | Uint32Array>(
  values: Values,
  length: number,
): Values {
  const larger = new (values.constructor as new (length: number) => Values)(
    Math.max(length, 2 * values.length),
  );
  larger.set(values);
  return larger;
}

/** What `work` gives, or else its complaint of bad input. */
export function attempt<Result>(work: () => Result): Result | InputError {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** Some of the names in a file, for a message. */
export function listNames(names: readonly string[]): string {
  return names.slice(0, 20).map(quote).join(', ') + (names.length > 20 ? ', ...' : '');
}

/** Picks one of the named things in a file: the one asked for, or the only one. */
export function chooseKey(names: readonly string[], key: string | undefined, what: string): string {
  if (names.length === 0) throw new InputError(`the file holds no ${what}`);
  const chosen =
    names.find((name) => name === key) ??
    names.find((name) => name.toLowerCase() === key?.toLowerCase());
  if (chosen !== undefined) return chosen;
  if (key === undefined && names.length === 1) return names[0];
  const list = listNames(names);
  throw new InputError(
    key === undefined
      ? `the file holds the ${what} ${list}; choose one by writing FILE:NAME, or with --key`
      : `${quote(key)} is not among the file's ${what}: ${list}`,
  );
}
