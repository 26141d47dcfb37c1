import { signal } from '@preact/signals';
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { isPainting } from '../../history/index.js';
import { arrowStep, clamp } from '../../ui/arrow-keys.js';
import type { Size } from '../../ui/use-size.js';
import type { Frame, Place, Stroke } from '../model.js';
import { beginStroke, endStroke, extendStroke, tool } from './painting.js';
import { brush, strokes } from './settings.js';

/** Where the pointer, or the keyboard's cursor, is. */
export const cursor = signal<Place | undefined>(undefined);

const KEY_STEPS_ACROSS = 100;
// A wall from side to side is easiest to start a few pixels outside the map.
const APRON = 14;

/** The place in cells of a fraction of the picture. It may lie outside. */
function placeOf(edges: Float64Array, fraction: number): number {
  const cell = clamp(
    edges.findLastIndex((edge) => edge <= fraction),
    0,
    edges.length - 2,
  );
  return cell + (fraction - edges[cell]) / (edges[cell + 1] - edges[cell]);
}

function fractionOf(edges: Float64Array, place: number): number {
  const cell = clamp(Math.floor(place), 0, edges.length - 2);
  return edges[cell] + (place - cell) * (edges[cell + 1] - edges[cell]);
}

interface LayerProps {
  frame: Frame;
  size: Size;
  canPaint: boolean;
  /** The strokes that the picture already holds. */
  drawn: readonly Stroke[];
}

/** Takes the pointer and the keys over a map, and shows the paint that the picture still lacks. */
export function BrushLayer({ frame: { edges, shape }, size, canPaint, drawn }: LayerProps): VNode {
  const layer = useRef<SVGSVGElement>(null);
  const hasBrush = canPaint && tool.value !== 'inspect';
  const pixelOf = ([row, column]: Place): number[] => [
    fractionOf(edges[1], column) * size.width,
    fractionOf(edges[0], row) * size.height,
  ];
  const [cellHeight, cellWidth] = [size.height / shape[0], size.width / shape[1]];

  const point = (event: PointerEvent): void => {
    const { left, top, width, height } = layer.current!.getBoundingClientRect();
    const place = [
      placeOf(edges[0], (event.clientY - top) / height),
      placeOf(edges[1], (event.clientX - left) / width),
    ] as const;
    cursor.value = place;
    if (event.type === 'pointermove') {
      if (layer.current!.hasPointerCapture(event.pointerId)) extendStroke(place);
    } else if (hasBrush && event.button === 0 && event.isPrimary) {
      // A field that loses the focus takes effect, and should do so before the stroke begins.
      (document.activeElement as HTMLElement | null)?.blur();
      layer.current!.setPointerCapture(event.pointerId);
      beginStroke(place);
    }
  };
  const press = (event: KeyboardEvent): void => {
    const from = cursor.value ?? [(shape[0] >> 1) + 0.5, (shape[1] >> 1) + 0.5];
    const step = arrowStep(event)?.toReversed();
    if (step) {
      const [row, column] = shape.map(
        (length, side) =>
          clamp(
            Math.floor(from[side]) + step[side] * Math.ceil(length / KEY_STEPS_ACROSS),
            0,
            length - 1,
          ) + 0.5,
      );
      cursor.value = [row, column];
      extendStroke(cursor.value);
    } else if (hasBrush && (event.key === ' ' || event.key === 'Enter')) {
      event.preventDefault();
      if (event.repeat) return;
      cursor.value = from;
      if (isPainting.value) endStroke();
      else beginStroke(from);
    } else if (event.key === 'Escape') endStroke();
  };

  const [x, y] = cursor.value ? pixelOf(cursor.value) : [];
  return (
    <svg
      ref={layer}
      class={hasBrush ? 'brush-layer armed' : 'brush-layer'}
      width={size.width}
      height={size.height}
      tabindex={0}
      role="application"
      aria-label={`Map. Arrow keys move the cursor${hasBrush ? ', and Space lowers or lifts the brush' : ''}.`}
      onPointerDown={point}
      onPointerMove={point}
      onPointerUp={endStroke}
      onLostPointerCapture={endStroke}
      onPointerLeave={({ pointerType }) => pointerType === 'mouse' && (cursor.value = undefined)}
      onKeyDown={press}
      onBlur={endStroke}
    >
      {hasBrush && (
        <rect
          x={-APRON}
          y={-APRON}
          width={size.width + 2 * APRON}
          height={size.height + 2 * APRON}
          fill="transparent"
        />
      )}
      <svg width={size.width} height={size.height}>
        {strokes.value.map((stroke, index) => {
          const known =
            drawn[index]?.places[0] === stroke.places[0] ? drawn[index].places.length : 0;
          if (known >= stroke.places.length) return null;
          const places = stroke.places.slice(Math.max(0, known - 1));
          const points = [places[0], ...places].map(pixelOf).join(' ');
          return (
            <polyline
              key={index}
              class={`wet ${stroke.tool}`}
              points={points}
              stroke-width={stroke.width * cellWidth}
            />
          );
        })}
      </svg>
      {cursor.value && (
        <g class="cursor" transform={`translate(${x} ${y})`}>
          {['halo', 'core'].map((part) =>
            hasBrush ? (
              <ellipse
                key={part}
                class={part}
                rx={(brush.value.width * cellWidth) / 2}
                ry={(brush.value.width * cellHeight) / 2}
              />
            ) : (
              <path key={part} class={part} d="M-9 0h6M3 0h6M0-9v6M0 3v6" />
            ),
          )}
        </g>
      )}
    </svg>
  );
}
