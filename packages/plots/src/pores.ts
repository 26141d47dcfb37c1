// The pictures of a porous sample: its flow, and its impedance.
import { drawAxis, fractionOf, labelWidth, roundTicks, type Axis } from './axes.js';
import { Canvas, type Format } from './canvas.js';
import { type Colour, palette } from './colours.js';
import { fieldPicture, type FieldOptions } from './field.js';
import type { Point } from './font.js';
import { InputError, magnitude } from './grid.js';

/** A flow as `permeability` gives it. */
export interface PoreFlow {
  shape: readonly number[];
  spacing: FieldOptions['spacing'] | null;
  /** With the shape (axes, …shape). */
  velocity: Float64Array;
  /** 1 in each solid cell. */
  solid?: ArrayLike<number>;
}

/** The speed in the pores, with streamlines. */
export function speedPicture(
  { shape, spacing, velocity, solid }: PoreFlow,
  options: FieldOptions & { format?: Format } = {},
): Uint8Array {
  const cells = velocity.length / shape.length;
  const flux = shape.map((_, axis) => velocity.subarray(axis * cells, (axis + 1) * cells));
  return fieldPicture(
    { shape, data: magnitude(flux) },
    {
      label: `speed × viscosity / pressure gradient${options.unit ? ` (${options.unit}²)` : ''}`,
      spacing: spacing ?? undefined,
      origin: spacing?.map((step) => (typeof step === 'number' ? step : step[0]) / 2),
      ...{ flux, kinds: solid, ...options },
      scale: options.scale ?? (options.range ? undefined : 'root'),
    },
  );
}

/** The impedance along one axis, as `electrode` gives it. */
export interface Spectrum {
  axis: number;
  impedance?: readonly { omega: number; real: number; imaginary: number }[];
}

const SIDE = 480;
const COLOURS: readonly Colour[] = [palette.line, palette.control, [0, 158, 115]];
// A blocking electrode's curve rises without end, and is cut at this multiple of its largest real part.
const TALLEST = 2;

/** A Nyquist plot, −Im Z over Re Z, on equal scales. */
export function nyquistPicture(
  spectra: readonly Spectrum[],
  { title, format }: { title?: string; format?: Format } = {},
): Uint8Array {
  const curves = spectra
    .map(({ axis, impedance = [] }) => ({
      axis,
      points: impedance
        .toSorted((a, b) => b.omega - a.omega)
        .map(({ real, imaginary }): Point => [real, -imaginary]),
    }))
    .filter(({ points }) => points.length > 0);
  if (curves.length === 0) throw new InputError('there is no impedance to draw');
  const all = curves.flatMap(({ points }) => points);
  const [widest, tallest] = [0, 1].map((k) => all.reduce((most, at) => Math.max(most, at[k]), 0));
  const lowest = Math.max(...curves.map(({ points }) => points[0][1]));
  const end = 1.05 * Math.max(widest, lowest, Math.min(tallest, TALLEST * widest));
  const axis: Axis = { range: [0, end], ticks: roundTicks([0, end], 5) };
  const box = { left: labelWidth(axis) + 44, top: 46, width: SIDE, height: SIDE };
  const canvas = new Canvas(box.left + SIDE + 36, box.top + SIDE + 58, format);
  canvas.title(title);
  drawAxis(canvas, box, 'bottom', { ...axis, label: 'Re Z' }, true);
  drawAxis(canvas, box, 'left', { ...axis, label: '−Im Z' }, true);
  canvas.outline(box);
  const place = ([x, y]: Point): Point => [
    box.left + SIDE * fractionOf(x, axis.range),
    box.top + SIDE * (1 - fractionOf(y, axis.range)),
  ];
  curves.forEach(({ axis: along, points }, k) => {
    const colour = COLOURS[k % COLOURS.length];
    const beyond = points.findIndex(([, y]) => y > end);
    const shown = points.slice(0, beyond < 0 ? undefined : beyond);
    const line = [...shown];
    if (beyond > 0) {
      const [[x0, y0], [x1, y1]] = points.slice(beyond - 1);
      line.push([x0 + ((x1 - x0) * (end - y0)) / (y1 - y0), end]);
    }
    const key: Point = [box.left + SIDE - 80, box.top + SIDE - 22 * (curves.length - k)];
    canvas.stroke([line.map(place)], colour, 2);
    canvas.stroke(
      [...shown.map(place), key].map((point) => [point, point]),
      colour,
      6,
    );
    canvas.text(`axis ${along}`, [key[0] + 12, key[1]]);
  });
  return canvas.toFile();
}
