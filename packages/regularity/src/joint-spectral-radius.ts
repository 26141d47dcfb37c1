import { describeValue } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { readFamily, type MatrixFamily } from './family.js';
import { Run, type SearchOptions } from './options.js';
import type { RadiusResult } from './radius/result.js';
import { run } from './task.js';

/** The options of `jointSpectralRadius`. */
export interface RadiusOptions extends SearchOptions {
  /**
   * How far a nonzero entry may be from the number meant, as a rounded root is. The bracket is then
   * widened by an estimate of what that can do, and is not proved. The default is 0.
   */
  entryError?: number;
}

const DEFAULT_TIME_LIMIT = 60;

/**
 * Brackets the joint spectral radius, lim max ‖A_k ⋯ A_1‖^(1/k), and proves both bounds. Entries are
 * read as by `toRational`, so 0.6 is 3/5. The default time limit is 60 seconds.
 *
 * @example
 * const { lower, upper } = await jointSpectralRadius([[[1, 1], [0, 1]], [[1, 0], [1, 1]]]);
 */
export async function jointSpectralRadius(
  matrices: MatrixFamily,
  options: RadiusOptions = {},
): Promise<RadiusResult> {
  const call = new Run(options, DEFAULT_TIME_LIMIT, ['entryError']);
  const { entryError = 0 } = options;
  if (!(typeof entryError === 'number' && entryError >= 0 && entryError < Infinity)) {
    throw new InputError(`The entry error must be 0 or more, got ${describeValue(entryError)}.`);
  }
  const family = readFamily(matrices);
  // The search brings a library for eigenvalues, which checking a certificate does not need.
  const [{ RadiusSearch }, { resultOf }, { widened }] = await Promise.all([
    import('./radius/search.js'),
    import('./radius/result.js'),
    import('./radius/drift.js'),
  ]);
  const search = new RadiusSearch(family, call.settings);
  const subject = 'ρ';
  await run(
    search.run(),
    call.control(() => ({ subject, search })),
  );
  const result = await resultOf(search, subject, call, call.interruption);
  return entryError > 0 ? widened(result, family, entryError) : result;
}
