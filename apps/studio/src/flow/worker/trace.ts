import type { Result } from '@anisogrid/multigrid';
import { contourLines, kindColours, streamlines } from '@anisogrid/plots';
import { cssColour } from '../../figures/legend.js';
import type { LineSet, Tracing } from '../../figures/picture.js';
import type { FieldRequest } from '../model.js';
import { problemOf, sheetOf } from './medium.js';
import { evenPixels, lineIn, planeOf, type Plane } from './plane.js';
import { OPEN, SEALED, Solved } from './solved.js';

const CONTOUR_LEVELS = Array.from({ length: 19 }, (_, level) => (level + 1) / 20);
const STREAMLINES_ACROSS = 40;

const MARKS = [
  { label: 'sealed pore', colour: [...kindColours.sealed, 255] },
  { label: 'channel', colour: [255, 255, 255, 110] },
];

/** Marks the cells that the potential alone would not tell apart. Only a sample of two axes has channels. */
function marksOf(
  plane: Plane,
  kinds: ArrayLike<number>,
  channels: ArrayLike<number>,
): Omit<Tracing, 'lineSets'> {
  const pixels = new Uint8ClampedArray(4 * kinds.length);
  const used = new Set<(typeof MARKS)[number]>();
  for (let cell = 0; cell < kinds.length; cell++) {
    if (kinds[cell] !== SEALED && !(kinds[cell] === OPEN && channels[cell])) continue;
    const mark = MARKS[kinds[cell] === SEALED ? 0 : 1];
    pixels.set(mark.colour, 4 * cell);
    used.add(mark);
  }
  return {
    raster: used.size > 0 ? evenPixels(plane, pixels) : undefined,
    keys: [...used].map(({ label, colour }) => ({ label, colour: cssColour(colour.slice(0, 3)) })),
  };
}

/** The contours, streamlines and marked cells of a slice. */
export function tracingOf(solved: Solved, { setup, view, drive }: FieldRequest): Tracing {
  const plane = planeOf(setup, view);
  const kinds = plane.cut(solved.kinds).data;
  const lineSets: LineSet[] = [];
  if (view.hasContours && view.quantity !== 'velocity') {
    const data = new Float32Array(plane.cut(solved.result.solution).data).map((value, cell) =>
      kinds[cell] === OPEN ? value : NaN,
    );
    const lines = contourLines({ shape: plane.shape, data }, CONTOUR_LEVELS);
    lineSets.push({
      colour: 'rgb(0 0 0 / 50%)',
      width: 0.8,
      lines: lines.map(({ points }) => lineIn(plane, points)),
    });
  }
  if (view.hasStreamlines && solved.carriesFlow(drive)) {
    const components = plane.axes.map((axis) => plane.cut(solved.fluxByAxis[axis]));
    const lines = streamlines(components, {
      spacing: plane.spacing,
      kinds,
      density: STREAMLINES_ACROSS,
    });
    // On a logarithmic scale, all that carries flow is bright.
    const isBright = view.isLogarithmic && view.quantity !== 'potential';
    lineSets.push({
      colour: isBright ? 'rgb(0 0 0 / 60%)' : 'rgb(255 255 255 / 75%)',
      width: 1,
      lines: lines.map(({ points }) => lineIn(plane, points)),
    });
  }

  return {
    lineSets,
    ...marksOf(plane, kinds, view.quantity === 'potential' ? solved.sheet.channels : []),
  };
}

/** The same, for a solution that another worker has found. */
export async function trace(request: FieldRequest & { result: Result }): Promise<Tracing> {
  const { setup, drive, result } = request;
  const sheet = await sheetOf(setup);
  return tracingOf(new Solved(sheet, problemOf(sheet, setup, drive), result), request);
}
