import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import {
  decodeValues,
  npyHeaderLimit,
  readNpyHeader,
  type NpyHeader,
  type NumberArray,
} from '@anisogrid/formats';
import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Slab } from '@anisogrid/mpi';
import { fileError } from '@anisogrid/disk/internal';
import { isInputError } from './failure.js';
import { formatShape } from './report.js';

/** An array's values, or some of them. */
export type Values = Omit<NumberArray, 'shape'>;

const signature = '\x93NUMPY';
const valuesPerRead = 2 ** 20;

function withFile<Outcome>(path: string, work: (file: number) => Outcome): Outcome {
  let file: number | undefined;
  try {
    return work((file = openSync(path, 'r')));
  } catch (error) {
    if (isInputError(error)) throw new InputError(`${path}: ${error.message}`);
    throw fileError('read', path, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

function readBytes(file: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  for (let filled = 0; filled < length;) {
    const count = readSync(file, bytes, filled, length - filled, position + filled);
    if (count === 0) throw new InputError('the file was cut short while it was being read');
    filled += count;
  }
  return bytes;
}

/** The header of an .npy file of the right length; undefined for anything that is no .npy file. */
export function peekNpy(path: string, key?: string): NpyHeader | undefined {
  try {
    if (!statSync(path).isFile()) return undefined;
  } catch (error) {
    throw fileError('read', path, error);
  }
  return withFile(path, (file) => {
    const { size } = fstatSync(file);
    const start = readBytes(file, 0, Math.min(size, npyHeaderLimit));
    if (start.toString('latin1', 0, signature.length) !== signature) return undefined;
    const header = readNpyHeader(start, key);
    const { shape, dataOffset, stride, dtype } = header;
    if (shape.includes(0))
      throw new InputError(`an array of shape ${formatShape(shape)} holds no values`);
    const end = dataOffset + (product(shape) - 1) * stride + dtype.size;
    if (end > size) {
      throw new InputError(
        `the file is cut short: shape ${formatShape(shape)} needs ${end} bytes, and it has ${size}`,
      );
    }
    if (size - end >= stride) {
      throw new InputError(
        `${size - end} bytes follow the array of shape ${formatShape(shape)}; save one array a file`,
      );
    }
    return header;
  });
}

/** Reads one slab of the array in an .npy file, and nothing else of it. */
export function readNpySlab(
  path: string,
  header: NpyHeader,
  { offset, length }: Pick<Slab, 'offset' | 'length'>,
): Values {
  const { dtype, stride, dataOffset, fortranOrder } = header;
  const data = new Float64Array(length);
  const imaginary = dtype.kind === 'complex' ? new Float64Array(length) : undefined;

  withFile(path, (file) => {
    /** Copies values that follow each other in the file to places `step` apart. */
    const copyRun = (first: number, count: number, target: number, step: number): void => {
      for (let done = 0; done < count; done += valuesPerRead) {
        const byteCount = (Math.min(valuesPerRead, count - done) - 1) * stride + dtype.size;
        const run = decodeValues(
          readBytes(file, dataOffset + (first + done) * stride, byteCount),
          dtype,
          stride,
        );
        for (
          let index = 0, place = target + done * step;
          index < run.data.length;
          index++, place += step
        ) {
          data[place] = run.data[index];
          if (imaginary) imaginary[place] = run.imaginary![index];
        }
      }
    };
    const [rows, columns = 1, layers = 1] = header.shape.filter((axisLength) => axisLength > 1);
    const plane = columns * layers;
    if (!fortranOrder || plane === 1) return copyRun(offset, length, 0, 1);
    // The first axis runs fastest, so each point of a plane has a run of its own.
    for (let layer = 0; layer < layers; layer++) {
      for (let column = 0; column < columns; column++) {
        const first = (layer * columns + column) * rows + offset / plane;
        copyRun(first, length / plane, column * layers + layer, plane);
      }
    }
  });
  return { data, imaginary };
}
