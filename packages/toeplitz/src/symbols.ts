import { checkIndices, describeValue, product } from '@anisogrid/basics/internal';
import { InputError, LaurentPolynomial, type Nested, type RationalLike } from '@anisogrid/laurent';

/** A polynomial Σ a(α)·z^α, or its coefficients as a centred stencil of odd lengths. */
export type RealSymbol =
  LaurentPolynomial | Nested<RationalLike> | Float64Array | Nested<Float64Array>;

/** The symbol real + i·imaginary. It is Hermitian if the first is even and the second odd. */
export interface ComplexSymbol<Part = RealSymbol> {
  readonly real: Part;
  readonly imaginary: Part;
}

/** The symbol p of a grid transfer and its dilation, as in a `Scheme` of `@anisogrid/subdivision`. */
export interface TransferSymbol {
  readonly symbol: RealSymbol;
  readonly dilation: readonly number[];
}

/** Whether the symbol comes in two parts. */
export function isComplex(symbol: RealSymbol | ComplexSymbol): symbol is ComplexSymbol {
  return typeof symbol === 'object' && symbol !== null && 'real' in symbol;
}

function toPolynomial(symbol: RealSymbol): LaurentPolynomial {
  if (symbol instanceof Float64Array) return toPolynomial([...symbol]);
  if (!Array.isArray(symbol)) {
    const box = symbol as LaurentPolynomial | undefined;
    if (typeof box?.denominator === 'bigint') return new LaurentPolynomial(box);
    throw new InputError(
      `A symbol must be a LaurentPolynomial or nested lists, got ${describeValue(symbol)}.`,
    );
  }
  for (let list: unknown = symbol; Array.isArray(list); list = list[0]) {
    if (list.length % 2 === 1) continue;
    throw new InputError(
      `A stencil needs a centre, but one of its axes has ${list.length} entries. ` +
        'LaurentPolynomial.fromMask(stencil, firstIndex) places it.',
    );
  }
  return LaurentPolynomial.fromMask(symbol as Nested<RationalLike>);
}

/** The symbol as a polynomial, which must have one variable per axis. */
export function readSymbol(symbol: RealSymbol, axes: number): LaurentPolynomial {
  const polynomial = toPolynomial(symbol);
  if (polynomial.variables === axes) return polynomial;
  throw new InputError(
    `The symbol and the grid need the same number of axes, but have ${polynomial.variables} and ${axes}.`,
  );
}

/** A transfer, checked. */
export function readTransfer(transfer: TransferSymbol): {
  symbol: LaurentPolynomial;
  dilation: number[];
} {
  if (transfer?.symbol === undefined) {
    throw new InputError(
      'A transfer must be { symbol, dilation }. toScheme of @anisogrid/subdivision makes one ' +
        'from a name or a mask.',
    );
  }
  const symbol = toPolynomial(transfer.symbol);
  checkIndices(transfer.dilation, symbol.variables, 'The dilation', 1);
  return { symbol, dilation: [...transfer.dilation] };
}

/**
 * The exact symbol of the coarse matrix Pᵀ·T_n(f)·P/|det M|: every M-th coefficient of
 * p(1/z)·f(z)·p(z)/|det M|. Where the boundary cuts the mask off, the product's rows differ from it.
 */
export function galerkinSymbol(symbol: RealSymbol, transfer: TransferSymbol): LaurentPolynomial;
export function galerkinSymbol(
  symbol: ComplexSymbol,
  transfer: TransferSymbol,
): ComplexSymbol<LaurentPolynomial>;
export function galerkinSymbol(
  symbol: RealSymbol | ComplexSymbol,
  transfer: TransferSymbol,
): LaurentPolynomial | ComplexSymbol<LaurentPolynomial> {
  const { symbol: mask, dilation } = readTransfer(transfer);
  const correlation = mask.multiply(mask.dilate(dilation.map(() => -1)));
  const origin = dilation.map(() => 0);
  const coarsen = (part: RealSymbol): LaurentPolynomial =>
    correlation
      .multiply(readSymbol(part, dilation.length))
      .polyphase(dilation, origin)
      .scale(`1/${product(dilation)}`);
  if (!isComplex(symbol)) return coarsen(symbol);
  return { real: coarsen(symbol.real), imaginary: coarsen(symbol.imaginary) };
}
