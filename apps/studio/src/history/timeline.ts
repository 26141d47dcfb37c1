import { batch, computed, signal } from '@preact/signals';
import { FIRST_SNAPSHOT, newId, type Snapshot, type Step, type Timeline } from './snapshot.js';

const MOST_STEPS = 500;

const stepOf = (snapshot: Snapshot, id = newId()): Step => ({
  id,
  changedAt: Date.now(),
  snapshot,
});

export const timeline = signal<Timeline>({ steps: [stepOf(FIRST_SNAPSHOT)], at: 0 });
export const step = computed(() => timeline.value.steps[timeline.value.at]);
export const tab = computed(() => step.value.snapshot.tab);
export const query = computed(() => step.value.snapshot.query);
export const flow = computed(() => step.value.snapshot.flow);

/** The drag, stroke or run of typing that made the last step, and may still add to it. */
const gesture = signal<string | undefined>(undefined);
export const isPainting = computed(() => gesture.value === 'stroke');

export const canUndo = computed(() => timeline.value.at > 0);
export const canRedo = computed(() => timeline.value.at < timeline.value.steps.length - 1);

export function endGesture(): void {
  gesture.value = undefined;
}

/** Puts a step after the one on screen, in place of those that were undone. */
export function addStep(next: Step): void {
  const { steps, at } = timeline.value;
  const kept = [...steps.slice(0, at + 1), next].slice(-MOST_STEPS);
  timeline.value = { steps: kept, at: kept.length - 1 };
}

/** Changes the work. The changes of one gesture make one step, and a change of nothing makes none. */
export function change(changes: Partial<Snapshot>, partOf?: string): void {
  const { id, snapshot } = step.value;
  const next = { ...snapshot, ...changes };
  const { steps, at } = timeline.value;
  if (partOf !== undefined && partOf === gesture.value) {
    timeline.value = { steps: steps.with(at, stepOf(next, id)), at };
  } else if (JSON.stringify(next) !== JSON.stringify(snapshot)) {
    batch(() => {
      gesture.value = partOf;
      addStep(stepOf(next));
    });
  }
}

/** Sets some settings of the scheme, and removes those that are undefined. */
export function changeQuery(changes: Record<string, string | undefined>, partOf?: string): void {
  const entries = Object.entries({ ...query.value, ...changes }).filter(
    (entry): entry is [string, string] => entry[1] !== undefined,
  );
  change({ query: Object.fromEntries(entries) }, partOf);
}

/** Changes how the work is looked at, in every step, so that Undo passes over it. */
export function amend(rewrite: (snapshot: Snapshot) => Snapshot): void {
  const { steps, at } = timeline.value;
  timeline.value = { steps: steps.map(({ id, snapshot }) => stepOf(rewrite(snapshot), id)), at };
}

export function travelTo(at: number): void {
  const { steps } = timeline.value;
  if (!steps[at]) return;
  batch(() => {
    endGesture();
    timeline.value = { steps, at };
  });
}

export const undo = (): void => travelTo(timeline.value.at - 1);
export const redo = (): void => travelTo(timeline.value.at + 1);
