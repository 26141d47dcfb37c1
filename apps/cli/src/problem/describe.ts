import { dirname } from 'node:path';
import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { isFile, isPasted, readInput } from '../files.js';
import { toNumber } from '../flag-values.js';
import { ArraySource, type Span } from './array-source.js';
import { describeField, isRecord, resolvePath, type Origin } from './describe-field.js';
import { keysFromFlags, methodFlags, problemFlags, type ProblemFlags } from './flags.js';

/**
 * A problem's keys, from its file and the flags, with an `ArraySource` in the place of each array.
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
    case 'boundary':
      if (!Array.isArray(value)) return describeBoundary(value, key, { over: 'side' }, origin);
      return eachAxis((part, place, axis) =>
        describeBoundary(part, place, { over: 'side', axis }, origin),
      );
    case 'spacing': {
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
        ? new ArraySource(key, { over: 'itself' }, resolvePath(value, origin))
        : value;
    default:
      return value;
  }
}

/** Reads the mask files among a method's transfers. They are small, so every process may. */
async function describeMethod(
  method: unknown,
  origin: Origin,
  { dilation }: ProblemFlags,
): Promise<Record<string, unknown>> {
  if (!isRecord(method))
    throw new InputError(`method must be an object, not ${JSON.stringify(method)}`);
  if (method.transfers === undefined) return method;
  const readTransfer = async (transfer: unknown): Promise<unknown> => {
    if (typeof transfer !== 'string') return transfer;
    const path = resolvePath(transfer, origin);
    const exists = isFile(path);
    if (!exists && !isPasted(transfer)) {
      if (!/\.(json|csv|txt|npy)$/i.test(path)) return transfer;
      throw new InputError(`cannot read the mask file ${path}: no such file`);
    }
    const { readScheme } = await import('../scheme-argument.js');
    return readScheme(exists ? path : transfer, { dilation });
  };
  const { transfers } = method;
  return {
    ...method,
    transfers: await (Array.isArray(transfers)
      ? Promise.all(transfers.map(readTransfer))
      : readTransfer(transfers)),
  };
}

function readProblemFile(path: string): Promise<Record<string, unknown>> {
  return readInput(path, async (bytes) => {
    if (/\.(npy|npz|csv|png|tiff?|mtx|raw)$/i.test(path)) {
      throw new InputError(
        'a problem file is JSON; give an array with a flag such as --rhs or --coefficient',
      );
    }
    const content = await (await import('@anisogrid/formats')).readJson(bytes);
    if (!isRecord(content))
      throw new InputError('a problem is a JSON object, such as { "shape": [64, 64], "rhs": 1 }');
    // Editors find the schema by this key.
    delete content.$schema;
    for (const key of ['version', 'shape', 'order', 'method']) {
      if (key in content) content[key] = unquoted(content[key]);
    }
    return content;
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

/** Joins a problem file, if there is one, and the flags that override its keys. */
export async function describeProblem(
  path: string | undefined,
  flags: ProblemFlags,
): Promise<ProblemDescription> {
  const { decimal, dtype, key, skipRows, skipColumns, labels } = flags;
  const typed: Origin = { folder: '', flags: { decimal, dtype, key, skipRows, skipColumns } };
  const filed: Origin = { ...typed, folder: dirname(path ?? '.') };
  const { method: filedMethod = {}, ...filedKeys } =
    path === undefined ? {} : await readProblemFile(path);
  const typedKeys = await keysFromFlags(flags, problemFlags);
  const typedMethod = await keysFromFlags(flags, methodFlags);
  // What a flag replaces is not looked at, so a file that it names need not exist.
  if (isRecord(filedMethod) && typedMethod.transfers) delete filedMethod.transfers;

  const keys = { ...filedKeys, ...typedKeys };
  const description = mapValues(keys, (value, name) =>
    describeKey(value, name, keys.shape, name in typedKeys ? typed : filed),
  );
  description.method = {
    ...(await describeMethod(filedMethod, filed, flags)),
    ...(await describeMethod(typedMethod, typed, flags)),
  };
  if (labels) {
    const images = sourcesOf(description.coefficient).filter(
      ({ content }) => typeof content === 'string',
    );
    if (images.length === 0)
      throw new InputError('--labels needs a coefficient that is read from a file');
    for (const image of images) image.labels = labels;
  }
  return description;
}
