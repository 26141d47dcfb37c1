import { InputError } from '@anisogrid/laurent';
import type { Problem } from '@anisogrid/multigrid';
import { describeKeys, describeMethod, readProblemFile, withoutQuotes } from './describe.js';
import { folderOf, toFiles, type Files, type ReadFile } from './files.js';
import { loadDescription } from './load.js';
import type { LoadOptions } from './settle-facts.js';
import { isRecord } from './values.js';

/**
 * Loads a problem file, by its name or as the object that it holds, with the arrays and masks that
 * it names. Paths are relative to the file. `solve` checks the values.
 */
export async function loadProblem(
  source: string | object,
  reader: Files | ReadFile,
  options: LoadOptions = {},
): Promise<Problem> {
  const files = toFiles(reader);
  const isNamed = typeof source === 'string';
  if (!isNamed && !isRecord(source)) {
    throw new InputError('a problem is the name of a problem file, or an object with its keys');
  }
  const { method = {}, ...keys } = isNamed
    ? await readProblemFile(source, files)
    : withoutQuotes(source);
  const origin = { files, folder: isNamed ? folderOf(source) : '', flags: {} };
  return loadDescription(
    {
      ...describeKeys(keys, () => origin),
      method: await describeMethod(method, origin),
    },
    options,
  );
}
