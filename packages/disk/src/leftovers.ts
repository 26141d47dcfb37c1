import { rmSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';

const SIGNALS = ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM'] as const;

const unfinished = new Set<string>();

function removeAll(): void {
  for (const path of unfinished) rmSync(path, { force: true });
}

// A listener waits for the running kernel, so there is none while nothing is being written.
function listen(verb: 'on' | 'off'): void {
  for (const signal of SIGNALS) process[verb](signal, endBy);
  process[verb]('exit', removeAll);
}

function endBy(signal: NodeJS.Signals): void {
  removeAll();
  listen('off');
  process.kill(process.pid, signal);
}

/** Lets a signal that came during a write end the process. It is heard between two turns of the event loop. */
export async function hearSignals(): Promise<void> {
  await setImmediate();
  await setImmediate();
}

/** Has a file removed if the process ends, by a signal too, until the function that is returned removes it. */
export function removedAtEnd(path: string): () => void {
  if (unfinished.size === 0) listen('on');
  unfinished.add(path);
  return () => {
    if (!unfinished.delete(path)) return;
    if (unfinished.size === 0) listen('off');
    rmSync(path, { force: true });
  };
}
