import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { checkInteger, type Region } from '../problem/checks.js';

/** The cells with one index along one axis. */
export interface Slice {
  axis: number;
  index: number;
}

export function readSlices(
  slices: readonly Slice[] | undefined,
  shape: readonly number[],
): Slice[] | undefined {
  if (slices !== undefined && !Array.isArray(slices))
    throw new InputError('slices must be a list, as in [{ axis: 2, index: 100 }].');
  return slices?.map((slice?: Slice) => {
    const axis = checkInteger("A slice's axis", slice?.axis, 0, shape.length - 1);
    return { axis, index: checkInteger("A slice's index", slice?.index, 0, shape[axis] - 1) };
  });
}

/** The values on the part of a slice that lies in a region, in row-major order. */
export function valuesOn(
  { axis, index }: Slice,
  { shape, firstIndex = 0 }: Region,
  valueAt: (cell: number) => number,
): Float64Array {
  const own = axis === 0 ? index - firstIndex : index;
  if (own < 0 || own >= shape[axis]) return new Float64Array(0);
  const run = product(shape.slice(axis + 1));
  return new Float64Array(product(shape.toSpliced(axis, 1))).map((_, at) =>
    valueAt((Math.floor(at / run) * shape[axis] + own) * run + (at % run)),
  );
}
