import { batch, computed, signal } from '@preact/signals';
import { isPainting } from '../../history/index.js';
import { Job, type JobControl } from '../../work/job.js';
import type { FieldRequest } from '../model.js';
import { isHidden } from './sample.js';
import { drive, medium, setup, view } from './settings.js';
import { flowLane } from './workers.js';

// On more cells than this, a full solve cannot keep up with the brush.
const MOST_CELLS_WITHOUT_DRAFTS = 2 ** 17;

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

const isOfFluid = ({ view }: FieldRequest): boolean => view.quantity === 'velocity';

/** The solution and its picture. A solve goes on while only the view or the paint changes. */
export const field = new Job(flowLane(), 'drawField', request, {
  isHeld: isHidden,
  sharesWork: (ended, wanted) =>
    ended.setup === wanted.setup &&
    ended.drive === wanted.drive &&
    ended.isDraft === wanted.isDraft &&
    isOfFluid(ended) === isOfFluid(wanted),
  isStillUseful: (running, wanted) =>
    running.drive === wanted.drive &&
    (isOfFluid(wanted) || !isOfFluid(running)) &&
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

/** They cost the most, and so come last. */
export const permeabilities = new Job(flowLane(), 'permeate', setup, {
  isHeld: () =>
    isHidden() ||
    isPainting.value ||
    [field, properties].some(({ state }) => state.value === 'working'),
});

/** The map's Cancel also stops the solves that wait for it. */
export const solving: JobControl = {
  state: field.state,
  error: field.error,
  isSlow: field.isSlow,
  cancel: () => batch(() => [field, properties, permeabilities].forEach((job) => job.cancel())),
  retry: () =>
    batch(() =>
      [field, properties, permeabilities].forEach(
        (job) => job.state.value === 'cancelled' && job.retry(),
      ),
    ),
};
