import { product } from '@anisogrid/basics/internal';
import { toNumber } from '@anisogrid/laurent';
import { isComplex, readSymbol, type ComplexSymbol, type RealSymbol } from '../symbols.js';
import type { SymbolTerm } from '../terms.js';
import { cropped, denseSymbol, termsOf, type DenseSymbol } from './symbol.js';

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);

/**
 * A centred stencil of finite floats, or null for anything else. As fractions, many floats would have a
 * common denominator of as many digits.
 */
function fromFloats(stencil: unknown, axes: number): DenseSymbol | null {
  const shape: number[] = [];
  for (let list = stencil; isList(list) && shape.length <= axes; list = list[0])
    shape.push(list.length);
  if (shape.length !== axes || shape.some((length) => length % 2 === 0)) return null;
  const real = new Float64Array(product(shape));
  let filled = 0;
  const fill = (item: unknown, axis: number): boolean => {
    if (axis === axes) return typeof item === 'number' && Number.isFinite((real[filled++] = item));
    if (!isList(item) || item.length !== shape[axis]) return false;
    return Array.prototype.every.call(item, (entry) => fill(entry, axis + 1));
  };
  return fill(stencil, 0) && filled === real.length ? { shape, real } : null;
}

/** The entries of a symbol that a grid of this shape holds, as floats. */
export function readDense(
  symbol: RealSymbol | ComplexSymbol,
  grid: readonly number[],
): DenseSymbol {
  const parts = isComplex(symbol) ? [symbol.real, symbol.imaginary] : [symbol];
  const floats = parts.map((part) => fromFloats(part, grid.length));
  const [real, imaginary = real] = floats;
  if (real && imaginary && `${real.shape}` === `${imaginary.shape}`) {
    const whole = isComplex(symbol) ? { ...real, imaginary: imaginary.real } : real;
    return cropped(
      whole,
      grid.map((length) => length - 1),
    );
  }
  const terms = parts.flatMap((part, which): SymbolTerm[] => {
    const own = floats[which]
      ? termsOf(floats[which])
      : readSymbol(part, grid.length)
          .terms()
          .map(({ exponent, coefficient }) => ({ offset: exponent, real: toNumber(coefficient) }));
    return own
      .filter(({ offset }) => offset.every((step, axis) => Math.abs(step) < grid[axis]))
      .map(({ offset, real: value }) => ({
        offset,
        real: which ? 0 : value,
        imaginary: which ? value : 0,
      }));
  });
  const dense = denseSymbol(terms, grid.length);
  return isComplex(symbol) ? { imaginary: new Float64Array(dense.real.length), ...dense } : dense;
}
