import { InputError } from '@anisogrid/laurent';
import { sizeOf, type NumberArray, type ReadOptions } from './array.js';
import { startsWith } from './binary/bytes.js';
import { npySignature, readNpy } from './binary/npy.js';
import { readRaw } from './binary/raw.js';
import { isBracketed, readPastedArray } from './pasted/number-table.js';
import { decodeText, isText } from './text/decode.js';
import { readDelimited } from './text/delimited.js';
import { isEclipse, readEclipse } from './text/eclipse.js';
import { readJsonLists } from './text/json-lists.js';
import {
  isMatrixMarket,
  parseDenseMatrix,
  parseSparseRows,
  type SparseRows,
} from './text/matrix-market.js';

const tiffSignatures = ['II*\0', 'MM\0*', 'II+\0', 'MM\0+'];
const foreignFormats = [
  ['\xff\xd8\xff', 'JPEG, whose compression changes the values; save the original as PNG or TIFF'],
  ['\x89HDF', 'HDF5; save the array as .npy'],
  ['MATLAB ', 'a MAT-file; save the array as CSV or .npy'],
  ['\xd0\xcf\x11\xe0', 'a spreadsheet or office document; export the sheet as CSV'],
  ['GIF8', 'GIF; save it as PNG or TIFF'],
];
const archiveDepthLimit = 3;

/** Takes off gzip and zip wrappings. An archive uses up the key. */
async function unpack(bytes: Uint8Array, options: ReadOptions): Promise<[Uint8Array, ReadOptions]> {
  for (let depth = 0; depth <= archiveDepthLimit; depth++) {
    if (startsWith(bytes, '\x1f\x8b\x08')) {
      bytes = (await import('./binary/compressed.js')).gunzip(bytes);
      options = { ...options, name: options.name?.replace(/\.gz$/i, '') };
    } else if (startsWith(bytes, 'PK\x03\x04') || startsWith(bytes, 'PK\x05\x06')) {
      const member = (await import('./binary/zip.js')).unzipMember(bytes, options.key);
      [bytes, options] = [member.bytes, { ...options, name: member.name, key: undefined }];
    } else {
      return [bytes, options];
    }
  }
  throw new InputError(`archives are nested deeper than the limit of ${archiveDepthLimit}`);
}

function readText(text: string, options: ReadOptions): NumberArray {
  if (isMatrixMarket(text)) return parseDenseMatrix(text);
  if (isEclipse(text, options.name)) return readEclipse(text, options.key);
  if (isBracketed(text)) return readJsonLists(text) ?? readPastedArray(text);
  return readDelimited(text, options);
}

/** Text has two axes at most: it fills a stated shape as a list, or as that shape's rows. */
function withStatedShape(array: NumberArray, shape?: readonly number[]): NumberArray {
  if (!shape || sizeOf(shape) !== array.data.length) return array;
  const holdsRows = array.shape.length === 2 && array.shape[1] === shape.at(-1);
  return array.shape.length === 1 || holdsRows ? { ...array, shape: [...shape] } : array;
}

/**
 * Reads an array from .npy, .npz, PNG, TIFF, raw values, delimited or bracketed text, Matrix Market
 * or an Eclipse keyword file, gzipped or not. It is asynchronous because decoders load on demand.
 */
export async function readArray(
  source: Uint8Array | ArrayBuffer,
  stated: ReadOptions = {},
): Promise<NumberArray> {
  const given = ArrayBuffer.isView(source) ? source : new Uint8Array(source);
  const isRawByName = (name = ''): boolean => /\.(raw|bin|vol)$/i.test(name);
  // Raw values can start with any signature.
  if (isRawByName(stated.name)) return readRaw(given, stated);
  const [bytes, options] = await unpack(given, stated);
  if (bytes.length === 0) throw new InputError('the file is empty');
  if (isRawByName(options.name)) return readRaw(bytes, options);
  if (startsWith(bytes, npySignature)) return readNpy(bytes, options.key);
  if (startsWith(bytes, '\x89PNG')) return (await import('./binary/png.js')).readPng(bytes);
  if (tiffSignatures.some((signature) => startsWith(bytes, signature))) {
    return (await import('./binary/tiff.js')).readTiff(bytes, options);
  }
  const foreign = foreignFormats.find(([signature]) => startsWith(bytes, signature));
  if (foreign) throw new InputError(`the file is ${foreign[1]}`);
  const isTextByName = /\.(csv|tsv|txt|json|mtx|inc|grdecl)$/i.test(options.name ?? '');
  if (!isText(bytes) || (options.dtype && !isTextByName)) return readRaw(bytes, options);
  return withStatedShape(readText(decodeText(bytes), options), options.shape);
}

/** Reads a Matrix Market file of any kind, gzipped or not, into compressed sparse rows. */
export async function readSparseMatrix(source: Uint8Array | string): Promise<SparseRows> {
  return parseSparseRows(
    decodeText(typeof source === 'string' ? source : (await unpack(source, {}))[0]),
  );
}

/** Reads JSON as people write it: in any usual encoding, with comments and trailing commas. */
export async function readJson(source: Uint8Array | string): Promise<unknown> {
  return (await import('./text/json.js')).parseJson(source);
}
