import { textWidth, type Box, type Canvas } from './canvas.js';
import { colourAt, FIXED, kindColours, KINDS, OPEN, palette, TERMINAL } from './colours.js';
import type { Colour } from './colours.js';
import { contourLines } from './contours.js';
import type { Point } from './font.js';
import { fractionAlong, type Grid, type Place } from './grid.js';
import type { FittedScale } from './scale.js';
import { streamlines } from './streamlines.js';

/** All that one map shows. Lists are for its rows and its columns. */
export interface MapContent {
  field: Grid;
  edges: readonly Float64Array[];
  kinds?: ArrayLike<number>;
  contours?: { field: Grid; levels: readonly number[] };
  flux?: readonly Grid[];
  marks: readonly { at: readonly number[]; text?: string }[];
}

const white: Colour = [255, 255, 255];
const isHatch = (x: number, y: number): boolean => (x + y) % 6 < 3;

/** For each pixel along an axis, the first cell that it shows and the one after its last. */
function cellsByPixel(edges: Float64Array, pixels: number): [number, number][] {
  const last = edges.length - 1;
  let cell = 0;
  const cellAt = (pixel: number): number => {
    const position = edges[0] + (pixel / pixels) * (edges[last] - edges[0]);
    while (cell < last - 1 && edges[cell + 1] <= position) cell++;
    return cell;
  };
  return Array.from({ length: pixels }, (_, pixel) => {
    const first = cellAt(pixel + 1e-6);
    return [first, Math.max(first + 1, cellAt(pixel + 1 + 1e-6))];
  });
}

/** A pixel shows a terminal if it holds any, however thin, and else the mean of its values. */
function paintCells(canvas: Canvas, box: Box, content: MapContent, scale: FittedScale): void {
  const { field, kinds, edges } = content;
  const columns = cellsByPixel(edges[1], box.width);
  cellsByPixel(edges[0], box.height).forEach(([firstRow, endRow], y) => {
    columns.forEach(([firstColumn, endColumn], x) => {
      let [sum, count, special] = [0, 0, OPEN];
      for (let row = firstRow; row < endRow; row++) {
        for (let column = firstColumn; column < endColumn; column++) {
          const cell = row * field.shape[1] + column;
          special = Math.max(special, kinds?.[cell] ?? OPEN);
          const fraction = scale.fractionOf(field.data[cell]);
          if (Number.isNaN(fraction)) continue;
          sum += fraction;
          count++;
        }
      }
      const name = KINDS[special];
      const hidesValue =
        count === 0 || special === TERMINAL || (special === FIXED && isHatch(x, y));
      const colour =
        name !== 'open' && hidesValue ? kindColours[name] : colourAt(sum / count, scale.ramp);
      canvas.paint(box.left + x, box.top + y, colour);
    });
  });
}

/** A line in dashes, which tell contours from streamlines. */
function dashes(line: readonly Point[]): Point[][] {
  const [period, pieces]: [number, Point[][]] = [7, []];
  for (let index = 1, travelled = 0; index < line.length; index++) {
    const [[x0, y0], [x1, y1]] = [line[index - 1], line[index]];
    const length = Math.hypot(x1 - x0, y1 - y0);
    for (let start = -(travelled % period); start < length; start += period) {
      const ends = [Math.max(0, start), Math.min(length, start + period / 2 - 1)];
      if (ends[0] < ends[1])
        pieces.push(
          ends.map((at) => [x0 + ((x1 - x0) * at) / length, y0 + ((y1 - y0) * at) / length]),
        );
    }
    travelled += length;
  }
  return pieces;
}

/** The head of an arrow, half way along a line that is long enough for one. */
function arrowHead(line: readonly Point[]): Point[] {
  const middle = line.length >> 1;
  const [x, y] = line[middle];
  const distanceOf = (point: Point): number => Math.hypot(x - point[0], y - point[1]);
  const tail = line.slice(0, middle).findLast((point) => distanceOf(point) > 4);
  if (!tail || distanceOf(line[0]) < 14) return [];
  const [across, down] = [(x - tail[0]) / distanceOf(tail), (y - tail[1]) / distanceOf(tail)];
  const barb = (side: number): Point => [
    x - 6 * across + 3 * side * down,
    y - 6 * down - 3 * side * across,
  ];
  return [barb(1), [x, y], barb(-1)];
}

/** Many dots are drawn smaller, so that the map shows between them. */
function drawDots(canvas: Canvas, box: Box, points: readonly Point[]): void {
  const room = Math.sqrt((box.width * box.height) / points.length);
  const size = Math.max(3, Math.min(9, room / 3));
  const dots = points.map((point) => [point, point]);
  canvas.stroke(dots, palette.ink, size);
  canvas.stroke(dots, white, (2 * size) / 3);
}

function drawName(canvas: Canvas, box: Box, [x, y]: Point, text: string): void {
  const width = textWidth(text) + 8;
  const left = x + 5 + width > box.left + box.width ? x - 5 - width : x + 5;
  const top = Math.max(box.top, Math.min(y - 26, box.top + box.height - 18));
  canvas.fill({ left, top, width, height: 18 }, white, 0.85);
  canvas.text(text, [left + 4, top + 9]);
}

/** Draws the cells of a map, and over them its contours, streamlines and marks. */
export function drawMap(canvas: Canvas, box: Box, content: MapContent, scale: FittedScale): void {
  const { edges, kinds, contours, flux, marks } = content;
  const toPixel = ([row, column]: Place): Point => [
    box.left + box.width * fractionAlong(edges[1], column),
    box.top + box.height * fractionAlong(edges[0], row),
  ];
  paintCells(canvas, box, content, scale);
  if (contours) {
    const lines = contourLines(contours.field, contours.levels).map(({ points }) =>
      points.map(toPixel),
    );
    canvas.stroke(flux ? lines.flatMap(dashes) : lines, 'contrast', 1, 0.75);
  }
  if (flux) {
    const spacing = edges.map((along) => along.subarray(1).map((edge, cell) => edge - along[cell]));
    const density = Math.max(box.width, box.height) / 22;
    for (const { points, strength } of streamlines(flux, { spacing, kinds, density })) {
      const line = points.map(toPixel);
      canvas.stroke(
        [line, arrowHead(line)],
        'contrast',
        0.6 + 0.7 * strength,
        0.3 + 0.6 * strength,
      );
    }
  }
  const points = marks.map(({ at }) => toPixel([at[0] + 0.5, at[1] + 0.5]));
  marks.forEach(({ text }, index) => text && drawName(canvas, box, points[index], text));
  drawDots(canvas, box, points);
  canvas.outline(box);
}

/** Names, in a row, the kinds of cell other than open ones. */
export function drawLegend(canvas: Canvas, [left, top]: Point, kinds: readonly number[]): void {
  const captions = { solid: 'solid', sealed: 'sealed pore', terminal: 'terminal', fixed: 'fixed' };
  for (const kind of kinds) {
    const name = KINDS[kind];
    if (name === 'open') continue;
    for (let pixel = 0; pixel < 14 * 14; pixel++) {
      const [x, y] = [pixel % 14, Math.floor(pixel / 14)];
      if (kind !== FIXED || isHatch(x, y)) canvas.paint(left + x, top + y, kindColours[name]);
    }
    canvas.outline({ left, top, width: 14, height: 14 });
    canvas.text(captions[name], [left + 21, top + 7]);
    left += Math.round(textWidth(captions[name])) + 42;
  }
}
