import {
  drawAxis,
  drawColourScale,
  labelWidth,
  logarithmicTicks,
  roundTicks,
  type Axis,
} from './axes.js';
import { Canvas, type Box, type Format } from './canvas.js';
import { KINDS, OPEN, SEALED, SOLID } from './colours.js';
import { drawCurve } from './curve.js';
import { cellEdges, checkGrid, checkShape, InputError, sliceOf, type Grid } from './grid.js';
import { drawLegend, drawMap, type MapContent } from './map.js';
import { fitScale, type ScaleOptions } from './scale.js';
import { greatestAspect } from './streamlines.js';

/** A field's values. Of a large volume, give only the `slices` that `drawnSlices` lists. */
export type FieldValues = ArrayLike<number> | { slices: readonly ArrayLike<number>[] };

/** How to draw a field. Lists are per axis, and arrays have the field's shape. */
export interface FieldOptions extends ScaleOptions {
  title?: string;
  /** What the values are, written beside their scale. */
  label?: string;
  /** A step, or a list of cell widths. Default 1. */
  spacing?: readonly (number | ArrayLike<number>)[];
  /** The position of the middle of the first cell. Default 0. */
  origin?: readonly number[];
  /** Default `axis 0`, `axis 1`, … */
  axisLabels?: readonly string[];
  /** The unit of the spacing, written after each axis's label. */
  unit?: string;
  /** About how many contours to draw, or their values. */
  contours?: number | readonly number[];
  /** The values that the contours follow, if not the field's own. */
  contoursOf?: FieldValues;
  /** One array per axis, drawn as streamlines. A slice shows the part that lies in its plane. */
  flux?: readonly FieldValues[];
  /** Per cell: 0 open, 1 solid, 2 a sealed pore, 3 a terminal, 4 fixed. */
  kinds?: FieldValues;
  /** In 3D, the one slice to draw. Its index defaults to the middle. */
  slice?: { axis: number; index?: number };
  /** Cells to point out with a dot and any text, on the maps that hold them. */
  marks?: readonly { at: readonly number[]; text?: string }[];
}

/** Two axes of the field, seen at one index of the third if there is one. */
interface View {
  axes: number[];
  cut?: { axis: number; index: number };
}

// More points than this along a curve fall on the same pixels.
const curveBuckets = 2000;

/** The slices that `fieldPicture` draws of a volume. There are none of a graph or a field of two axes. */
export function drawnSlices(
  shape: readonly number[],
  slice?: FieldOptions['slice'],
): { axis: number; index: number }[] {
  const across = (axis: number, index = Math.floor(shape[axis] / 2)): Required<View>['cut'] => ({
    axis,
    index,
  });
  if (slice) return [across(slice.axis, slice.index)];
  if (shape.length < 3 || shape.filter((length) => length > 1).length < 2) return [];
  return shape.includes(1) ? [across(shape.indexOf(1))] : shape.map((_, axis) => across(axis));
}

/** What one view shows of some values. `place` is its number among the views. */
function seenIn(shape: readonly number[], values: FieldValues, cut?: View['cut'], place = 0): Grid {
  const grid =
    'slices' in values
      ? { shape: cut ? shape.toSpliced(cut.axis, 1) : shape, data: values.slices[place] ?? [] }
      : { shape, data: values };
  checkGrid(grid, true, '');
  return cut && !('slices' in values) ? sliceOf(grid, cut.axis, cut.index) : grid;
}

function contentOf(
  { shape, data }: { shape: readonly number[]; data: FieldValues },
  { axes, cut }: View,
  place: number,
  edges: readonly Float64Array[],
  options: FieldOptions,
): MapContent {
  const seen = (values: FieldValues): Grid => seenIn(shape, values, cut, place);
  const { flux, contours, marks = [] } = options;
  const kinds = options.kinds && seen(options.kinds).data;
  const inOpenCells = (values: FieldValues): Grid => {
    const grid = seen(values);
    if (!kinds) return grid;
    const hide = (value: number, cell: number): number =>
      kinds[cell] === SOLID || kinds[cell] === SEALED ? NaN : value;
    return { shape: grid.shape, data: Float64Array.from(grid.data).map(hide) };
  };
  return {
    field: inOpenCells(data),
    edges: axes.map((axis) => edges[axis]),
    kinds,
    contours: contours ? { field: inOpenCells(options.contoursOf ?? data), levels: [] } : undefined,
    flux: flux && axes.map((axis) => seen(flux[axis] ?? [])),
    marks: marks
      .filter(({ at }) => !cut || at[cut.axis] === cut.index)
      .map(({ at, text }) => ({ at: axes.map((axis) => at[axis]), text })),
  };
}

function joined(grids: readonly Grid[]): Float64Array {
  const values = new Float64Array(grids.reduce((size, { data }) => size + data.length, 0));
  grids.reduce((offset, { data }) => (values.set(data, offset), offset + data.length), 0);
  return values;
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

function graphPicture(
  { shape, data }: Grid,
  edges: readonly Float64Array[],
  labels: readonly string[],
  { title, label, scale, format, ...options }: FieldOptions & { format?: Format },
): Uint8Array {
  const kinds = options.kinds && seenIn(shape, options.kinds).data;
  const axis = shape.indexOf(Math.max(...shape));
  const isLogarithmic = scale === 'log';
  const values = Float64Array.from(data).map((value, cell) => {
    if (kinds?.[cell] === SOLID || kinds?.[cell] === SEALED) return NaN;
    return isLogarithmic ? Math.log10(value) : value;
  });
  return drawCurve(
    graphPoints(values, edges[axis]),
    { title, xLabel: labels[axis], yLabel: label },
    isLogarithmic ? logarithmicTicks : roundTicks,
    format,
  );
}

/**
 * A PNG or SVG file of a field: a graph in 1D, a map with a colour scale in 2D, and in 3D a map of one slice or
 * of the three middle ones. Axis 0 runs down, as in an image. Values that are not finite are grey.
 */
export function fieldPicture(
  field: { shape: readonly number[]; data: FieldValues },
  options: FieldOptions & { format?: Format } = {},
): Uint8Array {
  const { shape } = field;
  checkShape(shape, shape.length >= 1 && shape.length <= 3, 'a field of 1 to 3 axes');
  if (options.slice && shape.length < 3)
    throw new InputError(`only a field of 3 axes has slices, and this one is ${shape.join('×')}`);
  const edges = shape.map((length, axis) =>
    cellEdges(length, options.spacing?.[axis], options.origin?.[axis]),
  );
  const names = shape.map((_, axis) => options.axisLabels?.[axis] ?? `axis ${axis}`);
  const labels = names.map((name) => (options.unit ? `${name} (${options.unit})` : name));
  if (!options.slice && shape.filter((length) => length > 1).length < 2)
    return graphPicture(seenIn(shape, field.data), edges, labels, options);

  const views: View[] =
    shape.length === 2
      ? [{ axes: [0, 1] }]
      : drawnSlices(shape, options.slice).map((cut) => ({
          axes: [0, 1, 2].toSpliced(cut.axis, 1),
          cut,
        }));
  const contents = views.map((view, place) => contentOf(field, view, place, edges, options));
  // A scale over the whole volume could leave the slices in one colour.
  const shown = joined(contents.map(({ field }) => field));
  const scale = fitScale(shown, options);
  const { contours = 0, contoursOf } = options;
  const levelsFor = (count: number): number[] =>
    (contoursOf
      ? fitScale(joined(contents.flatMap((map) => map.contours?.field ?? [])))
      : scale
    ).levels(count);
  for (const map of contents) {
    if (map.contours)
      map.contours.levels = typeof contours === 'number' ? levelsFor(contours) : contours;
  }

  const extents = edges.map((edge) => edge[edge.length - 1] - edge[0]);
  const longest = Math.max(...views.flatMap(({ axes }) => axes.map((axis) => extents[axis])));
  const pixels = extents.map((extent) =>
    Math.round((views.length === 1 ? 680 : 400) * Math.max(extent / longest, 1 / greatestAspect)),
  );
  const axisOf = (axis: number, runsDown: boolean): Axis => {
    const [start, end] = [edges[axis][0], edges[axis][shape[axis]]];
    const ticks = roundTicks([start, end], Math.max(2, pixels[axis] / 90), options.spacing ? 0 : 1);
    return { range: runsDown ? [end, start] : [start, end], ticks, label: labels[axis] };
  };

  const hasCaptions = views.length > 1 || options.slice !== undefined;
  const top = hasCaptions ? 72 : 48;
  let right = 0;
  const boxes = views.map(({ axes: [rowAxis, columnAxis] }): Box => {
    const left = right + labelWidth(axisOf(rowAxis, true)) + 44;
    right = left + pixels[columnAxis] + 26;
    return { left, top, width: pixels[columnAxis], height: pixels[rowAxis] };
  });
  const height = Math.max(...boxes.map((box) => box.height));
  const tickCount = Math.max(3, height / 70);
  const bar: Axis = { ...scale.axis(tickCount), label: options.label };
  const legend = [...KINDS.keys()].filter(
    (kind) =>
      kind !== OPEN &&
      contents.some(({ kinds }) => Array.prototype.includes.call(kinds ?? [], kind)),
  );
  const canvas = new Canvas(
    Math.max(right + 18 + labelWidth(bar) + 44, boxes[0].left + 110 * legend.length),
    top + height + (legend.length > 0 ? 82 : 58),
    options.format,
  );
  canvas.title(options.title);
  drawColourScale(canvas, { left: right, top, width: 18, height }, bar, scale.ramp);
  drawLegend(canvas, [boxes[0].left, top + height + 58], legend);

  views.forEach(({ axes: [rowAxis, columnAxis], cut }, index) => {
    const box = boxes[index];
    drawMap(canvas, box, contents[index], scale);
    drawAxis(canvas, box, 'bottom', axisOf(columnAxis, false));
    drawAxis(canvas, box, 'left', axisOf(rowAxis, true));
    if (!cut || !hasCaptions) return;
    const caption = `index ${cut.index} of ${names[cut.axis]}`;
    canvas.text(caption, [box.left + box.width / 2, top - 15], { anchor: 0.5 });
  });
  return canvas.toFile();
}

/** `fieldPicture` as a PNG. */
export const fieldPng = (field: Grid, options: FieldOptions = {}): Uint8Array =>
  fieldPicture(field, { ...options, format: 'png' });
