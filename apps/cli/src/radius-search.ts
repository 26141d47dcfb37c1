import { isatty } from 'node:tty';
import type { Progress, RadiusResult, SearchOptions, Status } from '@anisogrid/regularity';
import type { Command } from 'commander';
import { numberFlag } from './flag-values.js';
import { withProgress } from './progress.js';

/** The flags of the commands that search for joint spectral radii. */
export type SearchFlags = Pick<SearchOptions, 'tolerance' | 'linearSolver'> & { timeLimit: number };

const SECONDS_BETWEEN_LINES = 5;

const endings: Record<Status, string> = {
  closed: 'the bracket closed',
  'time-limit': 'the time ran out (see --time-limit)',
  cancelled: 'the search was interrupted',
  stalled: 'every method reached its limit',
};

/** Adds `SearchFlags`. */
export function addSearchFlags(command: Command): Command {
  return command
    .option('--tolerance <width>', 'the relative width sought (default: 1e-10)', numberFlag)
    .option('--time-limit <seconds>', 'then, or on Ctrl-C, give the bounds so far', numberFlag, 60)
    .option('--linear-solver <name>', 'auto (a dense simplex method, then HiGHS) or highs');
}

/** Runs a search with progress on stderr. The first Ctrl-C ends it with the bracket so far. */
export async function runSearch<Result>(
  { tolerance, timeLimit, linearSolver }: SearchFlags,
  search: (options: SearchOptions) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const interrupt = (): void => controller.abort();
  process.once('SIGINT', interrupt);
  let nextLine = SECONDS_BETWEEN_LINES;
  try {
    return await withProgress('search', (show) => {
      const onProgress = ({ subject, stage, lower, upper, seconds }: Progress): void => {
        const note = `${stage} ${subject}: about ${lower.toPrecision(8)} to ${upper.toPrecision(8)}`;
        show(seconds / timeLimit, note);
        if (isatty(2) || seconds < nextLine) return;
        nextLine = seconds + SECONDS_BETWEEN_LINES;
        process.stderr.write(`${seconds.toFixed(0)} s, ${note}\n`);
      };
      return search({ tolerance, timeLimit, linearSolver, signal: controller.signal, onProgress });
    });
  } finally {
    process.off('SIGINT', interrupt);
  }
}

/** Why a search ended, as a clause. */
export const describeEnding = (status: Status): string => endings[status];

/** A bound with 13 digits, rounded away from the truth so that what is printed still holds. */
function formatBound(value: number, outwards: 1 | -1): string {
  const nearest = Number(value.toPrecision(13));
  if (!Number.isFinite(value) || Number.isSafeInteger(value) || (nearest - value) * outwards > 0) {
    return String(Number.isSafeInteger(value) ? value : nearest);
  }
  const step = 10 ** (Math.floor(Math.log10(value)) - 12);
  return String(Number((nearest + outwards * step).toPrecision(13)));
}

/** "1/2, exactly", "[1.5, 1.6]", "about [1.5, 1.6]", "[1.5, 1.6], still open" or "at least 1, still open". */
export function formatBracket(bracket: {
  lower: number;
  upper: number;
  exact?: string | null;
  status?: Status;
  proved?: boolean;
}): string {
  const { lower, upper, exact, status = 'closed', proved = true } = bracket;
  const about = proved ? '' : 'about ';
  if (exact || (lower === upper && Number.isInteger(lower)))
    return proved ? `${exact ?? lower}, exactly` : `about ${exact ?? lower}`;
  if (upper === Infinity) return `at least ${about}${formatBound(lower, -1)}, still open`;
  const bounds = `${about}[${formatBound(lower, -1)}, ${formatBound(upper, 1)}]`;
  return status === 'closed' ? bounds : `${bounds}, still open`;
}

/** A radius as JSON shows it. Its certificate, which may be large, goes to a file of its own. */
export function radiusDocument(radius: RadiusResult): Omit<RadiusResult, 'certificate'> {
  const { lower, upper, exact, product, proved, status, blocks } = radius;
  return { lower, upper, exact, product, proved, status, blocks };
}
