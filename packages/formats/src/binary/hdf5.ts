import { InputError } from '@anisogrid/laurent';
import type { Dataset, Group, Metadata } from 'h5wasm';
import { checkedSize, chooseKey, quote, type NumberArray, type ReadOptions } from '../array.js';
import { pickedIndex, pickNotes, tooManyAxes, type NamedAxis } from '../facts/axes.js';
import { withFacts } from '../facts/facts.js';
import { checkLimit, limits } from '../limits.js';
import { decodeValues, type DataType } from './data-type.js';
import { axisNames, datasetFacts } from './hdf5-attributes.js';

type Library = typeof import('h5wasm');

const classes = { integer: 0, float: 1, compound: 6, enumeration: 8 };
/** Deflate, shuffle, Fletcher-32, szip, n-bit and scale-offset. Others are plug-ins. */
const lastBuiltInFilter = 6;
const objectLimit = 2 ** 16;
let filesOpened = 0;

/** The type in which the library hands values over: as stored, but always with the low byte first. */
function typeOf({ type, size, signed, compound_type }: Metadata): DataType | undefined {
  const littleEndian = true;
  if (type === classes.float) return { kind: 'float', size, littleEndian };
  if (type === classes.integer || type === classes.enumeration)
    return { kind: signed ? 'signed' : 'unsigned', size, littleEndian };
  const parts = type === classes.compound ? (compound_type?.members ?? []) : [];
  const isComplex =
    String(parts.map(({ name }) => name)) === 'r,i' &&
    parts.every((part) => part.type === classes.float && 2 * part.size === size);
  return isComplex ? { kind: 'complex', size, littleEndian } : undefined;
}

/** The datasets of numbers, by their paths. Links are not followed. */
function listDatasets(library: Library, file: Group): Map<string, Dataset> {
  const paths = file.paths();
  checkLimit(paths.length, objectLimit, 'objects');
  const datasets = new Map<string, Dataset>();
  for (const path of paths) {
    const found = file.get(path);
    if (found instanceof library.Dataset && found.shape && typeOf(found.metadata))
      datasets.set(path, found);
  }
  return datasets;
}

function chooseDataset(library: Library, file: Group, key?: string): [Dataset, string[]] {
  const path = key?.replace(/^\/+/, '');
  const named = path ? file.get(path) : undefined;
  if (named instanceof library.ExternalLink)
    throw new InputError(`${quote(path!)} is a link to ${quote(named.filename)}; give that file`);
  if (named instanceof library.Dataset) return [named, []];
  const datasets = listDatasets(library, file);
  // Coordinates and single numbers describe the array beside them.
  const isField = (dataset: Dataset): boolean =>
    dataset.shape!.filter((length) => length > 1).length > 1;
  const fields = [...datasets].filter(([, dataset]) => isField(dataset)).map(([own]) => own);
  const chosen = chooseKey(
    !path && fields.length > 0 ? fields : [...datasets.keys()],
    path,
    'datasets of numbers',
  );
  return [
    datasets.get(chosen)!,
    datasets.size > 1 && !path ? [`the dataset ${quote(chosen)} is read`] : [],
  ];
}

/** The index at which each axis is held, if it is. An array of more than three axes needs some. */
function pickIndices(axes: NamedAxis[], { pick }: ReadOptions): (number | undefined)[] {
  const indices = axes.map(
    (axis, number) =>
      pickedIndex(axis, pick) ?? pickedIndex({ ...axis, name: String(number) }, pick),
  );
  const free = axes.filter(({ length }, axis) => length > 1 && indices[axis] === undefined);
  const foreign = free.filter(({ name }) => /^(T|C|time|channels?)$/i.test(name));
  if (foreign.length > 0 || free.length > 3) {
    const outer = free.filter((axis, place) => foreign.includes(axis) || place < free.length - 2);
    throw tooManyAxes(outer, foreign.length > 0 ? foreign : free.slice(0, -3));
  }
  let surplus = indices.filter((index) => index === undefined).length - 3;
  return indices.map(
    (index, axis) => index ?? (axes[axis].length === 1 && surplus-- > 0 ? 0 : undefined),
  );
}

function readDataset(library: Library, file: Group, options: ReadOptions): NumberArray {
  const [dataset, notes] = chooseDataset(library, file, options.key);
  const { metadata, shape: whole } = dataset;
  const [type, name] = [typeOf(metadata), quote(dataset.path)];
  if (!type || !whole) throw new InputError(`the dataset ${name} is not an array of numbers`);
  if (metadata.virtual_sources?.some(({ file_name }) => file_name !== '.'))
    throw new InputError(
      `the dataset ${name} is virtual, and its values lie in other files; save it as one`,
    );
  const plugIn = dataset.filters.find(({ id }) => id > lastBuiltInFilter);
  if (plugIn) {
    throw new InputError(
      `the dataset ${name} is packed by the plug-in ${quote(plugIn.name || String(plugIn.id))}; save it with gzip or none`,
    );
  }
  const axes = axisNames(dataset).map((own, axis) => ({ name: own, length: whole[axis] }));
  const indices = pickIndices(axes, options);
  const kept = [...whole.keys()].filter((axis) => indices[axis] === undefined);
  const shape = kept.map((axis) => whole[axis]);
  options.checkShape?.(shape);
  const byteCount = checkedSize(shape) * type.size;
  checkLimit(byteCount, limits.unpackedBytes, 'unpacked bytes');

  // The library's own conversion knows neither half floats nor complex numbers.
  const { Module } = library;
  const address = Module._malloc(byteCount);
  if (!address)
    throw new InputError(`the dataset ${name} is too large for the HDF5 library; save it as .npy`);
  try {
    const counts = whole.map((length, axis) => BigInt(indices[axis] === undefined ? length : 1));
    const starts = indices.map((index) => BigInt(index ?? 0));
    const [count, start, step] =
      whole.length > 0 ? [counts, starts, counts.map(() => 1n)] : [null, null, null];
    const status = Module.get_dataset_data(
      file.file_id,
      dataset.path,
      count,
      start,
      step,
      BigInt(address),
    );
    if (status < 0) throw new Error('its values cannot be unpacked');
    const values = decodeValues(Module.HEAPU8.subarray(address, address + byteCount), type);
    const picked = Object.fromEntries(
      axes.flatMap(({ name: own, length }, axis) =>
        indices[axis] === undefined || length === 1 ? [] : [[own, indices[axis]]],
      ),
    );
    return withFacts<NumberArray>({ shape, ...values }, datasetFacts(dataset, values.data, kept), {
      notes: [...notes, ...pickNotes(axes, picked)],
    });
  } finally {
    Module._free(address);
  }
}

/** Reads one dataset of an HDF5 or NetCDF-4 file: the one that `key` names, or the only field. */
export async function readHdf5(bytes: Uint8Array, options: ReadOptions): Promise<NumberArray> {
  const library = await import('h5wasm');
  const module = await library.ready;
  // Otherwise the library prints its complaints and carries on.
  module.activate_throwing_error_handler();
  // This file system lies in memory, so a link in the file reaches nothing else.
  const path = `/anisogrid-${filesOpened++}.h5`;
  module.FS.writeFile(path, bytes);
  let file: InstanceType<Library['File']> | undefined;
  try {
    return readDataset(library, (file = new library.File(path, 'r')), options);
  } catch (error) {
    if (error instanceof Error && error.name === 'InputError') throw error;
    const reasons = [...String((error as Error)?.message).matchAll(/\(\): (.*)/g)];
    throw new InputError(
      `the HDF5 file is damaged, cut short or lies partly in other files${reasons.length > 0 ? ` (${reasons.at(-1)![1].slice(0, 120)})` : ''}`,
    );
  } finally {
    try {
      file?.close();
    } catch {
      // What keeps a damaged file from closing has been reported.
    }
    module.FS.unlink(path);
  }
}
