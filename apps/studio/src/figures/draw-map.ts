import { clamp } from '../ui/arrow-keys.js';
import type { Size } from '../ui/use-size.js';
import { blankPage, drawText, INK, MUTED } from './canvas.js';
import type { Legend, Picture, Raster, Tracing } from './picture.js';
import { scaleOf } from './scale.js';

export interface Box extends Size {
  left: number;
  top: number;
}

export interface MapLayout {
  size: Size;
  map: Box;
  legend: Box;
}

// A thin domain is drawn thicker than it is, so that its layers can be seen.
const GREATEST_ASPECT = 4;
const NARROW_PIXELS = 480;
const BAR_PIXELS = 10;
const PRINT_PIXELS = 720;

/** Fits a map into a width and at most a height. Where it is narrow, the legend goes below. */
export function layoutMap({ across, down }: Picture, width: number, mostHeight: number): MapLayout {
  const [wide, high] = [across, down].map(({ range }) => Math.abs(range[1] - range[0]));
  const aspect = clamp(wide / high, 1 / GREATEST_ASPECT, GREATEST_ASPECT);
  const isNarrow = width < NARROW_PIXELS;
  const [left, top, right, bottom] = isNarrow ? [46, 8, 12, 88] : [52, 8, 82, 38];
  const mapWidth = Math.round(Math.min(width - left - right, (mostHeight - top - bottom) * aspect));
  const map = { left, top, width: mapWidth, height: Math.round(mapWidth / aspect) };
  return {
    size: { width: left + map.width + right, height: top + map.height + bottom },
    map,
    legend: isNarrow
      ? { ...map, top: top + map.height + 44, height: BAR_PIXELS }
      : { ...map, left: left + map.width + 14, width: BAR_PIXELS },
  };
}

function drawAxis(
  context: CanvasRenderingContext2D,
  { left, top, width, height }: Box,
  side: 'left' | 'right' | 'bottom',
  { label, range, isLogarithmic }: Pick<Legend, 'label' | 'range'> & Partial<Legend>,
): void {
  context.fillStyle = MUTED;
  if (side === 'bottom') {
    const { ticks, place } = scaleOf(range, [left, left + width], { isLogarithmic });
    for (const tick of ticks) {
      context.fillRect(Math.round(place(tick.value)) - 0.5, top + height, 1, 4);
      drawText(context, tick.label, [place(tick.value), top + height + 13]);
    }
    return drawText(context, label, [left + width / 2, top + height + 28]);
  }
  const isLeft = side === 'left';
  const [edge, outwards] = isLeft ? [left, -1] : [left + width, 1];
  const pixels = isLeft ? ([top, top + height] as const) : ([top + height, top] as const);
  const { ticks, place } = scaleOf(range, pixels, { isLogarithmic, gap: 60 });
  for (const tick of ticks) {
    context.fillRect(edge, Math.round(place(tick.value)) - 0.5, 4 * outwards, 1);
    const align = isLeft ? 'right' : 'left';
    drawText(context, tick.label, [edge + 6 * outwards, place(tick.value)], { align });
  }
  const widest = Math.max(0, ...ticks.map((tick) => context.measureText(tick.label).width));
  const x = edge + outwards * Math.min(widest + 17, isLeft ? left - 6 : 52);
  drawText(context, label, [x, top + height / 2], { isUpright: true });
}

function drawLegend(context: CanvasRenderingContext2D, box: Box, legend: Legend): void {
  const { left, top, width, height } = box;
  const isUpright = width === BAR_PIXELS;
  const gradient = isUpright
    ? context.createLinearGradient(0, top + height, 0, top)
    : context.createLinearGradient(left, 0, left + width, 0);
  legend.colours.forEach((colour, stop, { length }) =>
    gradient.addColorStop(stop / (length - 1), colour),
  );
  context.fillStyle = gradient;
  context.fillRect(left, top, width, height);
  drawAxis(context, box, isUpright ? 'right' : 'bottom', legend);
}

/** Draws the axes and the colour scale around a map. */
export function drawSurround(
  context: CanvasRenderingContext2D,
  picture: Picture,
  layout: MapLayout,
): void {
  const { left, top, width, height } = layout.map;
  context.strokeStyle = INK;
  context.lineWidth = 1;
  context.strokeRect(left - 0.5, top - 0.5, width + 1, height + 1);
  drawAxis(context, layout.map, 'bottom', picture.across);
  drawAxis(context, layout.map, 'left', picture.down);
  drawLegend(context, layout.legend, picture.legend);
}

/** Gives a canvas exactly these pixels. */
export function putRaster(canvas: HTMLCanvasElement, { width, height, pixels }: Raster): void {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  canvas.getContext('2d')!.putImageData(new ImageData(pixels, width), 0, 0);
}

function drawRaster(
  context: CanvasRenderingContext2D,
  raster: Raster,
  { left, top, width, height }: Box,
): void {
  const cells = document.createElement('canvas');
  putRaster(cells, raster);
  // Enlarged cells keep their edges.
  context.imageSmoothingEnabled = raster.width > width * context.getTransform().a;
  context.drawImage(cells, left, top, width, height);
}

export function drawTracing(context: CanvasRenderingContext2D, tracing: Tracing, box: Box): void {
  const { left, top, width, height } = box;
  if (tracing.raster) drawRaster(context, tracing.raster, box);
  for (const lineSet of tracing.lineSets) {
    context.strokeStyle = lineSet.colour;
    context.lineWidth = lineSet.width * clamp(Math.max(width, height) / 600, 0.7, 1);
    for (const line of lineSet.lines) {
      context.beginPath();
      for (let at = 0; at < line.length; at += 2) {
        context.lineTo(left + line[at] * width, top + line[at + 1] * height);
      }
      context.stroke();
    }
  }
}

/** The whole figure on one canvas, at a size for print. */
export function printMap(picture: Picture, tracing?: Tracing): HTMLCanvasElement {
  const canvas = document.createElement('canvas');
  const layout = layoutMap(picture, PRINT_PIXELS, PRINT_PIXELS);
  const context = blankPage(canvas, layout.size, 2);
  drawRaster(context, picture.raster, layout.map);
  if (tracing) drawTracing(context, tracing, layout.map);
  drawSurround(context, picture, layout);
  return canvas;
}
