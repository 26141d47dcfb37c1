// Large files are read in pieces: only the box that is wanted, and labels in as few bytes as hold them.
import { checkedSize, formatShape, sizeOf, type NumberArray, type ReadOptions } from './array.js';
import { decodeValues, storedValues, type DataType } from './data-type.js';
import { checkLimit, limits } from './limits.js';

/** A file that gives any range of its bytes. A `Uint8Array` is one. */
export interface Bytes {
  readonly length: number;
  /** As far as the file goes. The reader does not change them. */
  subarray(start: number, end: number): Uint8Array;
}

/** For each axis of a grid, its `length` and the indices that are kept. */
export type Box = readonly { from: number; to: number; length: number }[];

/** Values in the smallest of these that holds them exactly. */
export type Stored = Uint8Array | Uint16Array | Int16Array | Float64Array;

/** What is wanted of a large array. A reader that cannot oblige gives all its values, as float64. */
export interface Part {
  /** Whether whole numbers may come in one or two bytes. */
  isCompact?: boolean;
  /** Given the file's shape, a box of any grid with as many values. The array keeps that shape, but has only the box's values. */
  box?: (shape: readonly number[]) => Box | undefined;
  /** Hears what share of the values has been read. */
  onProgress?: (fraction: number) => void;
}

export type PartOptions = ReadOptions & { part?: Part };

const KINDS = [Uint8Array, Uint16Array, Int16Array, Float64Array];
const VALUES_PER_RUN = 2 ** 18;

export const wholeBox = (shape: readonly number[]): Box =>
  shape.map((length) => ({ from: 0, to: length, length }));

export const shapeOfBox = (box: Box): number[] => box.map(({ from, to }) => to - from);

/** The box that is wanted, if it has the file's own axes. Otherwise, all of it. */
export function boxOf(shape: readonly number[], { part }: PartOptions): Box {
  const box = part?.box?.(shape);
  return box && String(box.map(({ length }) => length)) === String(shape) ? box : wholeBox(shape);
}

/** Visits, in order, short runs of the row-major numbers of a box's cells. */
export function forEachRun(box: Box, visit: (start: number, end: number) => void): void {
  const lastCut = box.findLastIndex(({ from, to, length }) => to - from < length);
  const inner = sizeOf(box.slice(lastCut + 1).map(({ length }) => length));
  const descend = (axis: number, before: number): void => {
    const { from, to, length } = box[axis] ?? { from: 0, to: 1, length: 1 };
    const [first, last] = [before * length + from, before * length + to];
    if (axis < lastCut) for (let index = first; index < last; index++) descend(axis + 1, index);
    else
      for (let start = first * inner; start < last * inner; start += VALUES_PER_RUN)
        visit(start, Math.min(start + VALUES_PER_RUN, last * inner));
  };
  descend(Math.min(0, lastCut), 0);
}

/** Copies values, and says whether they have stayed the same. */
function holds(target: Stored, values: Stored, at: number): boolean {
  target.set(values, at);
  if (target instanceof Float64Array || target.constructor === values.constructor) return true;
  for (let index = 0; index < values.length; index++)
    if (target[at + index] !== values[index]) return false;
  return true;
}

/** Takes the values of a box in order. A compact array starts as bytes, and widens when a value needs it. */
export class Collector {
  data: Stored;
  private kind: number;
  private filled = 0;

  constructor(
    box: Box,
    private readonly part: Part = {},
    needsFloats = false,
  ) {
    const shape = shapeOfBox(box);
    checkLimit(sizeOf(shape), limits.valuesInPieces, `values (${formatShape(shape)})`, '; crop it');
    this.kind = part.isCompact && !needsFloats ? 0 : KINDS.length - 1;
    this.data = new KINDS[this.kind](sizeOf(shape));
  }

  add(values: Stored): void {
    while (!holds(this.data, values, this.filled)) {
      const { length } = this.data;
      const earlier = this.data.subarray(0, this.filled);
      do this.data = new KINDS[++this.kind](length);
      while (!holds(this.data, earlier, 0));
    }
    this.filled += values.length;
    this.part.onProgress?.(this.filled / this.data.length);
  }

  /** Adds those of an array's values that lie in a box of it. */
  addWithin(values: Stored, box: Box): void {
    forEachRun(box, (start, end) => this.add(values.subarray(start, end)));
  }
}

/** Takes stored values of one type, as they come. */
export function decoderOf(
  type: DataType,
  box: Box,
  { part }: PartOptions,
): { add(bytes: Uint8Array, stride?: number): void; values(): Omit<NumberArray<Stored>, 'shape'> } {
  const second = type.kind === 'complex' ? new Collector(box) : undefined;
  const first = new Collector(box, part, second !== undefined);
  return {
    add(bytes, stride = type.size) {
      const plain = stride === type.size ? storedValues(bytes, type) : undefined;
      const { data, imaginary } = plain ? { data: plain } : decodeValues(bytes, type, stride);
      first.add(data);
      second?.add(imaginary!);
    },
    values: () => ({ data: first.data, ...(second && { imaginary: second.data as Float64Array }) }),
  };
}

/** The box of a file whose values simply follow each other, and so suit any grid of that size. */
export function boxOfRun(shape: readonly number[], options: PartOptions): Box {
  const size = checkedSize(shape, { part: options.part });
  const box = options.part?.box?.(shape);
  return box && sizeOf(box.map(({ length }) => length)) === size ? box : wholeBox(shape);
}

/** Reads a box of values that lie in row-major order, `stride` bytes apart from `offset` on. */
export function readBox(
  file: Bytes,
  { type, offset, stride = type.size }: { type: DataType; offset: number; stride?: number },
  box: Box,
  options: PartOptions,
): Omit<NumberArray<Stored>, 'shape'> {
  const decoder = decoderOf(type, box, options);
  forEachRun(box, (start, end) =>
    decoder.add(
      file.subarray(offset + start * stride, offset + (end - 1) * stride + type.size),
      stride,
    ),
  );
  return decoder.values();
}

/** The values of a whole array that lie in a box, in an array of the same kind. */
export function cutToBox<Values extends Stored | Float32Array>(values: Values, box: Box): Values {
  const kept = new (values.constructor as Float64ArrayConstructor)(sizeOf(shapeOfBox(box)));
  let at = 0;
  forEachRun(box, (start, end) => {
    kept.set(values.subarray(start, end), at);
    at += end - start;
  });
  return kept as Values;
}
