import type { NumberArray } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import { toLabels } from '@anisogrid/multigrid/internal';
import { ArraySource, type Span } from './array-source.js';
import { toDecimalMark, type ReadFlags } from './arrays.js';
import { resolvePath, type Files } from './files.js';
import { choicesOf, inWords, isAllowed, schema } from './schema-choices.js';
import { isNumberArray, isRecord, toNumber } from './values.js';

/** Where the names in a problem lead. */
export interface Origin {
  files: Files;
  /** The folder that relative paths start in. */
  folder: string;
  /** How to read files that say nothing else. */
  flags: ReadFlags;
}

/** The values of nested lists of numbers, which must be rectangular. */
function flatten(lists: unknown[], place: string): NumberArray {
  const shape: number[] = [];
  for (let part: unknown = lists; Array.isArray(part); part = part[0]) shape.push(part.length);
  const values: number[] = [];
  const visit = (part: unknown, axis: number, path: string): void => {
    if (axis === shape.length) {
      const value = typeof part === 'string' ? toNumber(part) : part;
      if (typeof value !== 'number')
        throw new InputError(`${path} must be a number, not ${JSON.stringify(part)}`);
      values.push(value);
    } else if (Array.isArray(part) && part.length === shape[axis] && part.length > 0) {
      part.forEach((item, index) => visit(item, axis + 1, `${path}[${index}]`));
    } else {
      throw new InputError(`${path} must be a list of ${shape[axis] || 'one or more'} entries`);
    }
  };
  visit(lists, 0, place);
  return { shape, data: Float64Array.from(values) };
}

const fileKeys = choicesOf(schema.$defs.file)[1].properties!;

function describeFile(
  entry: Record<string, unknown>,
  place: string,
  span: Span,
  origin: Origin,
): ArraySource {
  for (const [key, value] of Object.entries(entry)) {
    if (!Object.hasOwn(fileKeys, key)) {
      throw new InputError(
        `unknown key ${JSON.stringify(key)} in ${place}; a file takes ${Object.keys(fileKeys).join(', ')}`,
      );
    }
    // Labels have a check of their own, which also reads fractions.
    if (!(key === 'labels' ? isRecord(value) : isAllowed(value, fileKeys[key]!)))
      throw new InputError(
        `${place}.${key} must be ${inWords(fileKeys[key]!)}, not ${JSON.stringify(value)}`,
      );
  }
  const { file, labels, scale, reciprocal, decimal, ...options } = entry;
  const source = new ArraySource(
    place,
    span,
    resolvePath(file as string, origin.folder),
    origin.files,
  );
  source.options = {
    ...origin.flags,
    ...options,
    decimal: toDecimalMark(decimal) ?? origin.flags.decimal,
  };
  if (isRecord(labels)) source.labels = toLabels(Object.entries(labels), `${place}.labels`);
  if (typeof scale === 'number') source.scale = scale;
  source.isReciprocal = reciprocal === true;
  return source;
}

const numberLike = /^[+-]?(?:nan|inf(?:inity)?|\.?\d[\de.,/ +-]*)$/i;

/** Turns a field that names or lists an array into its source. The library judges anything else. */
export function describeField(value: unknown, place: string, span: Span, origin: Origin): unknown {
  if (typeof value === 'string') {
    if (value.trim() === '')
      throw new InputError(`${place} is empty; it must be a number or the name of a file`);
    const number = toNumber(value);
    if (number !== undefined) return number;
    const path = resolvePath(value, origin.folder);
    if (numberLike.test(value) && !origin.files.isFile(path) && !origin.files.list?.(path)) {
      throw new InputError(
        `${place} is "${value}", which is neither a float64 number nor a file` +
          (/\d[, ]+-?\d/.test(value) ? '; write a decimal as 1.5, and a list as [1, 5]' : ''),
      );
    }
    return describeFile({ file: value }, place, span, origin);
  }
  if (isNumberArray(value)) return new ArraySource(place, span, value, origin.files);
  if (Array.isArray(value))
    return new ArraySource(place, span, flatten(value, place), origin.files);
  return isRecord(value) && 'file' in value ? describeFile(value, place, span, origin) : value;
}
