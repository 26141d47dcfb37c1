import { describeValue, exponentAt, product, ratioToNumber } from '@anisogrid/basics/internal';
import { InputError, LaurentPolynomial, type Nested, type RationalLike } from '@anisogrid/laurent';
import { buildNamed } from './names.js';

/** A mask as people write it. Its rows run along axis 0. */
export interface Mask {
  /** Nested lists of numbers, fractions as text (`"1/4"`) or `Fraction`s. */
  mask: Nested<RationalLike>;
  /** One factor for all axes, or one per axis. A factor of 1 leaves its axis unrefined. */
  dilation: number | readonly number[];
  /** The index of the first entry. The default, −⌊(length − 1)/2⌋ per axis, centres the mask. */
  firstIndex?: readonly number[];
}

/** The rule (Sc)(α) = Σ_β p(α − Mβ)·c(β), for M = diag(dilation) and the symbol Σ p(α)·z^α. */
export interface Scheme {
  readonly name: string;
  readonly dilation: readonly number[];
  readonly symbol: LaurentPolynomial;
}

/** A scheme's name, a mask, or a scheme. */
export type SchemeSource = string | Mask | Scheme;

const LARGEST_DETERMINANT = 2 ** 18;
const CACHED_NAMES = 64;
const namedSchemes = new Map<string, Scheme>();

function checkedScheme(name: string, dilation: unknown, symbol: LaurentPolynomial): Scheme {
  if (symbol.isZero) throw new InputError('Every entry of the mask is 0.');
  if (dilation === undefined) {
    throw new InputError('The mask needs a dilation, such as 2 or [2, 3].');
  }
  const factors: unknown[] = Array.isArray(dilation) ? dilation : symbol.shape.map(() => dilation);
  if (factors.length !== symbol.variables) {
    throw new InputError(
      `The dilation [${factors.join(', ')}] needs one factor per axis of the mask, ` +
        `which has ${symbol.variables}.`,
    );
  }
  const checked = factors.map((factor) => {
    if (typeof factor === 'number' && Number.isInteger(factor) && factor >= 1) return factor;
    throw new InputError(
      `A dilation must be a whole number of at least 1, got ${describeValue(factor)}.`,
    );
  });
  if (product(checked) > LARGEST_DETERMINANT) {
    throw new InputError(
      `The factors of the dilation multiply to ${product(checked)}; ` +
        `the limit is ${LARGEST_DETERMINANT}.`,
    );
  }
  return Object.freeze({ name, dilation: Object.freeze(checked), symbol });
}

function namedScheme(text: string): Scheme {
  const name = text.replace(/\s*([*:,])\s*/g, '$1').trim();
  let scheme = namedSchemes.get(name);
  if (!scheme) {
    const { dilation, symbol } = buildNamed(name);
    scheme = checkedScheme(name, dilation, symbol);
    if (namedSchemes.size >= CACHED_NAMES) namedSchemes.clear();
    namedSchemes.set(name, scheme);
  }
  return scheme;
}

/**
 * The scheme of a name such as `interpolatory:2,3:2` or `bspline:2:3*bspline:3:1`, or of a mask.
 * A scheme is checked and passed on, also after a structured clone.
 */
export function toScheme(source: string | Mask | Scheme): Scheme {
  if (typeof source === 'string') return namedScheme(source);
  if (typeof source === 'object' && source !== null) {
    if ('mask' in source) {
      // Other keys are ignored, but a misspelt firstIndex would silently move the mask.
      const misspelt = Object.keys(source).find(
        (key) => /^first/i.test(key) && key !== 'firstIndex',
      );
      if (misspelt) {
        throw new InputError(`Unknown key ${describeValue(misspelt)}. Did you mean "firstIndex"?`);
      }
      const symbol = LaurentPolynomial.fromMask(source.mask, source.firstIndex);
      return checkedScheme('mask', source.dilation, symbol);
    }
    const { name, dilation, symbol } = source;
    if (symbol instanceof LaurentPolynomial) return checkedScheme(name, dilation, symbol);
    if (typeof source.symbol?.denominator === 'bigint') {
      return checkedScheme(name, dilation, new LaurentPolynomial(source.symbol));
    }
  }
  throw new InputError(
    `Expected a scheme's name or { mask, dilation }, got ${describeValue(source)}.`,
  );
}

/** The nonzero entries of the mask as floats, in row-major order. */
export function maskTaps(scheme: SchemeSource): { offset: number[]; weight: number }[] {
  const { symbol } = toScheme(scheme);
  return symbol.numerators.flatMap((numerator, position) => {
    if (numerator === 0n) return [];
    const weight = ratioToNumber(numerator, symbol.denominator);
    return { offset: exponentAt(symbol, position), weight };
  });
}
