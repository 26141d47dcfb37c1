import { product } from '@anisogrid/basics/internal';
import { InputError, sampleOnTorus } from '@anisogrid/laurent';
import type { Grid } from '@anisogrid/plots';
import { limitFunction, type Samples, type Scheme } from '@anisogrid/subdivision';

const mostLimitSamples = 500_000;
/** Frequencies per axis in a picture of 1, 2 or 3 axes. */
const symbolSamples = [721, 361, 73];

/** The graph of scalar samples: each value preceded by its parameters. */
export function graphOf({ shape, values, origin, spacing }: Samples): Grid {
  const width = shape.length + 1;
  const data = new Float64Array(values.length * width);
  values.forEach((value, position) => {
    for (let axis = shape.length - 1, rest = position; axis >= 0; axis--) {
      data[position * width + axis] = origin[axis] + (rest % shape[axis]) * spacing[axis];
      rest = Math.floor(rest / shape[axis]);
    }
    data[position * width + shape.length] = value;
  });
  return { shape: [...shape, width], data };
}

function checkDrawable({ dilation }: Scheme): void {
  if (dilation.length > 3) {
    throw new InputError(`a picture can show 3 axes, but the scheme has ${dilation.length}`);
  }
}

/** A PNG of the basic limit function. */
export async function limitPicture(scheme: Scheme): Promise<Uint8Array> {
  checkDrawable(scheme);
  const { fieldPng } = await import('@anisogrid/plots');
  const growth = product(scheme.dilation);
  let steps = 0;
  let size = limitFunction(scheme, 0).values.length;
  while ((size *= growth) <= mostLimitSamples && steps < 10) steps++;
  const { shape, values, origin, spacing } = limitFunction(scheme, steps);
  const title = `Basic limit function of ${scheme.name}`;
  return fieldPng({ shape, data: values }, { title, origin, spacing });
}

/** A PNG of the symbol's modulus on the torus, in which its zeros show. */
export async function symbolPicture(scheme: Scheme): Promise<Uint8Array> {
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
