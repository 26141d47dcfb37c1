import type { VNode } from 'preact';
import { arrowStep } from '../../ui/arrow-keys.js';

interface HandleProps {
  label: string;
  /** In the pixels of its picture. */
  place: readonly number[];
  onMove(across: number, down: number): void;
  onRemove?(): void;
}

const PIXELS_PER_KEY = 4;

/** A point that follows the pointer and the arrow keys. */
export function Handle({ label, place: [x, y], onMove, onRemove }: HandleProps): VNode {
  const drag = (event: PointerEvent): void => {
    const target = event.currentTarget as SVGElement;
    if (event.type === 'pointerdown') return target.setPointerCapture(event.pointerId);
    if (!target.hasPointerCapture(event.pointerId)) return;
    const { left, top } = target.ownerSVGElement!.getBoundingClientRect();
    onMove(event.clientX - left, event.clientY - top);
  };
  return (
    <g
      class="handle"
      transform={`translate(${x} ${y})`}
      tabindex={0}
      role="button"
      aria-roledescription="movable point"
      aria-label={label}
      onPointerDown={drag}
      onPointerMove={drag}
      // Browsers ignore touch-action inside an SVG, and would scroll the page.
      onTouchStart={(event) => event.preventDefault()}
      onKeyDown={(event) => {
        const step = arrowStep(event);
        if (step) onMove(x + PIXELS_PER_KEY * step[0], y + PIXELS_PER_KEY * step[1]);
        else if (event.key === 'Delete' || event.key === 'Backspace') onRemove?.();
      }}
    >
      <circle class="reach" r={13} />
      <circle r={4.5} />
    </g>
  );
}
