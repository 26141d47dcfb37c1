import { Workspace } from '@anisogrid/simd/internal';
import { Session } from './session.js';

// Fresh pages, new workers and a set-up each cost as much as a solve, so idle sessions are kept a while.
const MAX_IDLE = 4;
const MAX_LARGE_IDLE = 2;
const LARGE_POINTS = 300_000;
const LARGE_BYTES = 400 * LARGE_POINTS;
const IDLE_MILLISECONDS = 30_000;

/** The one that has waited longest comes first. */
let idle: Session[] = [];
let timer: ReturnType<typeof setTimeout> | undefined;

/** Enough for a solve of any kind, with room to spare. */
const neededBytes = (points: number): number => Math.min(2 ** 32, 2 ** 26 + 800 * points);

const bytesOf = ({ workspace }: Session): number => workspace.byteLength;

function keepOnly(isKept: (session: Session) => boolean): void {
  for (const session of idle) if (!isKept(session)) session.workspace.stopThreads();
  idle = idle.filter(isKept);
}

export const dropIdleSessions = (): void => keepOnly(() => false);

/** What the idle sessions have touched of their memories. */
export const idleBytes = (): number =>
  idle.reduce((all, { workspace }) => all + workspace.mark() + workspace.usedBytesAhead, 0);

/** A small problem leaves the others' prepared work alone, as a loop may soon come back to them. */
function spareSession(points: number): Session | undefined {
  if (points >= LARGE_POINTS) return idle.toSorted((a, b) => bytesOf(b) - bytesOf(a))[0];
  return idle.length < MAX_IDLE ? undefined : idle[0];
}

/** The idle session that `likeness` rates highest, above 0; or else any, or a new one. */
export function acquireSession(points: number, likeness: (session: Session) => number): Session {
  keepOnly(({ workspace }) => workspace.isReusable && workspace.capacity >= neededBytes(points));
  const ratings = idle.map(likeness);
  const best = Math.max(0, ...ratings);
  let session = best > 0 ? idle[ratings.lastIndexOf(best)] : spareSession(points);
  try {
    session ??= new Session(new Workspace(neededBytes(points)));
  } catch (error) {
    // Each memory reserves gigabytes of addresses, of which a process may have few.
    if (idle.length === 0) throw error;
    session = idle[0];
  }
  idle = idle.filter((other) => other !== session);
  return session;
}

export function returnSession(session: Session): void {
  session.forgetArrays();
  idle.push(session);
  const large = idle
    .filter((other) => bytesOf(other) > LARGE_BYTES)
    .sort((a, b) => bytesOf(a) - bytesOf(b));
  const surplus =
    large.length > MAX_LARGE_IDLE ? large[0] : idle.length > MAX_IDLE ? idle[0] : null;
  keepOnly((other) => other !== surplus);
  clearTimeout(timer);
  timer = setTimeout(dropIdleSessions, IDLE_MILLISECONDS);
  (timer as { unref?: () => void }).unref?.();
}
