// Which sample is on screen: one that is being opened, or the one that a step of the history names.
import { batch, computed, effect, signal, untracked } from '@preact/signals';
import { change, flow, keepFiles, keptFiles, newId, tab } from '../../history/index.js';
import { Job } from '../../work/job.js';
import type { FlowWork, Opened, Settings, Source } from '../model.js';
import { carryOver } from './carry-over.js';
import { exampleOf } from './examples.js';
import { flowLane } from './workers.js';

/** Files to open. An example has an id, and so have files that are read again. */
export interface Opening extends Source {
  id?: string;
}

// Undo brings these back without reading their files again.
const MOST_REMEMBERED = 4;

export const isHidden = (): boolean => tab.value !== 'flow';

const keyOf = ({ id, options }: FlowWork['source']): string => JSON.stringify([id, options]);
const sourceKey = computed(() => keyOf(flow.value.source));
export const isOfSource = ({ source }: FlowWork): boolean => keyOf(source) === sourceKey.value;

const remembered = signal<readonly (readonly [key: string, Opened])[]>([]);
/** Absent while the files of a step are being read. */
export const opened = computed(
  () => remembered.value.find(([key]) => key === sourceKey.value)?.[1],
);

function remember(key: string, read: Opened): void {
  const others = remembered.value.filter(([other]) => other !== key);
  remembered.value = [[key, read] as const, ...others].slice(0, MOST_REMEMBERED);
}

/** The files last asked for. They make a step only once they have been read. */
export const opening = signal<Opening | undefined>(undefined);
export const reading = new Job(flowLane(), 'open', opening, { isHeld: isHidden });

function settingsFor({ id }: Opening, read: Opened): Settings {
  const example = exampleOf(id);
  if (!example && id === flow.value.source.id && opened.value)
    return carryOver(flow.value, opened.value, read);
  const mapping = { ...read.sample.suggestion, ...example?.mapping };
  return { mapping, strokes: [], view: example?.view, ...read.settings };
}

function show(asked: Opening, read: Opened): void {
  const source = { id: asked.id ?? newId(), options: read.options };
  const settings = settingsFor(asked, read);
  if (!asked.id) keepFiles(source.id, read.files);
  batch(() => {
    opening.value = undefined;
    remember(keyOf(source), read);
    change({ flow: { source, ...settings } });
  });
}

effect(() => {
  const read = reading.current.value;
  if (read) untracked(() => show(opening.value!, read));
});
// Undo takes back a file that is still being read, or was refused.
sourceKey.subscribe(() => (opening.value = undefined));

const stored = signal<(Source & { key: string }) | undefined>(undefined);
export const restoring = new Job(flowLane(), 'open', stored, { isHeld: isHidden });
/** Whether the browser has dropped the files that the step on screen needs. */
export const isLost = signal(false);

effect(() => {
  const key = sourceKey.value;
  stored.value = undefined;
  isLost.value = false;
  if (opened.value) return;
  const { id, options } = flow.peek().source;
  void Promise.resolve(exampleOf(id)?.files ?? keptFiles(id)).then((files) => {
    if (key !== sourceKey.value) return;
    if (files) stored.value = { key, files, options };
    else isLost.value = true;
  });
});
effect(() => {
  const read = restoring.current.value;
  if (!read) return;
  untracked(() => {
    remember(stored.value!.key, read);
    restoring.lane.stop();
  });
});
