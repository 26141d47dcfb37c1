import {
  drawAxis,
  fractionOf,
  labelWidth,
  roundTicks,
  widened,
  type Axis,
  type Range,
  type Tick,
} from './axes.js';
import { Canvas, type Format } from './canvas.js';
import { palette } from './colours.js';
import type { Point } from './font.js';
import { checkGrid, rangeOf, type Grid } from './grid.js';

/** How to draw a curve in the plane. */
export interface CurveOptions {
  title?: string;
  xLabel?: string;
  yLabel?: string;
  /** Points of shape m×2, drawn as a polygon beside the curve. */
  controlPoints?: Grid;
  /** Whether the last point joins the first. */
  closed?: boolean;
  /** Whether a unit is equally long on both axes, as a shape needs and a graph does not. */
  equalScales?: boolean;
}

const [plotWidth, plotHeight] = [640, 440];

function paddedRange(grids: Grid[], coordinate: number): Range {
  const [low, high] = widened(rangeOf(grids.flatMap(({ data }) => rangeOf(data, coordinate, 2))));
  const margin = high / 25 - low / 25;
  return [Math.max(low - margin, -Number.MAX_VALUE), Math.min(high + margin, Number.MAX_VALUE)];
}

/** `curvePng`, with a choice of the ticks on the upright axis. */
export function drawCurve(
  points: Grid,
  options: CurveOptions,
  ticksFor: (range: Range, count: number) => Tick[],
  format?: Format,
): Uint8Array {
  const { controlPoints, closed } = options;
  const grids = controlPoints ? [points, controlPoints] : [points];
  for (const grid of grids)
    checkGrid(grid, grid.shape.length === 2 && grid.shape[1] === 2, 'points of shape n×2');
  let ranges = [paddedRange(grids, 0), paddedRange(grids, 1)];
  if (options.equalScales) {
    const pixels = [plotWidth, plotHeight];
    const unit = Math.max(...ranges.map(([low, high], axis) => (high - low) / pixels[axis]));
    ranges = ranges.map(([low, high], axis) => [
      (low + high - unit * pixels[axis]) / 2,
      (low + high + unit * pixels[axis]) / 2,
    ]);
  }
  const across: Axis = { range: ranges[0], ticks: roundTicks(ranges[0], 7), label: options.xLabel };
  const up: Axis = { range: ranges[1], ticks: ticksFor(ranges[1], 7), label: options.yLabel };
  const box = { left: labelWidth(up) + 44, top: 46, width: plotWidth, height: plotHeight };
  const canvas = new Canvas(box.left + plotWidth + 36, box.top + plotHeight + 58, format);
  canvas.title(options.title);
  drawAxis(canvas, box, 'bottom', across, true);
  drawAxis(canvas, box, 'left', up, true);
  canvas.outline(box);

  const toLine = ({ shape: [count], data }: Grid): Point[] =>
    Array.from({ length: count + (closed || count === 1 ? 1 : 0) }, (_, index) => [
      box.left + plotWidth * fractionOf(data[2 * (index % count)], across.range),
      box.top + plotHeight * (1 - fractionOf(data[2 * (index % count) + 1], up.range)),
    ]);
  const polygon = controlPoints ? toLine(controlPoints) : [];
  canvas.stroke([polygon], palette.control);
  canvas.stroke([toLine(points)], palette.line, points.shape[0] === 1 ? 7 : 2);
  canvas.stroke(
    polygon.map((point) => [point, point]),
    palette.control,
    7,
  );
  return canvas.toFile();
}

/** A PNG of the curve through points of shape n×2. A point that is not finite leaves a gap. */
export function curvePng(points: Grid, options: CurveOptions = {}): Uint8Array {
  return drawCurve(points, options, roundTicks);
}
