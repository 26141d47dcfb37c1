// The settings of the sample on screen, as the history holds them.
import { computed, type ReadonlySignal } from '@preact/signals';
import { amend, change, flow } from '../../history/index.js';
import { clamp } from '../../ui/arrow-keys.js';
import {
  ELECTRODE_LABELS,
  type Drive,
  type Mapping,
  type Settings,
  type Setup,
  type Stroke,
  type View,
} from '../model.js';
import { isOfSource, opened } from './sample.js';

const FIRST_VIEW: Omit<View, 'slice'> = {
  quantity: 'potential',
  isLogarithmic: false,
  hasStreamlines: true,
  hasContours: false,
};

/** Each part has a signal of its own, so that a change of one sets no work going on the others. */
const partOf = <Key extends keyof Settings>(key: Key): ReadonlySignal<Settings[Key]> =>
  computed(() => flow.value[key]);
const [ownMapping, ownSpacing] = [partOf('mapping'), partOf('spacing')];
const [ownView, ownBrush] = [partOf('view'), partOf('brush')];
export const strokes = partOf('strokes');

export const medium = computed(() => {
  const sample = opened.value?.sample;
  return (
    sample && {
      sample,
      mapping: ownMapping.value ?? sample.suggestion,
      spacing: ownSpacing.value ?? sample.spacing,
    }
  );
});

export const setup = computed(
  (): Setup | undefined => medium.value && { ...medium.value, strokes: strokes.value },
);

export const view = computed((): View => {
  const shape = opened.value?.sample.shape ?? [1];
  const slice = ownView.value?.slice;
  const fits = slice && slice.axis < shape.length;
  const { axis, index } = fits ? slice : { axis: 0, index: shape[0] >> 1 };
  return {
    ...FIRST_VIEW,
    ...ownView.value,
    slice: { axis, index: clamp(index, 0, shape[axis] - 1) },
  };
});

/** Until it is set, a channel conducts ten times as well as the best cell. */
export const brush = computed((): Pick<Stroke, 'width' | 'coefficient'> => {
  const { sample, mapping } = medium.value ?? {};
  const best =
    mapping &&
    {
      values: sample!.range[1],
      labels: Math.max(...mapping.byLabel),
      threshold: Math.max(mapping.below, mapping.above),
    }[mapping.kind];
  return { width: 6, coefficient: Number((10 * (best || 1)).toPrecision(2)), ...ownBrush.value };
});

/** How many of the two electrodes the sample has been given. */
export const electrodeCount = computed(
  () =>
    (['high', 'low'] as const).filter(
      (kind) =>
        opened.value?.sample.electrodes?.labels.includes(ELECTRODE_LABELS[kind]) ||
        strokes.value.some(({ tool }) => tool === kind),
    ).length,
);

/** Unless it is chosen, the flow runs between two electrodes, or else along the last axis. */
export const drive = computed((): Drive => {
  const chosen = flow.value.drive ?? (electrodeCount.value === 2 ? 'electrodes' : undefined);
  const lastAxis = (opened.value?.sample.shape.length ?? 2) - 1;
  return chosen === 'electrodes' && electrodeCount.value === 0 ? lastAxis : (chosen ?? lastAxis);
});

export function changeSettings(changes: Partial<Settings>, gesture?: string): void {
  change({ flow: { ...flow.value, ...changes } }, gesture);
}

export function changeMapping(changes: Partial<Mapping>, gesture?: string): void {
  if (medium.value) changeSettings({ mapping: { ...medium.value.mapping, ...changes } }, gesture);
}

function amendSettings(changes: Pick<Settings, 'view' | 'brush'>): void {
  amend((snapshot) =>
    isOfSource(snapshot.flow) ? { ...snapshot, flow: { ...snapshot.flow, ...changes } } : snapshot,
  );
}

export const changeView = (changes: Partial<View>): void =>
  amendSettings({ view: { ...ownView.value, ...changes } });

export const changeBrush = (changes: Settings['brush']): void =>
  amendSettings({ brush: { ...ownBrush.value, ...changes } });
