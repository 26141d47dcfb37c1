import { exponentAt } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import {
  cropped,
  findZeros,
  termsOf,
  trimmed,
  type DenseSymbol,
  type SymbolTerm,
} from '@anisogrid/toeplitz';
import { checkNumber, formatShape, isNumericArray, product } from './checks.js';

/** A narrow stencil is applied entry by entry, and a wide one by FFT. */
export type GivenStencil =
  | { readonly kind: 'stencil'; readonly entries: readonly SymbolTerm[] }
  | { readonly kind: 'wide'; readonly symbol: DenseSymbol };

const LONGEST_NARROW = 31;
// Past this many entries in its box, a stencil's Galerkin levels cost more than transforms.
const LARGEST_NARROW = 1000;

function readBox(name: string, nested: unknown, grid: readonly number[]): DenseSymbol {
  const axes = grid.length;
  const shape: number[] = [];
  for (let list = nested; isNumericArray(list) && shape.length <= axes; list = list[0])
    shape.push(list.length);
  if (shape.length !== axes) {
    throw new InputError(`${name} must be lists nested ${axes} deep, one per axis of the grid.`);
  }
  if (shape.some((length) => length % 2 === 0)) {
    throw new InputError(
      `${name} is ${formatShape(shape)}, but needs a centre: odd lengths. A matrix with the first column c₀, c₁, c₂ has the stencil c₂, c₁, c₀, c₁, c₂.`,
    );
  }
  const tooLong = shape.findIndex((to, axis) => to > Math.max(LONGEST_NARROW, 2 * grid[axis] - 1));
  if (tooLong >= 0) {
    throw new InputError(
      `${name} is ${formatShape(shape)}, but the matrix of the grid ${formatShape(grid)} holds only ${2 * grid[tooLong] - 1} entries along axis ${tooLong}.`,
    );
  }
  const real = new Float64Array(product(shape));
  let filled = 0;
  const visit = (item: unknown, path: number[]): void => {
    if (!isNumericArray(item) || item.length !== shape[path.length]) {
      throw new InputError(
        `${name} at [${path.join(', ')}] must be a list of ${shape[path.length]} entries, like the first.`,
      );
    }
    for (let k = 0; k < item.length; k++) {
      const entry: unknown = item[k];
      if (path.length + 1 < axes) visit(entry, [...path, k]);
      else if (Number.isFinite(entry)) real[filled++] = entry as number;
      else checkNumber(`${name} at [${[...path, k].join(', ')}]`, entry, 'finite');
    }
  };
  visit(nested, []);
  return { shape, real };
}

/** Removes what rounding has left between mirrored entries, and refuses more than that. */
function makeHermitian({ shape, real, imaginary }: DenseSymbol): void {
  const largest = real.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  for (let at = 0, mirror = real.length - 1; at <= mirror; at++, mirror--) {
    const skew = imaginary ? imaginary[at] + imaginary[mirror] : 0;
    if (Math.abs(real[at] - real[mirror]) + Math.abs(skew) > 1e-14 * largest) {
      const offset = exponentAt({ shape, firstIndex: shape.map((to) => (1 - to) / 2) }, at);
      throw new InputError(
        `stencil is not ${imaginary ? 'Hermitian' : 'symmetric'}: its entries at the offsets ` +
          `[${offset.join(', ')}] and [${offset.map((step) => 0 - step).join(', ')}] do not match.`,
      );
    }
    real[at] = real[mirror] = real[at] + (real[mirror] - real[at]) / 2;
    if (!imaginary) continue;
    imaginary[at] -= skew / 2;
    imaginary[mirror] = 0 - imaginary[at];
  }
}

/** Whether a stencil fills a small matrix, and has a negative symbol. A series that was cut off may, and yet be definite. */
function isCutOff(symbol: DenseSymbol, grid: readonly number[]): boolean {
  if (!symbol.shape.some((length, axis) => length > 1 && length >= 2 * grid[axis] - 1))
    return false;
  try {
    findZeros(symbol);
    return false;
  } catch (error) {
    if (error instanceof InputError) return true;
    throw error;
  }
}

/** A user's stencil, which must be Hermitian. */
export function readStencil(
  real: unknown,
  imaginary: unknown,
  grid: readonly number[],
): GivenStencil {
  const first = readBox('stencil', real, grid);
  const other = imaginary === undefined ? null : readBox('stencilImaginary', imaginary, grid);
  if (other && formatShape(other.shape) !== formatShape(first.shape)) {
    throw new InputError(
      `stencilImaginary is ${formatShape(other.shape)}, but stencil is ${formatShape(first.shape)}.`,
    );
  }
  const given = { ...first, ...(other && { imaginary: other.real }) };
  makeHermitian(given);
  const symbol = trimmed(given);
  const isWide =
    Math.max(...symbol.shape) > LONGEST_NARROW ||
    product(symbol.shape) > LARGEST_NARROW ||
    isCutOff(symbol, grid);
  return isWide
    ? {
        kind: 'wide',
        symbol: cropped(
          symbol,
          grid.map((length) => length - 1),
        ),
      }
    : { kind: 'stencil', entries: termsOf(symbol) };
}
