import type { Progress } from '@anisogrid/multigrid';
import {
  colourScale,
  fieldPixels,
  kindColours,
  magnitude,
  type ScaleOptions,
} from '@anisogrid/plots';
import { cssColour, legendOf } from '../../figures/legend.js';
import type { Key } from '../../figures/picture.js';
import type { TaskContext } from '../../work/protocol.js';
import { ELECTRODE_LABELS, type Field, type FieldRequest, type Frame } from '../model.js';
import { solveField } from './live-solver.js';
import { summaryOf } from './measure.js';
import { sheetOf } from './medium.js';
import type { Sheet } from './paint.js';
import { evenPixels, planeOf, type Plane } from './plane.js';
import { coefficientScale, fluxScale } from './scales.js';
import { withVelocity } from './stokes.js';
import { tracingOf } from './trace.js';

interface Quantity {
  label: string;
  /** Those of the slice. */
  values: ArrayLike<number>;
  scale: ScaleOptions;
  keepsPeaks?: boolean;
}

const ELECTRODES = [
  { number: ELECTRODE_LABELS.high, label: 'electrode at 1', colour: [214, 48, 49] },
  { number: ELECTRODE_LABELS.low, label: 'electrode at 0', colour: [20, 24, 30] },
];
// A larger solution takes too long to pass through the page to another worker.
const MOST_CELLS_HANDED_ON = 2 ** 20;

/** Takes the value from each cell that is closed along every axis, and says whether there was one. */
function blankSolid(values: Float32Array, coefficient: readonly ArrayLike<number>[]): boolean {
  let hasSolid = false;
  for (let cell = 0; cell < values.length; cell++) {
    let axis = 0;
    while (axis < coefficient.length && coefficient[axis][cell] === 0) axis++;
    if (axis < coefficient.length) continue;
    values[cell] = NaN;
    hasSolid = true;
  }
  return hasSolid;
}

function frameOf(plane: Plane, { coefficient, electrodes }: Sheet, quantity: Quantity): Frame {
  const {
    shape,
    edges,
    pictureAxes: [down, across],
  } = plane;
  const values = new Float32Array(quantity.values);
  const hasSolid = blankSolid(
    values,
    coefficient.map((field) => plane.cut(field).data),
  );
  const colours = colourScale(values, quantity.scale);
  // What has no value is drawn in the colour of solid.
  const pixels = fieldPixels({ shape, data: values }, { colours });
  const keys: Key[] = hasSolid ? [{ label: 'solid', colour: cssColour(kindColours.solid) }] : [];
  const labels = new Uint8Array(plane.cut(electrodes).data);
  for (const { number, label, colour } of ELECTRODES) {
    if (!labels.includes(number)) continue;
    labels.forEach((own, cell) => own === number && pixels.set(colour, 4 * cell));
    keys.push({ label, colour: cssColour(colour) });
  }
  const legend = legendOf(colours, quantity.label, quantity.scale.scale === 'log');
  return {
    picture: {
      raster: evenPixels(plane, pixels, quantity.keepsPeaks ? values : undefined),
      down,
      across,
      legend,
      keys,
    },
    shape,
    edges,
    values,
  };
}

function coefficientIn(
  plane: Plane,
  { coefficient }: Sheet,
  { drive, view }: FieldRequest,
): Quantity {
  const axis = drive === 'electrodes' || coefficient.length === 1 ? coefficient.length - 1 : drive;
  return {
    label: coefficient.length === 1 ? 'coefficient k' : `coefficient along axis ${axis}`,
    values: plane.cut(coefficient[axis]).data,
    scale: coefficientScale(coefficient[axis], view.isLogarithmic),
  };
}

/** The medium, without a solve. */
export async function drawMedium(request: FieldRequest): Promise<Frame> {
  const sheet = await sheetOf(request.setup);
  const plane = planeOf(request.setup, request.view);
  return frameOf(plane, sheet, coefficientIn(plane, sheet, request));
}

/** Solves, unless that is done, and draws the solution. */
export async function drawField(
  request: FieldRequest,
  context: TaskContext<Progress>,
): Promise<Field> {
  const { setup, view, drive } = request;
  const diffusion = await solveField(request, context);
  const { quantity } = view;
  const isFluid = quantity === 'velocity';
  const solved = isFluid ? await withVelocity(diffusion, request, context.signal) : diffusion;
  const [{ sheet }, { result }] = [solved, diffusion];
  const plane = planeOf(setup, view);
  const quantities = {
    potential: (): Quantity => ({
      label: 'potential u',
      values: plane.cut(result.solution).data,
      scale: { range: [0, 1] },
    }),
    coefficient: (): Quantity => coefficientIn(plane, sheet, request),
    flux(): Quantity {
      const values = magnitude(solved.fluxByAxis.map((component) => plane.cut(component).data));
      const ranges = solved.carriesFlow(drive) ? solved.fluxRanges : undefined;
      if (!ranges) values.fill(0);
      return {
        label: isFluid ? 'speed' : 'flux |k∇u|',
        values,
        scale: fluxScale(ranges, view.isLogarithmic),
        keepsPeaks: true,
      };
    },
  };
  const field = {
    frame: frameOf(plane, sheet, quantities[isFluid ? 'flux' : quantity]()),
    result: summaryOf(result),
  };
  const isSmall = sheet.shape.length === 2 && result.solution.length <= MOST_CELLS_HANDED_ON;
  return isSmall && !isFluid
    ? { ...field, solution: result.solution }
    : { ...field, tracing: tracingOf(solved, request) };
}
