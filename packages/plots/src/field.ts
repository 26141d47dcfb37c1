import {
  drawAxis,
  drawColourScale,
  fractionOf,
  labelWidth,
  logarithmicTicks,
  roundTicks,
  widened,
  type Axis,
} from './axes.js';
import { Canvas, type Box } from './canvas.js';
import { colourAt } from './colours.js';
import { drawCurve } from './curve.js';
import { checkGrid, InputError, rangeOf, type Grid } from './grid.js';

/** How to draw a field. Lists are per axis. */
export interface FieldOptions {
  title?: string;
  /** What the values are, written beside their scale. */
  label?: string;
  /** Whether the scale is logarithmic. Values of 0 or less are then left out. */
  logarithmic?: boolean;
  /** A step, or a list of cell widths. Default 1. */
  spacing?: readonly (number | ArrayLike<number>)[];
  /** The position of the middle of the first cell. Default 0. */
  origin?: readonly number[];
  /** Default `axis 0`, `axis 1`, … */
  axisLabels?: readonly string[];
}

/** Two axes of the field, seen at one place along the third. */
interface Slice {
  rowAxis: number;
  columnAxis: number;
  offset: number;
  caption: string;
}

// A thin domain is drawn thicker than it is, so that its layers can be seen.
const greatestAspect = 4;
// More points than this along a curve fall on the same pixels.
const curveBuckets = 2000;

function cellEdges(length: number, step: number | ArrayLike<number> = 1, origin = 0): Float64Array {
  const widthOf = (cell: number): number => (typeof step === 'number' ? step : step[cell]);
  const edges = new Float64Array(length + 1).fill(origin - widthOf(0) / 2);
  for (let cell = 0; cell < length; cell++) edges[cell + 1] = edges[cell] + widthOf(cell);
  if (!(edges[length] > edges[0] && edges[length] < Infinity)) {
    throw new InputError('the spacing must be a positive step, or one width for each cell');
  }
  return edges;
}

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

function slicesOf(shape: readonly number[], strides: number[], labels: string[]): Slice[] {
  const long = [...shape.keys()].filter((axis) => shape[axis] > 1);
  if (long.length === 2) return [{ rowAxis: long[0], columnAxis: long[1], offset: 0, caption: '' }];
  return shape.map((length, axis) => {
    const [rowAxis, columnAxis] = long.filter((other) => other !== axis);
    const middle = Math.floor(length / 2);
    return {
      rowAxis,
      columnAxis,
      offset: middle * strides[axis],
      caption: `index ${middle} of ${labels[axis]}`,
    };
  });
}

/** The points of a graph, thinned to the lowest and highest of each run if there are very many. */
function graphPoints(values: ArrayLike<number>, edges: Float64Array): Grid {
  const run = Math.ceil(values.length / curveBuckets);
  const data: number[] = [];
  for (let start = 0; start < values.length; start += run) {
    let [lowest, highest] = [start, start];
    for (let index = start; index < Math.min(start + run, values.length); index++) {
      if (values[index] < values[lowest]) lowest = index;
      if (values[index] > values[highest]) highest = index;
    }
    for (const index of new Set([Math.min(lowest, highest), Math.max(lowest, highest)])) {
      data.push((edges[index] + edges[index + 1]) / 2, values[index]);
    }
  }
  return { shape: [data.length / 2, 2], data };
}

/**
 * A PNG of a field: a graph in 1D, a map with a colour scale in 2D, and maps of the three middle
 * slices in 3D. Axis 0 runs down, as in an image. Values that are not finite are grey.
 */
export function fieldPng(field: Grid, options: FieldOptions = {}): Uint8Array {
  const { shape } = field;
  checkGrid(field, shape.length >= 1 && shape.length <= 3, 'a field of 1 to 3 axes');
  const values = options.logarithmic ? new Float64Array(field.data).map(Math.log10) : field.data;
  const ticksFor = options.logarithmic ? logarithmicTicks : roundTicks;
  const edges = shape.map((length, axis) =>
    cellEdges(length, options.spacing?.[axis], options.origin?.[axis]),
  );
  const labels = shape.map((_, axis) => options.axisLabels?.[axis] ?? `axis ${axis}`);
  if (shape.filter((length) => length > 1).length < 2) {
    const axis = shape.indexOf(Math.max(...shape));
    const texts = { title: options.title, xLabel: labels[axis], yLabel: options.label };
    return drawCurve(graphPoints(values, edges[axis]), texts, ticksFor);
  }

  const strides = shape.map((_, axis) =>
    shape.slice(axis + 1).reduce((size, length) => size * length, 1),
  );
  const slices = slicesOf(shape, strides, labels);
  const extents = edges.map((edge) => edge[edge.length - 1] - edge[0]);
  const longest = Math.max(...extents.filter((_, axis) => shape[axis] > 1));
  const pixels = extents.map((extent) =>
    Math.round((slices.length === 1 ? 680 : 400) * Math.max(extent / longest, 1 / greatestAspect)),
  );
  const axisOf = (axis: number, runsDown: boolean): Axis => {
    const [start, end] = [edges[axis][0], edges[axis][shape[axis]]];
    const ticks = roundTicks([start, end], Math.max(2, pixels[axis] / 90), options.spacing ? 0 : 1);
    return { range: runsDown ? [end, start] : [start, end], ticks, label: labels[axis] };
  };

  const top = slices.length === 1 ? 48 : 72;
  let right = 0;
  const boxes = slices.map(({ rowAxis, columnAxis }): Box => {
    const left = right + labelWidth(axisOf(rowAxis, true)) + 44;
    right = left + pixels[columnAxis] + 26;
    return { left, top, width: pixels[columnAxis], height: pixels[rowAxis] };
  });
  const height = Math.max(...boxes.map((box) => box.height));
  const range = widened(rangeOf(values));
  const scale: Axis = {
    range,
    ticks: ticksFor(range, Math.max(3, height / 70)),
    label: options.label,
  };
  const canvas = new Canvas(right + 18 + labelWidth(scale) + 44, top + height + 58);
  canvas.title(options.title);
  drawColourScale(canvas, { left: right, top, width: 18, height }, scale);

  slices.forEach(({ rowAxis, columnAxis, offset, caption }, index) => {
    const box = boxes[index];
    const columns = cellsByPixel(edges[columnAxis], box.width);
    cellsByPixel(edges[rowAxis], box.height).forEach(([firstRow, endRow], y) => {
      columns.forEach(([firstColumn, endColumn], x) => {
        let [sum, count] = [0, 0];
        for (let row = firstRow; row < endRow; row++) {
          for (let column = firstColumn; column < endColumn; column++) {
            const value = values[offset + row * strides[rowAxis] + column * strides[columnAxis]];
            if (!Number.isFinite(value)) continue;
            sum += fractionOf(value, range);
            count++;
          }
        }
        canvas.paint(box.left + x, top + y, colourAt(sum / count));
      });
    });
    canvas.outline(box);
    drawAxis(canvas, box, 'bottom', axisOf(columnAxis, false));
    drawAxis(canvas, box, 'left', axisOf(rowAxis, true));
    canvas.text(caption, [box.left + box.width / 2, top - 15], { anchor: 0.5 });
  });
  return canvas.toPng();
}
