import type { VNode } from 'preact';
import { useSize } from '../../ui/use-size.js';
import { clamp } from '../../ui/arrow-keys.js';
import { NumberField, Slider } from '../../ui/controls.js';
import { formatNumber } from '../../ui/format.js';
import type { Sample } from '../model.js';

interface HistogramProps {
  sample: Sample;
  threshold: number;
  onChange(threshold: number, gesture?: string): void;
}

const SLIDER_STEPS = 500;

/** The sample's histogram, with a threshold to drag, slide or type. */
export function Histogram({ sample, threshold, onChange }: HistogramProps): VNode {
  const [room, { width, height }] = useSize();
  const {
    range: [low, high],
    histogram: { binWidth, counts },
    isWhole,
  } = sample;
  const step = isWhole ? 1 : (high - low) / SLIDER_STEPS || 1;
  const digits = 4 + Math.max(0, Math.ceil(Math.log10(Math.max(-low, high) / (high - low || 1))));
  const change = (value: number): void =>
    onChange(
      isWhole ? Math.round(value) : Number(value.toPrecision(clamp(digits, 4, 17))),
      'threshold',
    );
  const span = binWidth * counts.length;
  const tallest = Math.max(...counts);
  const cut = clamp((threshold + (isWhole ? 1 : 0) - low) / span, 0, 1) * width;
  const drag = (event: PointerEvent): void => {
    const target = event.currentTarget as SVGElement;
    if (event.type === 'pointerdown') target.setPointerCapture(event.pointerId);
    else if (!target.hasPointerCapture(event.pointerId)) return;
    const fraction = (event.clientX - target.getBoundingClientRect().left) / width;
    change(clamp(low + fraction * span, low, high));
  };
  return (
    <div class="histogram">
      <div class="room" ref={room}>
        <svg
          width={width}
          height={height}
          role="img"
          aria-label="Histogram of the values"
          onPointerDown={drag}
          onPointerMove={drag}
        >
          {counts.map((count, bin) => {
            const [barWidth, barHeight] = [
              width / counts.length,
              count && Math.max(1, (count / tallest) * height),
            ];
            const side = (bin + 0.5) * barWidth < cut ? 'below' : 'above';
            return (
              <rect
                key={bin}
                class={side}
                x={bin * barWidth}
                y={height - barHeight}
                width={0.85 * barWidth}
                height={barHeight}
              />
            );
          })}
          <line x1={cut} x2={cut} y2={height} />
        </svg>
      </div>
      <div class="ends">
        <span>{formatNumber(low, 4)}</span>
        <span>{formatNumber(high, 4)}</span>
      </div>
      <Slider
        label="Threshold"
        value={threshold}
        min={low}
        max={high}
        step={step}
        onChange={change}
      >
        <NumberField label="Threshold, typed" isLabelHidden value={threshold} onChange={onChange} />
      </Slider>
    </div>
  );
}
