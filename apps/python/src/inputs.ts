import { readdirSync, readFileSync, statSync } from 'node:fs';
import { nest } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Problem, SparseMatrix } from '@anisogrid/multigrid';
import {
  describeField,
  describeKeys,
  describeMethod,
  filesOnDisk,
  folderOf,
  formatShape,
  isNumberArray,
  isRecord,
  loadDescription,
  readProblemFile,
  resolvePath,
  type Origin,
} from '@anisogrid/problem-file/internal';
import type { Call, Keys } from './call.js';

/** The files that Python names. */
export const disk = filesOnDisk({ readFileSync, readdirSync, statSync });

const LONGEST_LIST = 2 ** 20;

const originAt = (folder: string): Origin => ({ files: disk, folder, flags: {} });

/** Arrays as nested lists, for the keys that hold no field: a shape, times, a tensor, a mask. */
export function withLists<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(withLists) as Value;
  if (isNumberArray(value)) {
    if (value.imaginary || value.data.length > LONGEST_LIST) {
      const kind = value.imaginary ? 'a complex array' : 'an array';
      throw new InputError(
        `${kind} of shape ${formatShape(value.shape)} stands under a key that takes none`,
      );
    }
    return nest([...value.data], value.shape) as Value;
  }
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, part]) => [key, withLists(part)]),
  ) as Value;
}

/** The problem of a call: its keys over those of its file, if it has one. */
export async function problemOf(call: Call, usual: Keys = {}): Promise<Problem> {
  const { folder, path, keys: given } = call.request;
  const file = path === undefined ? undefined : resolvePath(path, folder);
  const [here, there] = [folder, folderOf(file ?? '')].map(originAt);
  const { method: filedMethod = {}, ...filed } = file ? await readProblemFile(file, disk) : {};
  const { method = {}, ...own } = given;
  // A grid has at most three axes, so a few steps are one for each.
  if (isNumberArray(own.spacing) && own.spacing.data.length <= 3)
    own.spacing = withLists(own.spacing);
  const keys = { ...usual, ...filed, ...own };
  const problem = await loadDescription(
    {
      ...withLists(describeKeys(keys, (key) => (key in own ? here : there))),
      method: {
        ...(await describeMethod(filedMethod, there)),
        ...(await describeMethod(withLists(method), here)),
      },
    },
    call.remarks,
  );
  const rowPointers = (problem.matrix as Partial<SparseMatrix> | undefined)?.rowPointers;
  const shape = problem.shape ?? (rowPointers && [rowPointers.length - 1]);
  if (!shape)
    throw new InputError('the grid is not known: give an array, or a shape as in shape=(64, 64)');
  call.shape = shape;
  return { ...problem, shape };
}

/** The options of a call. Those named in `fields` have a value for each point of its grid. */
export async function optionsOf(call: Call, ...fields: string[]): Promise<Keys> {
  const { folder, options } = call.request;
  const described = { ...options };
  for (const key of fields.filter((name) => name in options)) {
    described[key] = describeField(options[key], key, { over: 'grid' }, originAt(folder));
  }
  const loaded: Keys = {
    ...(await loadDescription({ shape: call.shape, ...withLists(described) }, call.remarks)),
  };
  if (!('shape' in options)) delete loaded.shape;
  return loaded;
}
