import { InputError } from '@anisogrid/laurent';
import type { SymbolTerm } from '@anisogrid/toeplitz';
import { checkNumber, formatShape, isNumericArray, product } from './checks.js';

const MAX_STENCIL_LENGTH = 31;

function flatten(
  name: string,
  nested: unknown,
  axes: number,
): { shape: number[]; values: number[] } {
  const shape: number[] = [];
  for (let list = nested; isNumericArray(list) && shape.length <= axes; list = list[0])
    shape.push(list.length);
  if (shape.length !== axes) {
    throw new InputError(`${name} must be lists nested ${axes} deep, one per axis of the grid.`);
  }
  if (shape.some((length) => length % 2 === 0 || length > MAX_STENCIL_LENGTH)) {
    throw new InputError(
      `${name} is ${formatShape(shape)}, but needs a centre: odd lengths of at most ${MAX_STENCIL_LENGTH}.`,
    );
  }
  const visit = (item: unknown, path: number[]): number[] => {
    const place = `${name} at [${path.join(', ')}]`;
    if (path.length === axes) return [checkNumber(place, item, 'finite')];
    if (!isNumericArray(item) || item.length !== shape[path.length]) {
      throw new InputError(
        `${place} must be a list of ${shape[path.length]} entries, like the first.`,
      );
    }
    return Array.from(item as ArrayLike<unknown>).flatMap((entry, k) => visit(entry, [...path, k]));
  };
  return { shape, values: visit(nested, []) };
}

/** The nonzero entries of a user's stencil, which must be Hermitian. */
export function readStencil(real: unknown, imaginary: unknown, axes: number): SymbolTerm[] {
  const { shape, values } = flatten('stencil', real, axes);
  const other = imaginary === undefined ? null : flatten('stencilImaginary', imaginary, axes);
  if (other && formatShape(other.shape) !== formatShape(shape)) {
    throw new InputError(
      `stencilImaginary is ${formatShape(other.shape)}, but stencil is ${formatShape(shape)}.`,
    );
  }
  const imaginaryAt = (k: number): number => other?.values[k] ?? 0;
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return values.flatMap((value, k) => {
    const offset = shape.map(
      (length, axis) =>
        (Math.floor(k / product(shape.slice(axis + 1))) % length) - (length - 1) / 2,
    );
    const mirror = values.length - 1 - k;
    if (
      Math.hypot(value - values[mirror], imaginaryAt(k) + imaginaryAt(mirror)) >
      1e-14 * largest
    ) {
      throw new InputError(
        `stencil is not ${other ? 'Hermitian' : 'symmetric'}: its entries at the offsets ` +
          `[${offset.join(', ')}] and [${offset.map((step) => 0 - step).join(', ')}] do not match.`,
      );
    }
    const entry = {
      offset,
      real: (value + values[mirror]) / 2,
      imaginary: (imaginaryAt(k) - imaginaryAt(mirror)) / 2,
    };
    return entry.real === 0 && entry.imaginary === 0 ? [] : [entry];
  });
}
