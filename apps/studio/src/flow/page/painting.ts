import { batch, signal } from '@preact/signals';
import { endGesture, isPainting } from '../../history/index.js';
import type { Place, Tool } from '../model.js';
import { brush, changeSettings, electrodeCount, strokes } from './settings.js';

// A finger that scrolls the page must not paint it.
export const tool = signal<Tool | 'inspect'>(
  matchMedia('(pointer: coarse)').matches ? 'inspect' : 'wall',
);

export function beginStroke(place: Place): void {
  const chosen = tool.value;
  if (chosen === 'inspect') return;
  const before = electrodeCount.value;
  batch(() => {
    endGesture();
    const stroke = { tool: chosen, ...brush.value, places: [place] };
    changeSettings({ strokes: [...strokes.value, stroke] }, 'stroke');
    // Whoever paints the second electrode wants the current between the two.
    if (before === 1 && electrodeCount.value === 2) changeSettings({ drive: undefined }, 'stroke');
  });
}

export function extendStroke(place: Place): void {
  const stroke = strokes.value.at(-1);
  if (!isPainting.value || !stroke) return;
  const [row, column] = stroke.places[stroke.places.length - 1];
  if (Math.hypot(place[0] - row, place[1] - column) < 0.5) return;
  const longer = { ...stroke, places: [...stroke.places, place] };
  changeSettings({ strokes: strokes.value.with(-1, longer) }, 'stroke');
}

export function endStroke(): void {
  if (isPainting.value) endGesture();
}

export const clearStrokes = (): void => changeSettings({ strokes: [] });
