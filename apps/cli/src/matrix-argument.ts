import { parseMatrixList, readArray, type PasteOptions } from '@anisogrid/formats';
import { nest } from '@anisogrid/basics/internal';
import { InputError, type RationalLike } from '@anisogrid/laurent';
import { isPasted } from '@anisogrid/problem-file/internal';
import { disk, extensionOf, readInput } from './files.js';
import { formatShape } from './report.js';

/** Matrices, and whether any entry was written as a decimal. */
interface MatrixArgument {
  matrices: RationalLike[][][];
  decimal: boolean;
  /** How far irrational roots leave an entry from the number meant; 0 if there are none. */
  entryError: number;
}

function fromText(source: Uint8Array | string, options: PasteOptions): MatrixArgument {
  const { decimal, skipRows, skipColumns } = options;
  const tables = parseMatrixList(source, { decimal, skipRows, skipColumns });
  return {
    matrices: tables.map(({ entries, shape }) => nest(entries, shape) as string[][]),
    decimal: tables.some((table) => table.decimal),
    entryError: tables
      .flatMap(({ rootErrors = [] }) => rootErrors)
      .reduce((most, error) => Math.max(most, error), 0),
  };
}

async function fromNumPy(bytes: Uint8Array): Promise<MatrixArgument> {
  const { shape, data, imaginary } = await readArray(bytes);
  if (imaginary?.some((part) => part !== 0)) throw new InputError('the matrices must be real');
  if (shape.length < 2 || shape.length > 3 || shape.at(-1) !== shape.at(-2)) {
    throw new InputError(`expected square matrices, as n×n or k×n×n, got ${formatShape(shape)}`);
  }
  return {
    matrices: nest([...data], shape.length === 2 ? [1, ...shape] : shape) as number[][][],
    decimal: !data.every(Number.isInteger),
    entryError: 0,
  };
}

/** Reads a MATRICES argument: a file (`-` is standard input), or the matrices themselves. */
export async function readMatrixArgument(
  argument: string,
  options: PasteOptions = {},
): Promise<MatrixArgument> {
  if (isPasted(argument, disk)) return fromText(argument, options);
  const isNumPy = ['.npy', '.npz'].includes(extensionOf(argument));
  return readInput(argument, (bytes) => (isNumPy ? fromNumPy(bytes) : fromText(bytes, options)));
}
