// How a call runs: within the memory's limit, and in turns with the rest of the program.
import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { type Ranks, singleRank, Workspace, WorkspaceFullError } from '@anisogrid/simd/internal';
import { createPlan } from '../plan/plan.js';
import { formatShape } from '../problem/checks.js';
import type { Description } from '../problem/description.js';
import type { NamedMethod } from '../problem/method.js';
import { acquireSession, returnSession } from './pool.js';
import { SetUp } from './set-up.js';

// One workspace can use 4 GiB. No point takes fewer bytes, with constant coefficients and with fields.
export const MAX_POINTS = 2 ** 32 / 25;
export const maxFieldPoints = (shape: readonly number[]): number =>
  2 ** 32 / (shape.filter((length) => length > 1).length > 2 ? 45 : 86);

export const YIELD_MILLISECONDS = 50;

const TOO_LARGE = 'too large';

/** With `slabs`, the problem has been split as far as it will be. */
export function tooLarge(shape: readonly number[], slabs?: number): InputError {
  const where = slabs && slabs > 1 ? `each of its ${slabs} slabs` : 'one solver';
  const advice = slabs
    ? 'Slabs need Node, and lie along axis 0, so put the longest axis first.'
    : 'In Node, solve, effective, conductance and evolve split a larger problem into slabs. With MPI, use more ranks.';
  const message = `This problem on ${formatShape(shape)} points needs more than the 4 GiB that ${where} can use. ${advice}`;
  return Object.assign(new InputError(message), { code: TOO_LARGE });
}

export const isTooLarge = (error: unknown): boolean =>
  (error as { code?: unknown } | null)?.code === TOO_LARGE;

export function checkSize({ shape, operator }: Description, ranks: Ranks): void {
  const most =
    operator.kind === 'field' || operator.kind === 'matrix' ? maxFieldPoints(shape) : MAX_POINTS;
  if (product(shape) / ranks.size > most) throw tooLarge(shape);
}

export function withinMemory<T>(shape: readonly number[], work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof WorkspaceFullError ? tooLarge(shape) : error;
  }
}

export const secondsSince = (start: number): number => (performance.now() - start) / 1000;

/** Takes the steps of a solve. Between them, timers, signals and a page's rendering get their turn. */
export async function runSteps<Heard, Outcome>(
  steps: Generator<Heard, Outcome>,
  shape: readonly number[],
  signal: AbortSignal | undefined,
  hear?: (step: Heard) => void,
): Promise<Outcome> {
  for (let yieldedAt = performance.now(); ;) {
    signal?.throwIfAborted();
    const step = withinMemory(shape, () => steps.next());
    if (step.done) return step.value;
    hear?.(step.value);
    if (performance.now() - yieldedAt > YIELD_MILLISECONDS) {
      await new Promise((resume) => setTimeout(resume));
      yieldedAt = performance.now();
    }
  }
}

/** Lends a workspace of the pool to work that leaves nothing there for others. Call `done` at its end. */
export function borrowWorkspace({ region: { shape } }: Description): {
  workspace: Workspace;
  done(): void;
} {
  const session = acquireSession(product(shape), () => 0);
  return { workspace: session.clear(), done: () => returnSession(session) };
}

/** Runs several solves on one set-up, whose operator lies on the grid. The description must own its arrays. */
export async function withSetUp<Outcome>(
  description: Description,
  named: NamedMethod,
  work: (setUp: SetUp) => Promise<Outcome>,
  ranks: Ranks = singleRank,
): Promise<Outcome> {
  checkSize(description, ranks);
  const plan = createPlan(description, named, ranks, true);
  const { workspace, done } = borrowWorkspace(description);
  try {
    workspace.useThreads(plan.threads);
    return await work(new SetUp(workspace, description, plan, ranks, false));
  } catch (error) {
    throw error instanceof WorkspaceFullError ? tooLarge(description.shape) : error;
  } finally {
    done();
  }
}
