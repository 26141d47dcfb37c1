import { computed } from '@preact/signals';
import { tab } from '../../history/index.js';
import { Job } from '../../work/job.js';
import { Lane } from '../../work/lane.js';
import type { SchemeTasks } from '../worker/index.js';
import { tableIn } from './mask-text.js';
import { ends, epsilon, grid, heights, polygon, smoother, sweeps, text } from './settings.js';

const lane = (): Lane<SchemeTasks> =>
  new Lane(() => new Worker(new URL('../worker/index.ts', import.meta.url), { type: 'module' }));

const isHidden = (): boolean => tab.value !== 'schemes';

export const parameters = new Job(lane(), 'parametersOf', text, { isHeld: isHidden });
export const description = new Job(lane(), 'describe', text, { isHeld: isHidden });

/** The table, if it has written the text itself. Edits then follow one another without waiting. */
export const written = computed(() => {
  const { scheme, dilation, firstIndex } = text.value;
  return dilation || firstIndex ? undefined : tableIn(scheme);
});
export const badEntries = new Job(
  lane(),
  'faultsOf',
  computed(() => (description.state.value === 'failed' ? written.value?.entries : undefined)),
);

/** Nothing else starts on a text that has not proved to be a scheme. */
const isUnread = (): boolean => isHidden() || description.state.value !== 'current';
const scheme = computed(() =>
  ['failed', 'cancelled'].includes(description.state.value) ? undefined : text.value,
);

export const limit = new Job(lane(), 'limit', scheme, { isHeld: isUnread });

export const refined = new Job(
  lane(),
  'refined',
  computed(
    () =>
      scheme.value && {
        text: scheme.value,
        polygon: polygon.value,
        ends: ends.value,
        heights: heights.value,
      },
  ),
  { isHeld: isUnread },
);

export const smoothness = new Job(lane(), 'smoothness', scheme, {
  isHeld: isUnread,
  endsGracefully: true,
});
export const sobolev = new Job(lane(), 'sobolev', scheme, { isHeld: isUnread });

/** The one verdict that all panels follow. */
export const diverges = computed(
  () => description.current.value?.hasWrongSums || smoothness.current.value?.convergent === false,
);

const cycle = computed(
  () =>
    scheme.value && {
      text: scheme.value,
      smoother: smoother.value,
      sweeps: sweeps.value,
      grid: grid.value,
    },
);

export const comparison = new Job(
  lane(),
  'compare',
  computed(() => cycle.value && { ...cycle.value, epsilon: epsilon.value }),
  { isHeld: isUnread },
);

export const sweep = new Job(lane(), 'sweep', cycle, {
  isHeld: () => isUnread() || comparison.state.value !== 'current',
});

export const hasUnequalFactors = computed(() => description.latest.value?.output.hasUnequalFactors);

export const strategy = new Job(
  lane(),
  'strategy',
  computed(() => scheme.value && { text: scheme.value, epsilon: epsilon.value }),
  { isHeld: () => isUnread() || !hasUnequalFactors.value || comparison.state.value === 'working' },
);
