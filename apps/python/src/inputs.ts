import { nest } from '@anisogrid/basics/internal';
import { onDisk as disk } from '@anisogrid/disk/internal';
import { InputError } from '@anisogrid/laurent';
import type { Field, Problem, SparseMatrix } from '@anisogrid/multigrid';
import {
  describeField,
  describeKeys,
  describeMethod,
  folderOf,
  formatShape,
  isNumberArray,
  isRecord,
  loadDescription,
  loadFitting,
  readProblemFile,
  resolvePath,
  sourcesOf,
  type Origin,
  type PartOptions,
} from '@anisogrid/problem-file/internal';
import type { Call, Keys } from './call.js';

const LONGEST_LIST = 2 ** 20;
const TAKE_BYTES = ['effective', 'permeability', 'upscalePermeability', 'electrode'];

function originAt(call: Call, folder: string): Origin {
  const read: typeof disk.read = (path) => {
    call.hasReadFiles = true;
    return disk.read(path);
  };
  const open: typeof disk.open = (path) => {
    call.hasReadFiles = true;
    return disk.open(path);
  };
  return { files: { ...disk, read, open }, folder, flags: {} };
}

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
export async function problemOf(
  call: Call,
  usual: Keys = {},
  crop?: PartOptions['crop'],
): Promise<Problem> {
  const { folder, path, keys: given } = call.request;
  const file = path === undefined ? undefined : resolvePath(path, folder);
  const [here, there] = [folder, folderOf(file ?? '')].map((start) => originAt(call, start));
  const { method: filedMethod = {}, ...filed } = file
    ? await readProblemFile(file, here.files)
    : {};
  const { method = {}, ...own } = given;
  // A grid has at most three axes, so a few steps are one for each.
  if (isNumberArray(own.spacing) && own.spacing.data.length <= 3)
    own.spacing = withLists(own.spacing);
  const keys = { ...usual, ...filed, ...own };
  call.hasOwnSpacing = keys.spacing !== undefined;
  const described = withLists(describeKeys(keys, (key) => (key in own ? here : there)));
  for (const source of sourcesOf(described.coefficient))
    source.keepsBytes = TAKE_BYTES.includes(call.request.operation);
  const problem = await loadFitting(
    {
      ...described,
      method: {
        ...(await describeMethod(filedMethod, there)),
        ...(await describeMethod(withLists(method), here)),
      },
    },
    { crop },
    { ...call.remarks, unit: call.request.options.unit as string | undefined },
  );
  const rowPointers = (problem.matrix as Partial<SparseMatrix> | undefined)?.rowPointers;
  const shape = problem.shape ?? (rowPointers && [rowPointers.length - 1]);
  if (!shape)
    throw new InputError('the grid is not known: give an array, or a shape as in shape=(64, 64)');
  call.shape = shape;
  return { ...problem, shape };
}

/** Those of these options that the call has, as fields on its grid. With `wantsSizes`, the cell sizes that their files state too. */
export async function fieldsOf(
  call: Call,
  names: readonly string[],
  wantsSizes = false,
  options = call.request.options,
): Promise<{ fields: Record<string, Field>; stated?: Problem['spacing'] }> {
  const { folder } = call.request;
  const described = names
    .filter((name) => name in options)
    .map((name) => [
      name,
      describeField(options[name], name, { over: 'grid' }, originAt(call, folder)),
    ]);
  const grid = { shape: call.shape, centering: 'cell', spacing: wantsSizes ? undefined : 1 };
  const loaded = await loadDescription(
    { ...grid, ...withLists(Object.fromEntries(described)) },
    call.remarks,
  );
  const fields = Object.entries(loaded).filter(([key]) => !(key in grid));
  return { fields: Object.fromEntries(fields), stated: wantsSizes ? loaded.spacing : undefined };
}
