import type { ComponentChildren, VNode } from 'preact';
import { useId } from 'preact/hooks';
import { useSize } from '../ui/use-size.js';
import type { Range } from './picture.js';
import { scaleOf, type Scale } from './scale.js';

/** Colours that those who confuse red and green can tell apart. */
export const SERIES_COLOURS = ['#0072b2', '#d55e00', '#009e73', '#7b4ea3'];

export interface Series {
  name: string;
  points: readonly (readonly [number, number])[];
  colour: string;
  isDashed?: boolean;
  hasDots?: boolean;
}

interface ChartAxis {
  label: string;
  /** By default, that of the points. */
  range?: Range;
  isLogarithmic?: boolean;
  isWhole?: boolean;
}

interface ChartProps {
  description: string;
  x: ChartAxis;
  y: ChartAxis;
  series: readonly Series[];
  /** Marks a value of x. */
  marker?: number;
  /** Further marks, drawn over the series. */
  draw?(x: Scale, y: Scale): ComponentChildren;
}

const MARGIN = { left: 50, right: 12, top: 8, bottom: 36 };

const isDrawable = (value: number, axis: ChartAxis): boolean =>
  Number.isFinite(value) && (!axis.isLogarithmic || value > 0);

function rangeOf(axis: ChartAxis, values: readonly number[], padding: number): Range {
  if (axis.range) return axis.range;
  const shown = values.filter((value) => isDrawable(value, axis));
  if (shown.length === 0) return [0.1, 1];
  const low = shown.reduce((least, value) => Math.min(least, value));
  const high = shown.reduce((most, value) => Math.max(most, value));
  if (axis.isLogarithmic) return [low / 1.5, high * 1.5];
  const margin = high > low ? padding * (high - low) : 0.5;
  return [low - margin, high + margin];
}

export const pathOf = (points: Series['points'], x: Scale, y: Scale): string =>
  points.map(([across, up]) => `${x.place(across).toFixed(1)},${y.place(up).toFixed(1)}`).join(' ');

/** Lines on two axes. Its style sets its height. */
export function Chart({ description, series, marker, draw, ...axes }: ChartProps): VNode {
  const [room, { width, height }] = useSize();
  const clip = useId();
  const all = series.flatMap(({ points }) => points);
  const [left, right] = [MARGIN.left, width - MARGIN.right];
  const [top, bottom] = [MARGIN.top, height - MARGIN.bottom];
  const x = scaleOf(
    rangeOf(
      axes.x,
      all.map(([value]) => value),
      0,
    ),
    [left, right],
    axes.x,
  );
  const y = scaleOf(
    rangeOf(
      axes.y,
      all.map(([, value]) => value),
      0.05,
    ),
    [bottom, top],
    { ...axes.y, gap: 36 },
  );
  return (
    <div class="chart">
      <div class="room" ref={room}>
        {width > 0 && all.length > 0 && (
          <svg width={width} height={height} role="img" aria-label={description}>
            <clipPath id={clip}>
              <rect x={left - 3} y={top - 3} width={right - left + 6} height={bottom - top + 6} />
            </clipPath>
            {x.ticks.map(({ value, label }) => (
              <g key={value} transform={`translate(${x.place(value)} 0)`}>
                <line class="rule" y1={top} y2={bottom} />
                <text y={bottom + 14} text-anchor="middle">
                  {label}
                </text>
              </g>
            ))}
            {y.ticks.map(({ value, label }) => (
              <g key={value} transform={`translate(0 ${y.place(value)})`}>
                <line class="rule" x1={left} x2={right} />
                <text x={left - 5} y={4} text-anchor="end">
                  {label}
                </text>
              </g>
            ))}
            <path class="axis" d={`M${left} ${top}V${bottom}H${right}`} />
            <text x={(left + right) / 2} y={height - 5} text-anchor="middle">
              {axes.x.label}
            </text>
            <text
              transform={`translate(10 ${(top + bottom) / 2}) rotate(-90)`}
              text-anchor="middle"
            >
              {axes.y.label}
            </text>
            <g clip-path={`url(#${clip})`}>
              {draw?.(x, y)}
              {series.map(({ name, points, colour, isDashed, hasDots }) => {
                const shown = points.filter(
                  ([a, b]) => isDrawable(a, axes.x) && isDrawable(b, axes.y),
                );
                return (
                  <g key={name} style={{ color: colour }}>
                    <polyline
                      class={isDashed ? 'line dashed' : 'line'}
                      points={pathOf(shown, x, y)}
                    />
                    {hasDots &&
                      shown.map(([a, b]) => (
                        <circle
                          key={a}
                          cx={x.place(a)}
                          cy={y.place(b)}
                          r={2.2}
                          fill="currentColor"
                        />
                      ))}
                  </g>
                );
              })}
              {marker !== undefined && (
                <line
                  class="marker"
                  x1={x.place(marker)}
                  x2={x.place(marker)}
                  y1={top}
                  y2={bottom}
                />
              )}
            </g>
          </svg>
        )}
      </div>
      {series.length > 1 && (
        <ul class="keys">
          {series.map(({ name, colour, isDashed }) => (
            <li key={name}>
              <i class={isDashed ? 'stroke dashed' : 'stroke'} style={{ color: colour }} />
              {name}
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}

/** A solve's relative residuals, from the 1 of its start. */
export const historyPoints = (history: readonly number[]): [number, number][] =>
  [1, ...history].map((residual, iteration) => [iteration, residual]);
