import { readFamily, type MatrixFamily } from './family.js';
import { Run, type SearchOptions } from './options.js';
import type { RadiusResult } from './radius/result.js';
import { run } from './task.js';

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
  options: SearchOptions = {},
): Promise<RadiusResult> {
  const call = new Run(options, DEFAULT_TIME_LIMIT);
  const family = readFamily(matrices);
  // The search brings a library for eigenvalues, which checking a certificate does not need.
  const [{ RadiusSearch }, { resultOf }] = await Promise.all([
    import('./radius/search.js'),
    import('./radius/result.js'),
  ]);
  const search = new RadiusSearch(family, call.settings);
  const subject = 'ρ';
  await run(
    search.run(),
    call.control(() => ({ subject, search })),
  );
  return resultOf(search, subject, call, call.interruption);
}
