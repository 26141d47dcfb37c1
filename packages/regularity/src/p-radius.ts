import { describeValue } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { readFamily, type MatrixFamily } from './family.js';
import { Run, type SearchOptions, type Status } from './options.js';
import { run } from './task.js';

/** A p-radius. It is an eigenvalue in floating point, and has no certificate. */
export interface PRadiusResult {
  p: number;
  /** Unless `status` is `closed`, only the estimate so far; `null` if there was none. */
  radius: number | null;
  proved: false;
  status: Status;
  /** The sizes of the diagonal blocks into which the family was split. */
  blocks: number[];
}

const DEFAULT_TIME_LIMIT = 60;
const LARGEST_P = 64;

/**
 * The limit of (the mean of ‖A_k ⋯ A_1‖^p over all products of length k)^(1/pk), for even p. It rises
 * with p towards the joint spectral radius. The default time limit is 60 seconds.
 *
 * @example
 * const { radius } = await pRadius([[[-1, -1], [-4, 0]], [[3, 3], [-2, 1]]], 2); // 3.234535…
 */
export async function pRadius(
  matrices: MatrixFamily,
  p: number,
  options: SearchOptions = {},
): Promise<PRadiusResult> {
  const call = new Run(options, DEFAULT_TIME_LIMIT);
  if (!(typeof p === 'number' && Number.isInteger(p / 2) && p >= 2 && p <= LARGEST_P)) {
    throw new InputError(
      `p must be an even number from 2 to ${LARGEST_P}, got ${describeValue(p)}.`,
    );
  }
  const family = readFamily(matrices);
  const { MeanSearch } = await import('./mean/search.js');
  const search = new MeanSearch(family, p, call.settings.tolerance);
  const hasEnded = await run(
    search.run(),
    call.control(() => ({
      subject: `the ${p}-radius`,
      search: { stage: search.stage, lower: search.radius, upper: search.radius },
    })),
  );
  return {
    p,
    radius: hasEnded || search.radius > 0 ? search.radius : null,
    proved: false,
    status: !hasEnded ? call.interruption : search.isSettled ? 'closed' : 'stalled',
    blocks: search.blocks.map(([{ size }]) => size),
  };
}
