import { writeNpy } from '@anisogrid/formats';
import { curvePng } from '@anisogrid/plots';
import {
  dilationOf,
  isMatrixSource,
  limitFunction,
  refine,
  toMatrixScheme,
  type AnySource,
  type Samples,
} from '@anisogrid/subdivision';
import type { Mesh } from '../../figures/mesh.js';
import { NET_SIDE, type Controls, type Graph, type Point, type SchemeText } from '../model.js';
import { load } from './load.js';

export type LimitFormat = 'csv' | 'npy' | 'png';

/** For 1, 2 and 3 variables. */
const MOST_SAMPLES = [2500, 40_000, 300_000];
// The page paints a surface cell by cell, while it turns.
const MOST_MESH_SIDE = 72;

const countOf = (shape: readonly number[]): number =>
  shape.reduce((count, length) => count * length, 1);

/** How many steps take so many points to at most the number that is drawn. */
function stepsFor(source: AnySource, points: number): number {
  const { cosets, variables, diagonal } = dilationOf(toMatrixScheme(source));
  if (variables > MOST_SAMPLES.length)
    throw new Error(`A picture can show 3 variables, and this scheme has ${variables}.`);
  const steps = Math.floor(
    Math.log(MOST_SAMPLES[variables - 1] / points) / Math.log(Math.max(2, cosets)),
  );
  // Two steps of a dilation that turns the grid usually bring its rows back in line.
  return diagonal ? Math.max(1, steps) : Math.max(2, steps + (steps % 2));
}

function limitOf(source: AnySource): Samples {
  const { shape, origin } = limitFunction(source, 0);
  const cells = countOf(origin.map((_, axis) => Math.max(1, shape[axis] - 1)));
  return limitFunction(source, stepsFor(source, cells));
}

/** The parameters of a point, and then its values. */
function rowOf({ shape, values, origin, spacing, positions }: Samples, point: number): number[] {
  const variables = origin.length;
  const components = countOf(shape.slice(variables));
  const place = origin.map((start, axis) => {
    const index = Math.floor(point / countOf(shape.slice(axis + 1, variables))) % shape[axis];
    return positions ? positions[point * variables + axis] : start + index * spacing[axis];
  });
  return [...place, ...values.subarray(point * components, (point + 1) * components)];
}

const rowsOf = (samples: Samples): number[][] =>
  Array.from({ length: countOf(samples.shape.slice(0, samples.origin.length)) }, (_, point) =>
    rowOf(samples, point),
  );

/** The graph over the first two axes, at the middle of any third, thinned to a size that can be turned. */
function meshOf(samples: Samples): Mesh {
  const { shape, origin, values } = samples;
  const depth = origin.length === 3 ? shape[2] : 1;
  const peak = Math.floor(
    values.reduce((best, value, at) => (value > values[best] ? at : best), 0) /
      countOf(shape.slice(origin.length)),
  );
  const peakIndices = [Math.floor(peak / depth / shape[1]), Math.floor(peak / depth) % shape[1]];
  const [rows, columns] = peakIndices.map((kept, axis) => {
    const stride = Math.ceil((shape[axis] - 1) / MOST_MESH_SIDE);
    // The peak stays, or a cusp would be drawn as a plateau.
    return [...Array(shape[axis]).keys()].filter(
      (index) => (index - kept) % stride === 0 || index === 0 || index === shape[axis] - 1,
    );
  });
  const points = rows.flatMap((row) =>
    columns.flatMap((column) => {
      const entries = rowOf(samples, (row * shape[1] + column) * depth + (depth >> 1));
      return [entries[0], entries[1], entries[origin.length]];
    }),
  );
  return { shape: [rows.length, columns.length], points: Float32Array.from(points) };
}

function curvesOf(samples: Samples): Point[][] {
  const rows = rowsOf(samples);
  return rows[0].slice(1).map((_, component) => rows.map((row) => [row[0], row[1 + component]]));
}

/** The basic limit function. */
export async function limit(text: SchemeText): Promise<Graph> {
  const { source } = await load(text);
  const samples = limitOf(source);
  if (samples.origin.length === 1) return { curves: curvesOf(samples) };
  const notes = [
    samples.origin.length === 3 ? 'This is the middle slice across axis 2.' : '',
    isMatrixSource(source) ? 'This is the first component.' : '',
  ];
  return { mesh: meshOf(samples), note: notes.join(' ').trim() };
}

/** The samples as a table with a row for each: its parameters, then its values. Or a picture of a curve. */
export async function saveLimit({
  text,
  format,
}: {
  text: SchemeText;
  format: LimitFormat;
}): Promise<File> {
  const samples = limitOf((await load(text)).source);
  const rows = rowsOf(samples);
  const [variables, width] = [samples.origin.length, rows[0].length];
  const name = `limit.${format}`;
  if (format === 'csv') {
    const header = rows[0].map((_, column) =>
      column < variables ? `x${column}` : `phi${width > variables + 1 ? column - variables : ''}`,
    );
    return new File([[header, ...rows].join('\n'), '\n'], name);
  }
  const bytes =
    format === 'npy'
      ? writeNpy({ shape: [...samples.shape.slice(0, variables), width], data: rows.flat() })
      : curvePng(
          { shape: [rows.length, 2], data: rows.flatMap((row) => row.slice(0, 2)) },
          { title: 'Basic limit function' },
        );
  return new File([bytes as BlobPart], name);
}

/** The curve of a control polygon, or the surface of a control net. */
export async function refined({ text, polygon, ends, heights }: Controls): Promise<Graph> {
  const { source } = await load(text);
  const variables = toMatrixScheme(source).dilation.length;
  if (isMatrixSource(source) || variables > 2) {
    return {
      note: 'Only a mask of numbers in one or two variables has control points here. For others, use anisogrid refine.',
    };
  }
  if (variables === 2) {
    const steps = stepsFor(source, 3 * heights.length);
    return {
      mesh: meshOf(
        refine(
          source,
          { shape: [NET_SIDE, NET_SIDE], values: heights },
          { steps, extrapolation: 1 },
        ),
      ),
    };
  }
  const steps = stepsFor(source, 2 * polygon.length);
  const samples = refine(
    source,
    { shape: [polygon.length, 2], values: polygon.flat() },
    { steps, ends },
  );
  const curve = rowsOf(samples).map(([, x, y]): Point => [x, y]);
  return { curves: [ends === 'closed' ? [...curve, curve[0]] : curve] };
}
