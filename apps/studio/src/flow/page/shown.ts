import { computed } from '@preact/signals';
import type { Tracing } from '../../figures/picture.js';
import { isPainting } from '../../history/index.js';
import type { FieldRequest, Frame, Stroke } from '../model.js';
import { field, lines, preview } from './jobs.js';
import { medium, setup } from './settings.js';

interface Shown {
  frame: Frame;
  isCurrent: boolean;
  /** Whether it shows the sample on which a stroke would land. */
  isOfSample: boolean;
  /** The strokes that the frame holds. */
  drawn: readonly Stroke[];
  tracing?: Tracing;
  isTracingBehind?: boolean;
}

const isOfSample = (last?: { input: FieldRequest }): boolean =>
  last?.input.setup.sample === medium.value?.sample;

function solution(): Shown | undefined {
  if (!field.latest.value) return undefined;
  const { input, output } = field.latest.value;
  const traced = lines.latest.value;
  const fits =
    traced?.input.setup.sample === input.setup.sample && traced.input.drive === input.drive;
  return {
    frame: output.frame,
    isCurrent: field.state.value === 'current',
    isOfSample: isOfSample({ input }),
    drawn: input.setup.strokes,
    tracing: output.tracing ?? (fits ? traced.output : undefined),
    isTracingBehind: !output.tracing && traced?.input.result.solution !== output.solution,
  };
}

/** The best map at hand: the solution, or the medium alone while that is long in coming. */
export const shown = computed((): Shown | undefined => {
  const [state, plain] = [field.state.value, preview.latest.value];
  const last = field.latest.value;
  // A map that is being painted on, or only seen another way, should not give way to another.
  const isAboutToCome =
    state === 'working' &&
    isOfSample(last) &&
    (!field.isSlow.value || isPainting.value || last?.input.setup === setup.value);
  if (state === 'current' || isAboutToCome || !plain || !isOfSample(plain)) return solution();
  return {
    frame: plain.output,
    isCurrent: preview.state.value === 'current',
    isOfSample: true,
    drawn: plain.input.setup.strokes,
  };
});
