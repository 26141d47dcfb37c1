import { product } from '@anisogrid/basics/internal';
import { InputError, sampleOnTorus } from '@anisogrid/laurent';
import type { Grid } from '@anisogrid/plots';
import {
  dilationOf,
  limitFunction,
  type GeneralScheme,
  type MatrixScheme,
  type Samples,
} from '@anisogrid/subdivision';

const mostLimitSamples = 500_000;
/** Frequencies per axis in a picture of 1, 2 or 3 axes. */
const symbolSamples = [721, 361, 73];

/** The graph of scalar samples: each value preceded by its parameters. */
export function graphOf({ shape, values, origin, spacing, positions }: Samples): Grid {
  const width = shape.length + 1;
  const data = new Float64Array(values.length * width);
  values.forEach((value, position) => {
    for (let axis = shape.length - 1, rest = position; axis >= 0; axis--) {
      data[position * width + axis] =
        positions?.[position * shape.length + axis] ??
        origin[axis] + (rest % shape[axis]) * spacing[axis];
      rest = Math.floor(rest / shape[axis]);
    }
    data[position * width + shape.length] = value;
  });
  return { shape: [...shape, width], data };
}

/** Scalar samples in the plane on a plain grid, as a picture needs them: uneven rows are interpolated. */
export function inLine(samples: Samples): Samples {
  const { shape, values, origin, spacing, positions } = samples;
  if (!positions || origin.length !== 2 || shape[1] < 2) return samples;
  const [rows, columns] = shape;
  const factor = Math.max(1, Math.min(4, Math.floor(mostLimitSamples / values.length)));
  const [width, step] = [(columns - 1) * factor + 1, spacing[1] / factor];
  const lined = new Float64Array(rows * width);
  for (let row = 0; row < rows; row++) {
    for (let column = 0, left = row * columns; column < width; column++) {
      const at = origin[1] + column * step;
      while (left + 2 < (row + 1) * columns && positions[2 * left + 3] < at) left++;
      const [from, to] = [positions[2 * left + 1], positions[2 * left + 3]];
      const share = (at - from) / (to - from);
      lined[row * width + column] = (1 - share) * values[left] + share * values[left + 1];
    }
  }
  return { shape: [rows, width], values: lined, origin, spacing: [spacing[0], step] };
}

/** One entry of the vector at each point, for the samples of a scheme with matrices of `size` rows. */
export function entryOf(samples: Samples, size: number, entry: number): Samples {
  if (entry >= size) {
    throw new InputError(`--entry must be below ${size}, the number of values at each point`);
  }
  if (size === 1) return samples;
  const { shape, values, origin } = samples;
  const inner = product(shape.slice(origin.length + 1));
  return {
    ...samples,
    shape: shape.toSpliced(origin.length, 1),
    values: values.filter((_, position) => Math.floor(position / inner) % size === entry),
  };
}

function checkDrawable({ dilation }: GeneralScheme | MatrixScheme): void {
  if (dilation.length > 3) {
    throw new InputError(`a picture can show 3 axes, but the scheme has ${dilation.length}`);
  }
}

/** A PNG of the basic limit function, or of one of its entries. */
export async function limitPicture(
  scheme: GeneralScheme | MatrixScheme,
  entry = 0,
): Promise<Uint8Array> {
  checkDrawable(scheme);
  const { fieldPng } = await import('@anisogrid/plots');
  const { cosets, diagonal } = dilationOf(scheme);
  const mostSteps = diagonal ? 10 : 16;
  let steps = 0;
  let size = limitFunction(scheme, 0).values.length;
  while ((size *= cosets) <= mostLimitSamples && steps < mostSteps) steps++;
  const rows = 'symbols' in scheme ? scheme.symbols.length : 1;
  const { shape, values, origin, spacing } = inLine(
    entryOf(limitFunction(scheme, steps), rows, entry),
  );
  const title = `Basic limit function of ${scheme.name}${rows > 1 ? `, entry ${entry} of 0 to ${rows - 1}` : ''}`;
  return fieldPng({ shape, data: values }, { title, origin, spacing });
}

/** A PNG of the symbol's modulus on the torus, in which its zeros show. */
export async function symbolPicture(scheme: GeneralScheme): Promise<Uint8Array> {
  checkDrawable(scheme);
  const { fieldPng } = await import('@anisogrid/plots');
  const shape = scheme.dilation.map(() => symbolSamples[scheme.dilation.length - 1]);
  const { real, imaginary } = sampleOnTorus(scheme.symbol, shape);
  const data = real.map((part, index) => Math.hypot(part, imaginary[index]));
  return fieldPng(
    { shape, data },
    {
      title: `Symbol of ${scheme.name}`,
      label: 'modulus',
      origin: shape.map(() => -1),
      spacing: shape.map((length) => 2 / (length - 1)),
      axisLabels: shape.map((_, axis) => `frequency ${axis} / pi`),
    },
  );
}
