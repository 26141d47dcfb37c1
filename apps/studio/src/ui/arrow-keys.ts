const STEPS: Partial<Record<string, [number, number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** The step of an arrow key, across and down, ten times as long with Shift. It claims the key. */
export function arrowStep(event: KeyboardEvent): [number, number] | undefined {
  const step = STEPS[event.key];
  if (!step || event.altKey || event.metaKey || event.ctrlKey) return undefined;
  event.preventDefault();
  return event.shiftKey ? [10 * step[0], 10 * step[1]] : step;
}

export const clamp = (value: number, low: number, high: number): number =>
  Math.min(high, Math.max(low, value));
