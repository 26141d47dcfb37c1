import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { ArraySource, type Span } from './array-source.js';
import { describeField, type Origin } from './describe-field.js';
import { isPasted, parseFile, resolvePath, type Files } from './files.js';
import type { SchemeOptions } from './schemes.js';
import { isRecord, toNumber } from './values.js';

/**
 * A problem's keys, with an `ArraySource` in the place of each array.
 * No array has been read, and the library has not judged the keys yet. `method` is complete.
 */
export type ProblemDescription = Record<string, unknown>;

const grid: Span = { over: 'grid' };

function mapValues(
  record: Record<string, unknown>,
  change: (value: unknown, key: string) => unknown,
): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(record).map(([key, value]) => [key, change(value, key)]),
  );
}

/** Some programs write every number in quotes. */
function unquoted(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(unquoted);
  if (isRecord(value)) return mapValues(value, unquoted);
  return typeof value === 'string' ? (toNumber(value) ?? value) : value;
}

function describeBoundary(value: unknown, place: string, span: Span, origin: Origin): unknown {
  if (!isRecord(value)) return value;
  return mapValues(value, (part, key) => {
    if (['low', 'high', 'robin'].includes(key))
      return describeBoundary(part, `${place}.${key}`, span, origin);
    const isField = ['dirichlet', 'neumann', 'alpha', 'value'].includes(key);
    return isField ? describeField(part, `${place}.${key}`, span, origin) : part;
  });
}

/** A list is one field per axis, unless it holds the values of one field in nested lists. */
function describeCoefficient(value: unknown, shape: unknown, origin: Origin): unknown {
  if (!Array.isArray(value)) return describeField(value, 'coefficient', grid, origin);
  const isNumber = (item: unknown): boolean =>
    typeof item === 'number' || (typeof item === 'string' && toNumber(item) !== undefined);
  const axes = Array.isArray(shape) ? shape.length : undefined;
  const size = Array.isArray(shape) ? product(shape) : undefined;
  const isPerAxis = value.every(Array.isArray)
    ? value.length === axes && value.every((part) => part.flat(3).length === size)
    : !value.every(isNumber) ||
      (value.length <= 3 && (value.length === axes || value.length !== size));
  if (!isPerAxis) return describeField(value, 'coefficient', grid, origin);
  return value.map((field, axis) => describeField(field, `coefficient[${axis}]`, grid, origin));
}

/** One key of `terminals` or `transient`. */
function describePart(value: unknown, key: string, name: string, origin: Origin): unknown {
  const place = `${key}.${name}`;
  if (['where', 'storage', 'initial'].includes(name))
    return describeField(value, place, grid, origin);
  if (name !== 'times' || Array.isArray(value)) return unquoted(value);
  const times = describeField(value, place, { over: 'itself' }, origin);
  return typeof times === 'number' ? [times] : times;
}

function describeKey(value: unknown, key: string, shape: unknown, origin: Origin): unknown {
  const eachAxis = (describe: (part: unknown, place: string, axis: number) => unknown): unknown =>
    (value as unknown[]).map((part, axis) => describe(part, `${key}[${axis}]`, axis));
  switch (key) {
    case 'rhs':
    case 'rhsImaginary':
    case 'reaction':
      return describeField(value, key, grid, origin);
    case 'coefficient':
      return describeCoefficient(value, shape, origin);
    case 'fixed':
      return isRecord(value)
        ? mapValues(value, (part, name) => describeField(part, `fixed.${name}`, grid, origin))
        : value;
    case 'sources':
      return unquoted(value);
    case 'terminals':
    case 'transient':
      return isRecord(value)
        ? mapValues(value, (part, name) => describePart(part, key, name, origin))
        : value;
    case 'boundary':
      if (!Array.isArray(value)) return describeBoundary(value, key, { over: 'side' }, origin);
      return eachAxis((part, place, axis) =>
        describeBoundary(part, place, { over: 'side', axis }, origin),
      );
    case 'spacing': {
      const isWord = value === 'file' || value === 'unit-box';
      if (isWord && !origin.files.isFile(resolvePath(value, origin.folder))) return value;
      if (Array.isArray(value))
        return eachAxis((part, place, axis) =>
          describeField(part, place, { over: 'axis', axis }, origin),
        );
      const widths = describeField(value, key, { over: 'axis', axis: 0 }, origin);
      return widths instanceof ArraySource ? [widths] : widths;
    }
    case 'stencil':
    case 'stencilImaginary':
      return describeField(value, key, { over: 'itself' }, origin);
    case 'matrix':
      return typeof value === 'string'
        ? new ArraySource(key, { over: 'itself' }, resolvePath(value, origin.folder), origin.files)
        : value;
    default:
      return value;
  }
}

/** Describes every key but `method`. `originOf` tells where the names in a key lead. */
export function describeKeys(
  keys: Record<string, unknown>,
  originOf: (key: string) => Origin,
): ProblemDescription {
  return mapValues(keys, (value, key) => describeKey(value, key, keys.shape, originOf(key)));
}

/** The scheme of a mask file or a pasted mask. A name, an object or a formula stays as it is. */
export async function readTransfer(
  transfer: unknown,
  { files, folder }: Origin,
  options: SchemeOptions = {},
): Promise<unknown> {
  if (typeof transfer !== 'string') return transfer;
  const path = resolvePath(transfer, folder);
  const exists = files.isFile(path);
  if (!exists && !isPasted(transfer, files)) {
    if (!/\.(json|csv|txt|npy)$/i.test(path)) return transfer;
    throw new InputError(`cannot read the mask file ${path}: no such file`);
  }
  const { loadTransfer } = await import('./schemes.js');
  return loadTransfer(exists ? path : transfer, files, options);
}

/** Reads the mask files among a method's transfers. They are small, so every process may. */
export async function describeMethod(
  method: unknown,
  origin: Origin,
  options: SchemeOptions = {},
): Promise<Record<string, unknown>> {
  if (!isRecord(method))
    throw new InputError(`method must be an object, not ${JSON.stringify(method)}`);
  const { transfers } = method;
  if (transfers === undefined) return method;
  const read = (transfer: unknown): Promise<unknown> => readTransfer(transfer, origin, options);
  return {
    ...method,
    transfers: await (Array.isArray(transfers)
      ? Promise.all(transfers.map(read))
      : read(transfers)),
  };
}

/** A problem file's keys, with numbers where no name can stand, and without what editors and the studio keep there. */
export function withoutQuotes(content: Record<string, unknown>): Record<string, unknown> {
  const keys = mapValues(content, (value, key) =>
    ['version', 'shape', 'order', 'method'].includes(key) ? unquoted(value) : value,
  );
  delete keys.$schema;
  delete keys.$studio;
  return keys;
}

/** The keys of a problem file. None of the files that they name is read. */
export function readProblemFile(path: string, files: Files): Promise<Record<string, unknown>> {
  return parseFile(path, files, async (bytes) => {
    if (/\.(npy|npz|csv|png|tiff?|mtx|raw)$/i.test(path)) {
      throw new InputError(
        'a problem file is JSON; give an array with a flag such as --rhs or --coefficient',
      );
    }
    const content = await (await import('@anisogrid/formats')).readJson(bytes);
    if (!isRecord(content))
      throw new InputError('a problem is a JSON object, such as { "shape": [64, 64], "rhs": 1 }');
    return withoutQuotes(content);
  });
}

/** Calls `change` on every array of a description, and puts what it returns in the array's place. */
export function mapSources(part: unknown, change: (source: ArraySource) => unknown): unknown {
  if (part instanceof ArraySource) return change(part);
  if (Array.isArray(part)) return part.map((item) => mapSources(item, change));
  return isRecord(part)
    ? mapValues(part, (item, key) => (key === 'method' ? item : mapSources(item, change)))
    : part;
}

/** The arrays in a description, or in a part of one. */
export function sourcesOf(part: unknown): ArraySource[] {
  const sources: ArraySource[] = [];
  mapSources(part, (source) => sources.push(source));
  return sources;
}
