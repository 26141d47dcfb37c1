import { checkOutput, extensionOf, writeOutputs } from '@anisogrid/disk/internal';
import { InputError } from '@anisogrid/laurent';
import {
  checkChoice,
  checkInteger,
  checkKeys,
  checkNumber,
  describeProblem,
  geometryOf,
  inUnitCells,
} from '@anisogrid/multigrid/internal';
import { type FieldOptions, fieldPicture } from '@anisogrid/plots';
import { formatShape, isNumberArray, resolvePath } from '@anisogrid/problem-file/internal';
import type { Call, Keys } from './call.js';
import { problemOf, withLists } from './inputs.js';

interface Picture {
  path: string;
  title?: string;
  format: 'png' | 'svg';
}

const MOST_CONTOURS = 200;

export function pictureOf({ request }: Call, plot: unknown, title: unknown): Picture {
  if (typeof plot !== 'string' || !(title === undefined || typeof title === 'string'))
    throw new InputError('plot must be the path of a .png or .svg file, and title its text');
  const path = resolvePath(plot, request.folder);
  checkOutput(path, ['.png', '.svg']);
  return { path, title, format: extensionOf(path) === '.svg' ? 'svg' : 'png' };
}

function valuesOf(name: string, given: unknown, shape?: readonly number[]): Float64Array {
  if (!isNumberArray(given) || given.imaginary || (shape && String(given.shape) !== String(shape)))
    throw new InputError(
      `${name} must be a real array${shape ? ` of shape ${formatShape(shape)}` : ''}`,
    );
  return Float64Array.from(given.data);
}

function viewOf(given: Keys, shape: readonly number[]): FieldOptions {
  const { label, unit, scale, range, contours, slice } = given;
  const numbers = (name: string, list: unknown): number[] =>
    [list].flat().map((value) => checkNumber(name, value, 'finite'));
  const view: FieldOptions = {};
  if (label !== undefined) view.label = String(label);
  if (unit !== undefined) view.unit = unit === 'um' ? 'µm' : String(unit);
  if (scale !== undefined)
    view.scale = checkChoice('scale', scale, ['linear', 'log', 'diverging', 'root'] as const);
  if (range !== undefined) view.range = numbers('range', range) as [number, number];
  if (Array.isArray(contours)) view.contours = numbers('contours', contours);
  else if (contours !== undefined)
    view.contours = checkInteger('contours', contours, 0, MOST_CONTOURS);
  if (slice !== undefined) {
    const cut = checkKeys('slice', slice, ['axis', 'index']);
    const axis = checkInteger('slice.axis', cut.axis, 0, shape.length - 1);
    const index = checkInteger('slice.index', cut.index ?? shape[axis] >> 1, 0, shape[axis] - 1);
    view.slice = { axis, index };
  }
  return view;
}

/** Python's `plot`. */
export async function plotField(call: Call): Promise<null> {
  const { field, flux, solid, plot, title, ...others } = call.request.options;
  checkKeys('the options of plot', others, [
    'label',
    'unit',
    'scale',
    'range',
    'contours',
    'slice',
  ]);
  const { path, ...picture } = pictureOf(call, plot, title);
  const data = valuesOf('the field', field);
  const { shape, spacing: given } = await problemOf(call, {
    shape: (field as { shape: number[] }).shape,
  });
  const steps = geometryOf(describeProblem(inUnitCells({ shape, spacing: given }))).spacing ?? [];
  const flows = flux === undefined ? undefined : valuesOf('flux', flux, [shape.length, ...shape]);
  const content = fieldPicture(
    { shape, data },
    {
      ...viewOf(withLists(others), shape),
      ...picture,
      spacing: steps,
      origin: steps.map((step) => (typeof step === 'number' ? step : step[0]) / 2),
      flux: flows && shape.map((_, k) => flows.subarray(k * data.length, (k + 1) * data.length)),
      kinds:
        solid === undefined
          ? undefined
          : valuesOf('solid', solid, shape).map((own) => Number(own !== 0)),
    },
  );
  await writeOutputs([{ path, content }]);
  return null;
}
