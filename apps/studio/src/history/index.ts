// The one history of the user's work. It is restored before any module that imports this one runs.
import { entryState, followEntry, keepEntries } from './entries.js';
import { newId } from './snapshot.js';
import { keepStored, storedTimelines } from './storage.js';
import { endGesture, timeline } from './timeline.js';

export { addressOf } from './address.js';
export { newId, type Query, type Tab } from './snapshot.js';
export { isUnsaved, keepFiles, keptFiles } from './storage.js';
export * from './timeline.js';

const entry = entryState();
const timelineId = entry?.timelineId ?? newId();
const stored = await storedTimelines(timelineId).catch(() => []);
// A new tab goes on from the newest work, in a timeline of its own.
const found =
  stored.find(({ id }) => id === timelineId) ??
  stored.find(({ steps }) => !entry || steps.some(({ id }) => id === entry.step.id));
if (found) timeline.value = { steps: found.steps, at: found.at };
else if (entry) timeline.value = { steps: [entry.step], at: 0 };

const restored = timeline.value;
followEntry();
keepStored(timelineId, restored);
keepEntries(timelineId);
addEventListener('pointerdown', ({ isPrimary }) => isPrimary && endGesture(), { capture: true });
