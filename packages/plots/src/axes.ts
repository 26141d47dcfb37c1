import type { Box, Canvas } from './canvas.js';
import { colourAt, palette, type Colour } from './colours.js';

/** The values at the two ends of an axis: left and right, or bottom and top. */
export type Range = readonly [number, number];

/** A marked value. */
export interface Tick {
  value: number;
  label: string;
}

/** A range that rounding cannot collapse. */
export function widened([low, high]: Range): Range {
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low > Math.max(1e-12 * size, 1e-300)) return [low, high];
  const margin = size > 1e-290 ? size / 2 : 1;
  return [low - margin, high + margin];
}

/** How far along a range a value lies. Halving first keeps the widest ranges finite. */
export function fractionOf(value: number, [start, end]: Range): number {
  return (value / 2 - start / 2) / (end / 2 - start / 2);
}

function formatTick(value: number): string {
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-3 || size >= 1e6)
    ? value.toExponential().replace('e+', 'e')
    : String(value);
}

/** About `count` round values in a range, no closer than `leastStep`. */
export function roundTicks(range: Range, count: number, leastStep = 0): Tick[] {
  const [low, high] = [Math.min(...range), Math.max(...range)];
  const rough = Math.max(high / count - low / count, leastStep);
  const power = Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((digit) => digit * 10 ** power >= 0.8 * rough) ?? 10;
  const first = Math.ceil(low / (step * 10 ** power) - 1e-6);
  const last = Math.floor(high / (step * 10 ** power) + 1e-6);
  return Array.from({ length: last - first + 1 }, (_, index) => {
    const value = Number(`${(first + index) * step}e${power}`);
    return { value, label: formatTick(value) };
  });
}

/** Ticks for a range of logarithms to base 10, labelled with the values themselves. */
export function logarithmicTicks(range: Range, count: number): Tick[] {
  if (range[1] - range[0] < 2) {
    const plain = roundTicks([10 ** range[0], 10 ** range[1]], count).filter(
      ({ value }) => value > 0,
    );
    return plain.map(({ value, label }) => ({ value: Math.log10(value), label }));
  }
  return roundTicks(range, count, 1).map(({ value }) => ({
    value,
    label: formatTick(Number(`1e${value}`)),
  }));
}

/** Round values, in rising order, that stay apart on a scale whose low end is stretched. */
export function rootTicks(
  [low, high]: Range,
  count: number,
  placeOf: (value: number) => number,
): Tick[] {
  const decades = Array.from({ length: 9 }, (_, decade) =>
    widened([low, low + (high - low) / 10 ** decade]),
  );
  const candidates = decades.flatMap((part) => roundTicks(part, count / 2));
  const ticks: Tick[] = [];
  // The low end comes first, so that no tick crowds it out.
  for (const tick of [
    ...candidates.filter(({ value }) => value === low),
    ...candidates.sort((a, b) => b.value - a.value),
  ]) {
    const isApart = ticks.every(
      ({ value }) => Math.abs(placeOf(value) - placeOf(tick.value)) > 0.7 / count,
    );
    if (isApart && tick.value >= low && tick.value <= high) ticks.push(tick);
  }
  return ticks.sort((a, b) => a.value - b.value);
}

/** An axis beside a box. */
export interface Axis {
  range: Range;
  ticks: Tick[];
  label?: string;
}

/** Draws the ticks and label of an axis on one side of a box, and rules across it if asked. */
export function drawAxis(
  canvas: Canvas,
  box: Box,
  side: 'bottom' | 'left' | 'right',
  axis: Axis,
  ruled = false,
): void {
  const { left, top, width, height } = box;
  const [right, bottom] = [left + width, top + height];
  const [edge, outward] = side === 'left' ? [left, -1] : [right, 1];
  for (const { value, label } of axis.ticks) {
    const fraction = fractionOf(value, axis.range);
    if (side === 'bottom') {
      const x = Math.floor(left + fraction * width) + 0.5;
      if (ruled)
        canvas.stroke(
          [
            [
              [x, top],
              [x, bottom],
            ],
          ],
          palette.rule,
        );
      canvas.stroke(
        [
          [
            [x, bottom + 1],
            [x, bottom + 5],
          ],
        ],
        palette.ink,
      );
      canvas.text(label, [x, bottom + 17], { anchor: 0.5 });
    } else {
      const y = Math.floor(bottom - fraction * height) + 0.5;
      if (ruled)
        canvas.stroke(
          [
            [
              [left, y],
              [right, y],
            ],
          ],
          palette.rule,
        );
      canvas.stroke(
        [
          [
            [edge + outward, y],
            [edge + 5 * outward, y],
          ],
        ],
        palette.ink,
      );
      canvas.text(label, [edge + 9 * outward, y], { anchor: side === 'left' ? 1 : 0 });
    }
  }
  if (!axis.label) return;
  if (side === 'bottom') {
    canvas.text(axis.label, [left + width / 2, bottom + 39], { anchor: 0.5 });
  } else {
    const x = edge + outward * (labelWidth(axis) + 24);
    canvas.text(axis.label, [x, top + height / 2], { anchor: 0.5, upright: true });
  }
}

/** The pixels that an axis's longest tick label needs. */
export function labelWidth({ ticks }: Axis): number {
  return Math.ceil(9 * Math.max(1, ...ticks.map(({ label }) => label.length)));
}

/** Draws the colour scale, with its labels on the right. */
export function drawColourScale(
  canvas: Canvas,
  box: Box,
  axis: Axis,
  ramp?: readonly Colour[],
): void {
  for (let y = 0; y < box.height; y++) {
    const colour = colourAt(1 - (y + 0.5) / box.height, ramp);
    for (let x = 0; x < box.width; x++) canvas.paint(box.left + x, box.top + y, colour);
  }
  canvas.outline(box);
  drawAxis(canvas, box, 'right', axis);
}
