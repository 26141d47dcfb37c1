import { batch, computed, effect, signal, untracked } from '@preact/signals';
import { tab } from '../../address.js';
import { Job, type JobControl } from '../../work/job.js';
import type { Drive, FieldRequest, Mapping, Sample, Setup, Spacing, View } from '../model.js';
import { EXAMPLES, type Opening } from './examples.js';
import {
  channelCoefficient,
  forgetStrokes,
  hasElectrodes,
  isPainting,
  strokes,
} from './painting.js';
import { flowLane } from './workers.js';

// On more cells than this, a full solve cannot keep up with the brush.
const MOST_CELLS_WITHOUT_DRAFTS = 2 ** 17;

const isHidden = (): boolean => tab.value !== 'flow';

/** The files last asked for. They replace the sample only once they have been read. */
export const opening = signal<Opening | undefined>(EXAMPLES[0]);
export const reading = new Job(flowLane(), 'open', opening, { isHeld: isHidden });

export const medium = signal<
  { source: Opening; sample: Sample; mapping: Mapping; spacing: Spacing } | undefined
>(undefined);
export const chosenDrive = signal<Drive>(1);
export const view = signal<View>({
  quantity: 'potential',
  isLogarithmic: false,
  hasStreamlines: true,
  hasContours: false,
  slice: { axis: 0, index: 0 },
});
const FIRST_VIEW = view.value;

export const drive = computed((): Drive =>
  chosenDrive.value === 'electrodes' && !hasElectrodes.value ? 1 : chosenDrive.value,
);

export function changeView(changes: Partial<View>): void {
  view.value = { ...view.value, ...changes };
}

export function changeMapping(changes: Partial<Mapping>): void {
  medium.value &&= { ...medium.value, mapping: { ...medium.value.mapping, ...changes } };
}

function show(source: Opening, sample: Sample): void {
  const mapping = { ...sample.suggestion, ...source.mapping };
  const { kind, byLabel } = mapping;
  batch(() => {
    forgetStrokes();
    channelCoefficient.value =
      10 * (kind === 'values' ? Number(sample.range[1].toPrecision(2)) : Math.max(1, ...byLabel));
    medium.value = { source, sample, mapping, spacing: sample.spacing };
    chosenDrive.value = sample.shape.length - 1;
    view.value = { ...FIRST_VIEW, slice: { axis: 0, index: sample.shape[0] >> 1 }, ...source.view };
  });
}

effect(() => {
  const sample = reading.current.value;
  if (sample) untracked(() => show(opening.value!, sample));
});

export const setup = computed((): Setup | undefined => {
  if (!medium.value) return undefined;
  const { sample, mapping, spacing } = medium.value;
  return { sample, mapping, spacing, strokes: strokes.value };
});

const isDraft = computed(() => {
  const cells = medium.value?.sample.shape.reduce((count, length) => count * length) ?? 0;
  return isPainting.value && cells > MOST_CELLS_WITHOUT_DRAFTS;
});

export const request = computed(
  (): FieldRequest | undefined =>
    setup.value && {
      setup: setup.value,
      drive: drive.value,
      view: view.value,
      isDraft: isDraft.value,
    },
);

/** The solution and its picture. A solve goes on while only the view or the paint changes. */
export const field = new Job(flowLane(), 'drawField', request, {
  isHeld: isHidden,
  isStillUseful: (running, wanted) =>
    running.drive === wanted.drive &&
    (running.setup === wanted.setup ||
      (isPainting.peek() && running.setup.sample === wanted.setup.sample)),
});

/** The last field that has reached the screen. Work that started sooner would delay that frame. */
const displayed = signal(field.latest.value);
field.latest.subscribe((latest) =>
  requestAnimationFrame(() => setTimeout(() => (displayed.value = latest))),
);

/** The lines over a small map. Another worker finds them, so that the next stroke need not wait. */
export const lines = new Job(
  flowLane(),
  'trace',
  computed(() => {
    const { input, output } = displayed.value ?? {};
    return (
      input &&
      output?.solution && { ...input, result: { ...output.result, solution: output.solution } }
    );
  }),
  { isStillUseful: () => true },
);

/** The medium alone, which is shown while there is no solution to show. */
export const preview = new Job(flowLane(), 'drawMedium', request, {
  isHeld: () =>
    isHidden() || !(field.isSlow.value || ['failed', 'cancelled'].includes(field.state.value)),
});

/** The effective properties. They wait for the picture, so that the two do not share a core. */
export const properties = new Job(flowLane(), 'measure', setup, {
  isHeld: () => isHidden() || isPainting.value || field.state.value === 'working',
});

/** The map's Cancel also stops the solves that wait for it. */
export const solving: JobControl = {
  state: field.state,
  error: field.error,
  isSlow: field.isSlow,
  cancel: () => batch(() => [field, properties].forEach((job) => job.cancel())),
  retry: () =>
    batch(() =>
      [field, properties].forEach((job) => job.state.value === 'cancelled' && job.retry()),
    ),
};
