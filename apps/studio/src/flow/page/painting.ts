import { batch, computed, signal } from '@preact/signals';
import type { Place, Stroke, Tool } from '../model.js';

type Strokes = readonly Stroke[];

// A finger that scrolls the page must not paint it.
export const tool = signal<Tool | 'inspect'>(
  matchMedia('(pointer: coarse)').matches ? 'inspect' : 'wall',
);
export const brushWidth = signal(6);
export const channelCoefficient = signal(1);

export const strokes = signal<Strokes>([]);
export const isPainting = signal(false);
const past = signal<readonly Strokes[]>([]);
const future = signal<readonly Strokes[]>([]);

export const canUndo = computed(() => past.value.length > 0);
export const canRedo = computed(() => future.value.length > 0);
export const hasElectrodes = computed(() =>
  strokes.value.some(({ tool }) => tool === 'high' || tool === 'low'),
);

function change(next: Strokes): void {
  batch(() => {
    past.value = [...past.value, strokes.value];
    future.value = [];
    strokes.value = next;
  });
}

export function beginStroke(place: Place): void {
  const chosen = tool.value;
  if (chosen === 'inspect') return;
  const stroke = {
    tool: chosen,
    width: brushWidth.value,
    coefficient: channelCoefficient.value,
    places: [place],
  };
  batch(() => {
    isPainting.value = true;
    change([...strokes.value, stroke]);
  });
}

export function extendStroke(place: Place): void {
  const stroke = strokes.value.at(-1);
  if (!isPainting.value || !stroke) return;
  const [row, column] = stroke.places[stroke.places.length - 1];
  if (Math.hypot(place[0] - row, place[1] - column) < 0.5) return;
  strokes.value = strokes.value.with(-1, { ...stroke, places: [...stroke.places, place] });
}

export function endStroke(): void {
  isPainting.value = false;
}

function travel(from: typeof past, to: typeof past): void {
  const state = from.value.at(-1);
  if (!state) return;
  batch(() => {
    endStroke();
    to.value = [...to.value, strokes.value];
    from.value = from.value.slice(0, -1);
    strokes.value = state;
  });
}

export const undo = (): void => travel(past, future);
export const redo = (): void => travel(future, past);
export const clearStrokes = (): void => change([]);

/** Starts afresh, for a new sample. */
export function forgetStrokes(): void {
  batch(() => {
    endStroke();
    strokes.value = [];
    past.value = future.value = [];
  });
}
