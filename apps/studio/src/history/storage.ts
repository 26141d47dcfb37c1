// Keeps each browser tab's timeline, and the files that it uses, in IndexedDB.
import { effect, signal } from '@preact/signals';
import { createStore, delMany, get, getMany, keys, set, setMany } from 'idb-keyval';
import type { SourceFile } from './flow-work.js';
import type { Timeline } from './snapshot.js';
import { isPainting, timeline } from './timeline.js';

export interface StoredTimeline extends Timeline {
  version: 1;
  id: string;
  savedAt: number;
}

const MOST_TIMELINES = 8;
const [TIMELINE, FILES] = ['timeline:', 'files:'];

const store = createStore('anisogrid-studio', 'work');
/** Those that are not yet in the store. */
const unstoredFiles = new Map<string, SourceFile[]>();

/** Whether the browser has refused the last work, so that a reload would lose it. */
export const isUnsaved = signal(false);

export function keepFiles(id: string, files: SourceFile[]): void {
  unstoredFiles.set(id, files);
}

export const keptFiles = async (id: string): Promise<SourceFile[] | undefined> =>
  unstoredFiles.get(id) ?? get<SourceFile[]>(FILES + id, store).catch(() => undefined);

/** The newest come first. The oldest are deleted, with the files that only they used. */
export async function storedTimelines(ownId?: string): Promise<StoredTimeline[]> {
  const names = await keys<string>(store);
  const all = await getMany<StoredTimeline>(
    names.filter((name) => name.startsWith(TIMELINE)),
    store,
  );
  const kept = all
    .filter((record) => record !== undefined)
    .toSorted((a, b) => b.savedAt - a.savedAt)
    .filter(({ id }, index) => index < MOST_TIMELINES || id === ownId);
  const used = new Set(
    kept.flatMap(({ id, steps }) => [
      TIMELINE + id,
      ...steps.map(({ snapshot }) => FILES + snapshot.flow.source.id),
    ]),
  );
  await delMany(
    names.filter((name) => !used.has(name)),
    store,
  );
  return kept;
}

async function save(id: string, saved: Timeline): Promise<void> {
  const record: StoredTimeline = { version: 1, id, savedAt: Date.now(), ...saved };
  const files = [...unstoredFiles];
  // The timeline goes first and alone: it fits where a large file does not.
  await Promise.all([
    set(TIMELINE + id, record, store),
    setMany(
      files.map(([name, content]) => [FILES + name, content]),
      store,
    ),
  ]);
  for (const [name] of files) unstoredFiles.delete(name);
}

/** Stores the timeline whenever it differs from `saved`, one write at a time. */
export function keepStored(id: string, saved: Timeline): void {
  const isSaving = signal(false);
  effect(() => {
    const wanted = timeline.value;
    if (wanted === saved || isSaving.value || isPainting.value) return;
    saved = wanted;
    isSaving.value = true;
    save(id, wanted)
      .then(
        () => (isUnsaved.value = false),
        () => (isUnsaved.value = true),
      )
      .finally(() => (isSaving.value = false));
  });
  addEventListener('beforeunload', (event) => {
    if (isUnsaved.value || unstoredFiles.size > 0) event.preventDefault();
  });
}
