// A message is the length of a JSON text in four bytes, that text, and the values of its arrays:
// float64, or one or two bytes for the labels of a scan. anisogrid/_wire.py is the other end.
import { read, readSync, writeSync } from 'node:fs';
import { promisify } from 'node:util';
import { product } from '@anisogrid/basics/internal';
import { isRecord } from '@anisogrid/problem-file/internal';
import type { Scratch } from './scratch.js';

const [INPUT, OUTPUT] = process.argv.slice(2).map(Number);
// One read or write takes less than 2 GiB.
const LARGEST_TRANSFER = 2 ** 30;
const NARROW_KINDS = { uint8: Uint8Array, uint16: Uint16Array, int16: Int16Array };

/** Values that Python gets as an array of this shape. */
export class Shaped {
  constructor(
    readonly shape: readonly number[],
    readonly data: Float64Array,
    readonly imaginary?: Float64Array,
  ) {}
}

/** Moves all the bytes of an array. Once Python has gone, there is nothing left to do. */
function transfer(view: ArrayBufferView, move: (part: Uint8Array) => number): void {
  for (let done = 0; done < view.byteLength;) {
    const length = Math.min(view.byteLength - done, LARGEST_TRANSFER);
    let moved = 0;
    try {
      moved = move(new Uint8Array(view.buffer, view.byteOffset + done, length));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EINTR') continue;
    }
    if (moved === 0) process.exit(0);
    done += moved;
  }
}

function fill<View extends ArrayBufferView>(view: View): View {
  transfer(view, (part) => readSync(INPUT, part));
  return view;
}

/** Waits for a message. Its arrays lie in `scratch`, as `{ shape, data, imaginary }`. */
export async function receive(scratch: Scratch): Promise<unknown> {
  const prefix = Buffer.alloc(4);
  // Only this wait leaves the event loop free, which the timers need.
  const { bytesRead } = await promisify(read)(INPUT, prefix, 0, 4, null);
  fill(prefix.subarray(bytesRead));
  const text = fill(Buffer.allocUnsafe(prefix.readUInt32LE())).toString();
  const { arrays, body } = JSON.parse(text) as {
    arrays: [number[], keyof typeof NARROW_KINDS | 'float64' | 'complex128'][];
    body: unknown;
  };
  const values = arrays.map(([shape, type]) => {
    if (type !== 'float64' && type !== 'complex128')
      return { shape, data: fill(new NARROW_KINDS[type](product(shape))) };
    const part = (): Float64Array => fill(scratch.take(product(shape)));
    return { shape, data: part(), ...(type === 'complex128' && { imaginary: part() }) };
  });
  const revive = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(revive);
    if (!isRecord(value)) return value;
    if ('$number' in value) return Number(value.$number);
    if ('$array' in value) return values[value.$array as number];
    if ('$flat' in value) return values[value.$flat as number].data;
    if ('$indices' in value)
      return new Int32Array(
        values[value.$indices as number].data.buffer,
        0,
        value.length as number,
      );
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, revive(part)]));
  };
  return revive(body);
}

/** Sends a message. A bare typed array goes as one axis. */
export function send(body: object): void {
  const arrays: Shaped[] = [];
  const text = JSON.stringify(body, (_, value: unknown) => {
    if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) };
    if (value instanceof Int32Array || value instanceof Uint32Array)
      value = Float64Array.from(value);
    if (value instanceof Float64Array) value = new Shaped([value.length], value);
    return value instanceof Shaped ? { $array: arrays.push(value) - 1 } : value;
  });
  const shapes = JSON.stringify(arrays.map(({ shape, imaginary }) => [shape, !!imaginary]));
  const head = Buffer.from(`size{"arrays":${shapes},"body":${text}}`);
  head.writeUInt32LE(head.length - 4);
  for (const view of [head, ...arrays.flatMap(({ data, imaginary }) => [data, imaginary])]) {
    if (view) transfer(view, (part) => writeSync(OUTPUT, part));
  }
}
