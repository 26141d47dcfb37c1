import { InputError } from '@anisogrid/laurent';
import { attempt, sizeOf, type NumberArray, type ReadOptions } from './array.js';
import { startsWith } from './binary/bytes.js';
import { isMrc, mrcShape, readMrc } from './binary/mrc.js';
import { checkNpyShape, npySignature, readNpy } from './binary/npy.js';
import { readRaw } from './binary/raw.js';
import { isDeck } from './deck/detect.js';
import { checkNotForeign } from './foreign.js';
import { checkLimit, limits } from './limits.js';
import { isBracketed, readPastedArray } from './pasted/number-table.js';
import type { Bytes, Part, PartOptions, Stored } from './part.js';
import { withSidecars } from './sidecars.js';
import { respellBooleans } from './text/booleans.js';
import { checkValueCount, decodeText, isText, latin1 } from './text/decode.js';
import { readDelimited } from './text/delimited.js';
import { isFortran, readFortran, readWrapped } from './text/fortran.js';
import { readJsonLists } from './text/json-lists.js';
import {
  isMatrixMarket,
  parseDenseMatrix,
  parseSparseRows,
  type SparseRows,
} from './text/matrix-market.js';
import { isRaster, readRaster, readSurfer } from './text/raster.js';

const tiffSignatures = ['II*\0', 'MM\0*', 'II+\0', 'MM\0+'];
const archiveDepthLimit = 3;

/** An HDF5 file may start with a block of its user's. */
function isHdf5(bytes: Bytes): boolean {
  for (let start = 0; start < bytes.length; start = 2 * start || 512) {
    if (startsWith(bytes.subarray(start, start + 8), '\x89HDF\r\n\x1a\n')) return true;
  }
  return false;
}

function whole(file: Bytes): Uint8Array {
  const advice = '; of larger files, only .npy, raw values, TIFF, HDF5 and MRC are read';
  checkLimit(file.length, limits.unpackedBytes, 'bytes', advice);
  return file.subarray(0, file.length);
}

/** Refuses a packed file by its header, before the rest is unpacked. */
function checkStart(start: Uint8Array, options: PartOptions): void {
  if (startsWith(start, npySignature)) checkNpyShape(start, options);
  else if (isMrc(start) && !options.pick) options.checkShape?.(mrcShape(start));
}

/** Takes off gzip and zip wrappings. An archive uses up the key. */
async function unpack(bytes: Bytes, options: PartOptions): Promise<[Bytes, PartOptions]> {
  for (let depth = 0; depth <= archiveDepthLimit; depth++) {
    const signature = bytes.subarray(0, 4);
    if (startsWith(signature, '\x1f\x8b\x08')) {
      bytes = (await import('./binary/compressed.js')).gunzip(whole(bytes), (start) =>
        checkStart(start, options),
      );
      options = { ...options, name: options.name?.replace(/\.gz$/i, '') };
    } else if (startsWith(signature, 'PK\x03\x04') || startsWith(signature, 'PK\x05\x06')) {
      const { unzipMember } = await import('./binary/zip.js');
      const inner = { ...options, key: undefined };
      [bytes, options] = unzipMember(whole(bytes), options, (start) => checkStart(start, inner));
    } else {
      return [bytes, options];
    }
  }
  throw new InputError(`archives are nested deeper than the limit of ${archiveDepthLimit}`);
}

function readTable(text: string, options: ReadOptions): NumberArray {
  const booleans = respellBooleans(text, options);
  if (booleans) return readDelimited(booleans, { ...options, skipRows: 0, skipColumns: 0 });
  const table = attempt(() => readDelimited(text, options));
  const array = table instanceof InputError ? readWrapped(text, options) : table;
  if (array) return array;
  throw table;
}

async function readText(text: string, options: ReadOptions): Promise<NumberArray<Stored>> {
  if (isMatrixMarket(text)) return parseDenseMatrix(text);
  if (/^\s*DSAA\s/.test(text)) return withSidecars(readSurfer(text, options), options);
  if (isRaster(text)) return withSidecars(readRaster(text, options), options);
  if (/^[ \t]*BEGIN[ \t]+(GRIDDATA|OPTIONS|DIMENSIONS)\b/im.test(text.slice(0, 2 ** 14)))
    return (await import('./text/modflow.js')).readPackage(text, options);
  if (isDeck(text, options.name)) return (await import('./deck/deck.js')).readDeck(text, options);
  if (isFortran(text)) {
    checkValueCount(text);
    return readFortran(text, options);
  }
  if (isBracketed(text)) return readJsonLists(text) ?? readPastedArray(text);
  return readTable(text, options);
}

/** Text has two axes at most: it fills a stated shape as a list, or as that shape's rows. */
function withStatedShape(
  array: NumberArray<Stored>,
  shape?: readonly number[],
): NumberArray<Stored> {
  if (!shape || sizeOf(shape) !== array.data.length) return array;
  const holdsRows = array.shape.length === 2 && array.shape[1] === shape.at(-1);
  // A file that states its own grid, or a coefficient by direction, keeps its axes.
  if (array.facts?.cellSizes || array.facts?.perAxis) return array;
  return array.shape.length === 1 || holdsRows ? { ...array, shape: [...shape] } : array;
}

/**
 * Reads an array from .npy, .npz, PNG, TIFF, HDF5, NetCDF, MRC, MetaImage, raw values, delimited,
 * Fortran or bracketed text, Matrix Market, a grid in text, a MODFLOW package or an Eclipse deck,
 * gzipped or not. The values are those stored, with rasters north-up, and
 * `applyFacts` gives those meant. It is asynchronous because decoders load on demand.
 */
export function readArray(
  source: Uint8Array | ArrayBuffer,
  options: ReadOptions = {},
): Promise<NumberArray> {
  const file = ArrayBuffer.isView(source) ? source : new Uint8Array(source);
  return readArrayPart(file, options, undefined) as Promise<NumberArray>;
}

/**
 * `readArray` for a file that may be large. Of .npy, raw values, TIFF, HDF5 and MRC, little more than
 * the part is read. With a part, an array may have 2³² values, so refuse in `checkShape` what cannot fit.
 */
export async function readArrayPart(
  given: Bytes,
  wanted: ReadOptions,
  part: Part | undefined,
): Promise<NumberArray<Stored>> {
  const stated = { ...wanted, part };
  const isRawByName = (name = ''): boolean => /\.(raw|bin|vol)$/i.test(name);
  // Raw values can start with any signature.
  if (isRawByName(stated.name)) return readRaw(given, stated);
  const [file, unpacked] = await unpack(given, stated);
  // What has been unpacked is given whole, so that nobody need unpack it again for another box.
  const options = {
    ...unpacked,
    part: part && (file === given ? part : { ...part, box: undefined }),
  };
  if (file.length === 0) throw new InputError('the file is empty');
  if (isRawByName(options.name)) return readRaw(file, options);
  const start = file.subarray(0, 4096);
  if (startsWith(start, npySignature)) return readNpy(file, options);
  if (tiffSignatures.some((signature) => startsWith(start, signature))) {
    return withSidecars((await import('./tiff/tiff.js')).readTiff(file, options), options);
  }
  const plain = { ...options, part: undefined };
  if (startsWith(start, '\x89PNG'))
    return withSidecars((await import('./binary/png.js')).readPng(whole(file), plain), plain);
  const head = latin1(start, 4096);
  if (/^CDF[\x01\x02]/.test(head))
    return (await import('./variables/netcdf.js')).readNetCdf(whole(file), plain);
  if (/^\s*DimSize\s*=/m.test(head))
    return (await import('./binary/metaimage.js')).readMetaImage(whole(file), plain);
  checkNotForeign(head, options);
  if (isHdf5(file)) return (await import('./variables/hdf5.js')).readHdf5(file, options);
  if (isMrc(start, options.dtype || isText(start) ? undefined : options.name))
    return readMrc(file, options);
  const isTextByName = /\.(csv|tsv|txt|json|mtx|inc|grdecl|asc)$/i.test(options.name ?? '');
  const bytes = options.dtype && !isTextByName ? undefined : whole(file);
  if (!bytes || !isText(bytes)) return readRaw(bytes ?? file, options);
  return withStatedShape(await readText(decodeText(bytes), plain), options.shape);
}

/** Reads a Matrix Market file of any kind, gzipped or not, into compressed sparse rows. */
export async function readSparseMatrix(source: Uint8Array | string): Promise<SparseRows> {
  return parseSparseRows(
    decodeText(typeof source === 'string' ? source : whole((await unpack(source, {}))[0])),
  );
}

/** Reads JSON as people write it, with comments and trailing commas. */
export async function readJson(source: Uint8Array | string): Promise<unknown> {
  return (await import('./text/json.js')).parseJson(source);
}
