// Gives each step an entry in the browser's history, so that Back is Undo and Forward is Redo.
import { effect, untracked } from '@preact/signals';
import { addressOf, readAddress } from './address.js';
import type { Step } from './snapshot.js';
import { addStep, change, endGesture, isPainting, step, timeline, travelTo } from './timeline.js';

/** An entry holds its own step too, which thus outlasts a store that is full or forbidden. */
export interface EntryState {
  timelineId: string;
  step: Step;
}

/** The part of the Navigation API that is used. TypeScript does not know it yet. */
interface Navigation {
  entries(): NavigationHistoryEntry[];
  traverseTo(key: string): { finished: Promise<unknown> };
  updateCurrentEntry(options: { state: unknown }): void;
}

// Browsers limit how often a page may rewrite its address.
const MILLISECONDS_BETWEEN_WRITES = 200;

const { navigation } = globalThis as { navigation?: Navigation };

export const entryState = (): EntryState | null => history.state;

/** Shows the work that the browser's entry stands for: a step, or an address that was typed. */
export function followEntry(): void {
  const own = entryState()?.step;
  endGesture();
  if (!own) return change(readAddress(location.hash));
  const { steps } = timeline.value;
  const at = steps.findIndex(({ id }) => id === own.id);
  if (at < 0) return addStep(own);
  if (own.changedAt <= steps[at].changedAt) return travelTo(at);
  timeline.value = { steps: steps.with(at, own), at };
}

export function keepEntries(timelineId: string): void {
  const known = new Set(timeline.value.steps.map(({ id }) => id));
  let queue = Promise.resolve();
  let onArrival: (() => void) | undefined;
  let writtenAt = 0;

  function write(method: 'pushState' | 'replaceState', shown: Step): void {
    const state: EntryState = { timelineId, step: shown };
    history[method](state, '', addressOf(shown.snapshot));
    navigation?.updateCurrentEntry({ state: shown.id });
    writtenAt = Date.now();
  }

  /** Browsers keep about 50 entries. An older step takes the place of the entry at hand. */
  async function show(shown: Step, isNew: boolean): Promise<void> {
    const present = entryState()?.step.id;
    if (!present || present === shown.id) return write('replaceState', shown);
    if (isNew) return write('pushState', shown);
    const entry = navigation
      ?.entries()
      .find((one) => one.sameDocument && one.getState() === shown.id);
    if (entry) {
      await new Promise<void>((resolve) => {
        onArrival = resolve;
        navigation!.traverseTo(entry.key).finished.catch(() => resolve());
      });
      onArrival = undefined;
    }
    write('replaceState', shown);
  }

  function enqueue(shown: Step): void {
    const isNew = !known.has(shown.id);
    known.add(shown.id);
    // A browser that refuses one write takes the next.
    queue = queue.then(() => show(shown, isNew)).catch(() => undefined);
  }

  history.scrollRestoration = 'manual';
  addEventListener('popstate', () => {
    if (onArrival) return onArrival();
    followEntry();
    enqueue(step.value);
  });
  // The store may lag, and a reload can follow a drag or a key at once.
  for (const type of ['pointerup', 'keyup', 'change']) {
    addEventListener(type, () => {
      if (!isPainting.value && entryState()?.step.changedAt !== step.value.changedAt)
        enqueue(step.value);
    });
  }
  let lastId: string | undefined;
  effect(() => {
    const [shown, isWet] = [step.value, isPainting.value];
    if (shown.id !== lastId) {
      lastId = shown.id;
      return untracked(() => enqueue(shown));
    }
    if (isWet) return undefined;
    const wait = writtenAt + MILLISECONDS_BETWEEN_WRITES - Date.now();
    const timer = setTimeout(() => enqueue(shown), wait);
    return () => clearTimeout(timer);
  });
}
