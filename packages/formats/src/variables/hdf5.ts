import { InputError } from '@anisogrid/laurent';
import type { Dataset, File, Metadata } from 'h5wasm';
import { checkedSize, quote, type NumberArray, type ReadOptions } from '../array.js';
import { decodeValues, type DataType } from '../binary/data-type.js';
import { checkLimit, limits } from '../limits.js';
import type { Container, Variable } from './container.js';
import { readField } from './field.js';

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

function readValues(
  { Module }: Library,
  dataset: Dataset,
  indices: (number | undefined)[] = [],
): Omit<NumberArray, 'shape'> {
  const { metadata } = dataset;
  const [whole, type, name] = [dataset.shape!, typeOf(metadata)!, quote(dataset.path)];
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
  const lengths = whole.map((length, axis) => (indices[axis] === undefined ? length : 1));
  const byteCount = checkedSize(lengths) * type.size;
  checkLimit(byteCount, limits.unpackedBytes, 'unpacked bytes');

  // The library's own conversion knows neither half floats nor complex numbers.
  const address = Module._malloc(byteCount);
  if (!address)
    throw new InputError(`the dataset ${name} is too large for the HDF5 library; save it as .npy`);
  try {
    const [count, start, step] = [
      lengths,
      whole.map((_, axis) => indices[axis] ?? 0),
      whole.map(() => 1),
    ].map((list) => (list.length > 0 ? list.map(BigInt) : null));
    const status = Module.get_dataset_data(
      dataset.file_id,
      dataset.path,
      count,
      start,
      step,
      BigInt(address),
    );
    if (status < 0) throw new Error('its values cannot be unpacked');
    return decodeValues(Module.HEAPU8.subarray(address, address + byteCount), type);
  } finally {
    Module._free(address);
  }
}

function axesOf(file: File, dataset: Dataset): ReturnType<Variable['axes']> {
  const labels = dataset.attrs.DIMENSION_LABELS ? dataset.get_dimension_labels() : [];
  return dataset.shape!.map((_, axis) => {
    const [path] = dataset.attrs.DIMENSION_LIST ? dataset.get_attached_scales(axis) : [];
    const isBare =
      !path || (file.get(path) as Dataset).get_scale_name()?.startsWith('This is a netCDF dim');
    return {
      name: labels[axis] || path?.split('/').at(-1),
      coordinates: isBare ? undefined : path.slice(1),
    };
  });
}

function containerOf(library: Library, file: File, key = ''): Container {
  const link = key ? file.get(key) : undefined;
  if (link instanceof library.ExternalLink)
    throw new InputError(`${quote(key)} is a link to ${quote(link.filename)}; give that file`);
  const paths = file.paths();
  checkLimit(paths.length, objectLimit, 'objects');
  // The library lists a dataset with several names once, and fails on a name that is absent.
  const find = (path: string): unknown =>
    path.split('/').reduce<unknown>((group, name) => {
      if (name === '') return group;
      return group instanceof library.Group && group.keys().includes(name)
        ? group.get(name)
        : undefined;
    }, file);
  const listed = new Set(paths);
  const get = (path: string): unknown => (listed.has(path) ? file.get(path) : find(path));
  const attribute = (path: string, name: string): unknown[] => {
    const found = get(path);
    const own =
      found instanceof library.Dataset || found instanceof library.Group
        ? found.attrs[name]
        : undefined;
    return own ? [own.json_value].flat(2) : [];
  };
  return {
    isNetCdf:
      '_NCProperties' in file.attrs ||
      paths.some((path) => attribute(path, '_Netcdf4Dimid').length > 0),
    paths: () => paths,
    attribute,
    variable(path) {
      const dataset = get(path);
      if (!(dataset instanceof library.Dataset)) return undefined;
      const [shape, type] = [dataset.shape, typeOf(dataset.metadata)];
      if (!shape || !type) return undefined;
      const read: Variable['read'] = (indices) => readValues(library, dataset, indices);
      return { path, shape, type, read, axes: () => axesOf(file, dataset) };
    },
  };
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
  let file: File | undefined;
  try {
    file = new library.File(path, 'r');
    return readField(containerOf(library, file, options.key), options);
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
