import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { ArraySource, type Span } from './array-source.js';
import { describeField, type Origin } from './describe-field.js';
import { isPasted, parseFile, resolvePath, type Files } from './files.js';
import { choicesOf, schema, type Choice } from './schema-choices.js';
import { spanKey, type JsonSchema } from './schema.js';
import type { SchemeOptions } from './schemes.js';
import { isRecord, toNumber } from './values.js';

/**
 * A problem's keys, with an `ArraySource` in the place of each array.
 * No array has been read, and the library has not judged the keys yet. `method` is complete.
 */
export type ProblemDescription = Record<string, unknown>;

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

/** Whether a coefficient's list is one field per axis, and not the values of one field in nested lists. */
function isPerAxis(value: unknown[], shape: unknown): boolean {
  const isNumber = (item: unknown): boolean =>
    typeof item === 'number' || (typeof item === 'string' && toNumber(item) !== undefined);
  const axes = Array.isArray(shape) ? shape.length : undefined;
  const size = Array.isArray(shape) ? product(shape) : undefined;
  return value.every(Array.isArray)
    ? value.length === axes && value.every((part) => part.flat(3).length === size)
    : !value.every(isNumber) ||
        (value.length <= 3 && (value.length === axes || value.length !== size));
}

const takesFile = (choices: Choice[]): boolean =>
  choices.some(({ definition }) => definition === 'file');

/** Follows the schema down a value, and puts a source in the place of each array. The library judges what does not fit. */
function describeValue(
  value: unknown,
  part: JsonSchema | undefined,
  place: string,
  span: Span,
  origin: Origin,
): unknown {
  if (!part) return value;
  const choices = choicesOf(part);
  const over = part[spanKey];
  if (over) span = over === 'axis' ? { over, axis: 0 } : { over };
  if (choices.some((choice) => choice.enum?.includes(value))) return value;
  const keys = isRecord(value) && !('file' in value) ? Object.keys(value) : [];
  const form = choices.find(
    ({ type, properties }) =>
      type === 'object' && keys.some((key) => !properties || key in properties),
  );
  if (form && isRecord(value)) {
    const each = isRecord(form.additionalProperties) ? form.additionalProperties : undefined;
    return mapValues(value, (item, key) =>
      describeValue(item, form.properties?.[key] ?? each, `${place}.${key}`, span, origin),
    );
  }
  const items = choices.find((choice) => choice.items)?.items;
  const isField =
    takesFile(choices) && !(items && (span.over === 'itself' || takesFile(choicesOf(items))));
  const spanOf = (axis: number): Span =>
    over === 'side' || over === 'axis' ? { over, axis } : span;
  if (Array.isArray(value) && items && !isField)
    return value.map((item, k) => describeValue(item, items, `${place}[${k}]`, spanOf(k), origin));
  if (takesFile(choices)) return describeField(value, place, span, origin);
  const takesNumber = choices.some(({ type }) => type === 'number' || type === 'integer');
  return takesNumber ? unquoted(value) : value;
}

function describeKey(value: unknown, key: string, shape: unknown, origin: Origin): unknown {
  if (key === 'method') return value;
  const { folder, files } = origin;
  if (key === 'matrix' && typeof value === 'string')
    return new ArraySource(key, { over: 'itself' }, resolvePath(value, folder), files);
  const isOneField = key === 'coefficient' && Array.isArray(value) && !isPerAxis(value, shape);
  const part = isOneField ? schema.$defs.field : schema.properties[key];
  const described = describeValue(value, part, key, { over: 'grid' }, origin);
  if (key === 'transient' && isRecord(described) && typeof described.times === 'number')
    described.times = [described.times];
  return key === 'spacing' && described instanceof ArraySource ? [described] : described;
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
  const read = (transfer: unknown): Promise<unknown> => readTransfer(transfer, origin, options);
  const described = { ...method };
  for (const key of ['transfers', 'anisotropic'].filter((own) => method[own] !== undefined)) {
    const given = method[key];
    described[key] = await (Array.isArray(given) ? Promise.all(given.map(read)) : read(given));
  }
  return described;
}

/** A problem file's keys, with numbers where no name can stand, and without what editors and the studio keep there. */
export function withoutQuotes(content: Record<string, unknown>): Record<string, unknown> {
  const keys = mapValues(content, (value, key) =>
    ['version', 'shape', 'order', 'fractional', 'method'].includes(key) ? unquoted(value) : value,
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
