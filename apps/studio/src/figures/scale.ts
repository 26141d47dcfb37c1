import { scaleLinear, scaleLog } from 'd3-scale';
import { formatNumber, formatPower } from '../ui/format.js';
import type { Range } from './picture.js';

export interface Scale {
  /** The pixel of a value. */
  place(value: number): number;
  valueAt(pixel: number): number;
  ticks: { value: number; label: string }[];
}

interface ScaleOptions {
  isLogarithmic?: boolean;
  isWhole?: boolean;
  /** The pixels from one tick to the next, roughly. */
  gap?: number;
}

/** Maps a range of values to a range of pixels, with round ticks. */
export function scaleOf(values: Range, pixels: Range, options: ScaleOptions = {}): Scale {
  const { isLogarithmic, isWhole, gap = 70 } = options;
  const count = Math.max(2, Math.abs(pixels[1] - pixels[0]) / gap);
  const scale = (isLogarithmic ? scaleLog() : scaleLinear()).domain(values).range(pixels);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const hasDecades = isLogarithmic && high >= 30 * low;
  const ticks = hasDecades
    ? scaleLinear([Math.log10(low), Math.log10(high)], pixels)
        .ticks(count)
        .filter(Number.isInteger)
        .map((power) => Number(`1e${power}`))
    : scaleLinear([low, high], pixels).ticks(count);
  return {
    place: scale,
    valueAt: scale.invert,
    ticks: ticks
      .filter((value) => !isWhole || Number.isInteger(value))
      .map((value) => ({ value, label: hasDecades ? formatPower(value) : formatNumber(value, 8) })),
  };
}
