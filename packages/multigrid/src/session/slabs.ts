// A call that one WebAssembly memory cannot hold runs in slabs, each in a thread with a memory of its own.
import { product } from '@anisogrid/basics/internal';
import {
  canStartRanks,
  formatBytes,
  freeMemory,
  residentMemory,
  runRanks,
} from '@anisogrid/ranks/internal';
import { availableThreads, singleRank } from '@anisogrid/simd/internal';
import { createPlan } from '../plan/plan.js';
import { isRecord, slabBoundaries } from '../problem/checks.js';
import { describeProblem, readShape } from '../problem/describe.js';
import { type Description, isWide } from '../problem/description.js';
import { METHOD_KEYS, type NamedMethod, readMethod, type Route } from '../problem/method.js';
import { ConvergenceError } from '../result.js';
import type { Method, Problem, Result, SolutionArray } from '../types.js';
import {
  allowanceOf,
  checkMayFit,
  lackOfMemory,
  MOST_BYTES,
  slabsFor,
  type Work,
  workspaceBytes,
} from './cost.js';
import { cut, isSharedWithSlabs, joined } from './cut.js';
import { dropIdleSessions } from './pool.js';
import { isTooLarge, tooLarge } from './run.js';
import { slabProgram } from './slab-program.js';

/** What a slab is asked. slab-worker.ts has the operations. */
export interface SlabTask {
  readonly operation: string;
  /** Its arrays cover the slab. */
  readonly given: object;
  readonly method: Method;
  readonly route?: Route;
}

/** A slab's outcome, or the result with which all have failed to converge. */
export type SlabOutcome<Outcome> = { found: Outcome } | { reached: Result };

/** A call on a grid, as it is made in one memory and in slabs. */
export interface Call<Outcome> {
  readonly operation: string;
  /** It tells the cost. */
  readonly problem: Problem;
  readonly method?: Method;
  /** The call's fields of float64 beyond those of one solve: in the workspace, and in its outcome. */
  readonly fields: {
    readonly inside?: (description: Description) => number;
    readonly returned: number;
  };
  /** Set if it builds no levels. */
  readonly builds?: Exclude<Work, object>;
  readonly needsGrid?: boolean;
  readonly signal?: AbortSignal;
  readonly out?: SolutionArray;
  /** It hands over through `take`, where that is given. */
  inOneMemory(take?: (whole: never) => unknown): Promise<Outcome>;
  /** Checks the arguments, and gives what the slabs need of them. */
  forSlabs(description: Description): object;
  hear?(progress: never): void;
  /** Takes fields that the slabs hand over on the way. */
  take?(whole: never): unknown;
}

// Below this, asking the system for its free memory would show in the time of a solve.
const TRIFLING_BYTES = 2 ** 27;
// A thread's own heap and code.
const BYTES_PER_THREAD = 2 ** 25;
const MOST_SLABS = (METHOD_KEYS.slabs as { most: number }).most;

/** The bytes of the arrays in a value that slabs must copy. */
function bytesIn(value: unknown, seen = new Set<unknown>()): number {
  if (typeof value !== 'object' || value === null || seen.has(value)) return 0;
  seen.add(value);
  if (ArrayBuffer.isView(value)) return isSharedWithSlabs(value) ? 0 : value.byteLength;
  if (Array.isArray(value) && typeof value[0] === 'number') return 8 * value.length;
  return Object.values(value).reduce((all: number, part) => all + bytesIn(part, seen), 0);
}

async function inSlabs<Outcome>(
  call: Call<Outcome>,
  description: Description,
  named: NamedMethod,
  count: number,
): Promise<Outcome> {
  const { shape } = description;
  const { operation, problem, signal } = call;
  const given = call.forSlabs(description);
  signal?.throwIfAborted();
  const stated = Object.entries(call.method ?? {}).filter(([, value]) => value !== undefined);
  const threads = Math.max(1, Math.floor((named.threads ?? availableThreads()) / count));
  const method = { ...problem.method, ...Object.fromEntries(stated), threads };
  const [allowed, before] = [named.memory ?? freeMemory(), residentMemory()];
  dropIdleSessions();
  const boundaries = slabBoundaries(shape[0], count);
  const task: SlabTask = { operation, given, method, route: named.route };
  const tasks = boundaries.slice(1).map((to, rank) => cut(task, shape, [boundaries[rank], to]));
  const outcomes = await runRanks(slabProgram(), tasks, {
    hear(progress) {
      signal?.throwIfAborted();
      call.hear?.(progress as never);
    },
    take: (shares) => call.take?.(joined<never>(shares, shape)),
    watch() {
      signal?.throwIfAborted();
      // The estimate may fall short, and the system would end the process without a word.
      if (residentMemory() - before > allowed)
        throw lackOfMemory(shape, `more than ${formatBytes(allowed)}`, named, allowed);
    },
  });
  const outcome = joined<SlabOutcome<Outcome>>(outcomes, shape, call.out);
  if ('reached' in outcome) throw new ConvergenceError(outcome.reached);
  return outcome.found;
}

/** Refuses a call that cannot fit, and runs any other in as few slabs as hold it. */
export async function withinMachine<Outcome>(call: Call<Outcome>): Promise<Outcome> {
  const { problem, fields } = call;
  // A matrix and a wide stencil join points that lie far apart.
  if (!isRecord(problem as unknown) || problem.matrix !== undefined) return call.inOneMemory();
  const stated = [problem.method, call.method].some((own) => own?.memory ?? own?.slabs);
  const shape = readShape(problem.shape);
  const points = product(shape);
  const most = points * (MOST_BYTES + 8 * fields.returned);
  if (!stated && most < TRIFLING_BYTES) return call.inOneMemory();

  const named = readMethod(problem.method, call.method);
  checkMayFit(shape, named);
  const allowed = allowanceOf(named);
  const limit = canStartRanks ? Math.min(shape[0], MOST_SLABS) : 1;
  let description: Description | undefined;
  let count = named.slabs ?? 1;
  if (count > 1 || most > Math.min(allowed, 2 ** 32)) {
    description = describeProblem(problem);
    if (isWide(description)) return call.inOneMemory();
    const plan = call.builds ?? createPlan(description, named, singleRank, call.needsGrid);
    const inside = workspaceBytes(description, plan, fields.inside?.(description) ?? 0);
    count = Math.min(
      limit,
      named.slabs ??
        slabsFor(shape, call.builds !== undefined || description.operator.kind === 'field', inside),
    );
    const copies = count > 1 ? bytesIn(problem) + count * BYTES_PER_THREAD : 0;
    const needed = inside + 8 * points * fields.returned + copies;
    if (needed > allowed) throw lackOfMemory(shape, `about ${formatBytes(needed)}`, named, allowed);
  }
  let hasHanded = false;
  const take = (whole: never): unknown => {
    hasHanded = true;
    return call.take?.(whole);
  };
  for (; ; count = Math.min(limit, 2 * count)) {
    try {
      return await (count === 1
        ? call.inOneMemory(call.take && take)
        : inSlabs({ ...call, take }, (description ??= describeProblem(problem)), named, count));
    } catch (error) {
      // What has been handed over cannot be taken back, and would come twice.
      const mayRetry = named.slabs === undefined && count < limit && !hasHanded;
      if (!isTooLarge(error)) throw error;
      if (!mayRetry) throw tooLarge(shape, count);
    }
  }
}
