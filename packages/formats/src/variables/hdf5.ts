import { InputError } from '@anisogrid/laurent';
import type { Dataset, File, Metadata } from 'h5wasm';
import { checkedSize, quote, sizeOf, type NumberArray } from '../array.js';
import type { DataType } from '../data-type.js';
import { checkLimit, limits } from '../limits.js';
import {
  decoderOf,
  forEachRun,
  shapeOfBox,
  wholeBox,
  type Box,
  type Bytes,
  type PartOptions,
  type Stored,
} from '../part.js';
import type { Container, Variable } from './container.js';
import { readField } from './field.js';

type Library = typeof import('h5wasm');

const classes = { integer: 0, float: 1, compound: 6, enumeration: 8 };
/** Deflate, shuffle, Fletcher-32, szip, n-bit and scale-offset. Others are plug-ins. */
const lastBuiltInFilter = 6;
const objectLimit = 2 ** 16;
/** A read takes about the first, or else one layer of chunks up to the second. */
const [usualBytes, mostBytes] = [2 ** 24, 2 ** 28];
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
  box: Box,
  options: PartOptions,
): Omit<NumberArray<Stored>, 'shape'> {
  const { metadata } = dataset;
  const [type, name] = [typeOf(metadata)!, quote(dataset.path)];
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
  const lengths = shapeOfBox(box);
  const decoder = decoderOf(type, box, options);
  if (sizeOf(lengths) === 0) return decoder.values();
  // The library's memory ends at 2 GiB, so blocks follow each other along the first long axis.
  const axis = Math.max(
    0,
    lengths.findIndex((length) => length > 1),
  );
  const { from = 0, to = 1 } = box[axis] ?? {};
  const planeBytes = sizeOf(lengths.slice(axis + 1)) * type.size;
  checkLimit(planeBytes, limits.unpackedBytes, 'unpacked bytes');
  const chunk = Math.min(metadata.chunks?.[axis] ?? 1, Math.ceil(mostBytes / planeBytes));
  const step = chunk * Math.ceil(usualBytes / planeBytes / chunk);

  // The library's own conversion knows neither half floats nor complex numbers.
  const address = Module._malloc(Math.min(step, to - from) * planeBytes);
  if (!address)
    throw new InputError(`the dataset ${name} is too large for the HDF5 library; save it as .npy`);
  try {
    for (let first = from, end; first < to; first = end) {
      end = Math.min(to, first - (first % step) + step);
      const [count, start, stride] = [
        lengths.map((length, own) => (own === axis ? end - first : length)),
        box.map((range, own) => (own === axis ? first : range.from)),
        box.map(() => 1),
      ].map((list) => (list.length > 0 ? list.map(BigInt) : null));
      const { file_id, path } = dataset;
      if (Module.get_dataset_data(file_id, path, count, start, stride, BigInt(address)) < 0)
        throw new Error('its values cannot be unpacked');
      const block = Module.HEAPU8.subarray(address);
      forEachRun(wholeBox([((end - first) * planeBytes) / type.size]), (low, high) =>
        decoder.add(block.subarray(low * type.size, high * type.size)),
      );
    }
    return decoder.values();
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
      const readBox: Variable['readBox'] = (box, options) =>
        readValues(library, dataset, box, options);
      const read = (): Omit<NumberArray, 'shape'> => {
        checkedSize(shape);
        return readBox(wholeBox(shape), {}) as NumberArray;
      };
      return { path, shape, type, read, readBox, axes: () => axesOf(file, dataset) };
    },
  };
}

/** What the library's file system keeps of a file. */
interface FileNode {
  usedBytes: number;
  stream_ops: {
    read(stream: unknown, heap: Int8Array, at: number, length: number, position: number): number;
  };
}

/** Makes a file whose bytes are fetched as the library asks for them. */
function mount(system: Awaited<Library['ready']>['FS'], path: string, bytes: Bytes): void {
  system.writeFile(path, '');
  const node = system.lookupPath(path, {}).node as unknown as FileNode;
  node.usedBytes = bytes.length;
  node.stream_ops = {
    ...node.stream_ops,
    read(_, heap, at, length, position) {
      const piece = bytes.subarray(position, position + Math.min(length, usualBytes));
      heap.set(piece, at);
      return piece.length;
    },
  };
}

/** Reads one dataset of an HDF5 or NetCDF-4 file: the one that `key` names, or the only field. */
export async function readHdf5(bytes: Bytes, options: PartOptions): Promise<NumberArray<Stored>> {
  const library = await import('h5wasm');
  const module = await library.ready;
  // Otherwise the library prints its complaints and carries on.
  module.activate_throwing_error_handler();
  // This file system lies in memory, so a link in the file reaches nothing else.
  const path = `/anisogrid-${filesOpened++}.h5`;
  mount(module.FS, path, bytes);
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
