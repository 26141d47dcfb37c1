import { describeValue, exponentAt, ratioToNumber } from '@anisogrid/basics/internal';
import { Dilation, InputError, LaurentPolynomial, type DilationLike } from '@anisogrid/laurent';
import { buildNamed } from './names.js';
import { evaluateMask, evaluateSymbol, isSymbolText } from './parameters.js';
import {
  isMatrixSource,
  type AnySource,
  type GeneralScheme,
  type GeneralSource,
  type Scheme,
  type SchemeSource,
} from './sources.js';

const CACHED_NAMES = 64;
const namedSchemes = new Map<string, GeneralScheme>();
const dilations = new WeakMap<object, Dilation>();

/** The checked dilation of a mask with so many axes, in the plain form that a scheme holds. */
export function plainDilation(
  given: DilationLike | undefined,
  variables: number,
): GeneralScheme['dilation'] {
  if (given === undefined) throw new InputError('The mask needs a dilation, such as 2 or [2, 3].');
  const dilation = Dilation.from(dilations.get(given as object) ?? given, variables);
  const plain = dilation.toJSON();
  dilations.set(plain, dilation);
  return plain;
}

/** The dilation of a scheme, with its digits and cosets. */
export function dilationOf({ dilation }: Pick<GeneralScheme, 'dilation'>): Dilation {
  return dilations.get(dilation) ?? Dilation.from(dilation);
}

/** Whether the dilation is a list of positive factors. */
export function hasFactors(scheme: GeneralScheme): scheme is Scheme {
  return typeof scheme.dilation[0] === 'number';
}

function checkedScheme(
  name: string,
  dilation: DilationLike | undefined,
  symbol: LaurentPolynomial,
  roundoff?: number,
): GeneralScheme {
  if (symbol.isZero) throw new InputError('Every entry of the mask is 0.');
  const plain = plainDilation(dilation, symbol.variables);
  return Object.freeze({ name, dilation: plain, symbol, ...(roundoff && { roundoff }) });
}

function namedScheme(text: string): GeneralScheme {
  const name = text.replace(/\s*([*:,])\s*/g, '$1').trim();
  let scheme = namedSchemes.get(name);
  if (!scheme) {
    const { dilation, symbol, roundoff } = buildNamed(name);
    scheme = checkedScheme(name, dilation, symbol, roundoff);
    if (namedSchemes.size >= CACHED_NAMES) namedSchemes.clear();
    namedSchemes.set(name, scheme);
  }
  return scheme;
}

/** Other keys of a mask are ignored, but a misspelt firstIndex would silently move it. */
export function checkKeys(mask: object): void {
  const misspelt = Object.keys(mask).find((key) => /^first/i.test(key) && key !== 'firstIndex');
  if (misspelt) {
    throw new InputError(`Unknown key ${describeValue(misspelt)}. Did you mean "firstIndex"?`);
  }
}

/**
 * The scheme of a name such as `interpolatory:2,3:2` or `bspline:2:3*bspline:3:1`, of a mask or of a
 * symbol's text. A scheme is checked and passed on, also after a structured clone or as JSON.
 */
export function toGeneralScheme(source: GeneralSource): GeneralScheme {
  if (typeof source === 'string') return namedScheme(source);
  if (isMatrixSource(source)) {
    throw new InputError('This needs a mask of numbers, but the entries of this one are matrices.');
  }
  if (typeof source === 'object' && source !== null) {
    if ('mask' in source) {
      checkKeys(source);
      const mask = evaluateMask(source.mask, 'mask', source.parameters);
      const symbol = LaurentPolynomial.fromMask(mask, source.firstIndex);
      return checkedScheme('mask', source.dilation, symbol);
    }
    const { name = 'symbol', dilation, symbol, roundoff } = source as GeneralScheme;
    if (isSymbolText(source))
      return checkedScheme(name, dilation, evaluateSymbol(source), roundoff);
    if (symbol instanceof LaurentPolynomial) return checkedScheme(name, dilation, symbol, roundoff);
    if (typeof source.symbol?.denominator === 'bigint') {
      return checkedScheme(name, dilation, new LaurentPolynomial(source.symbol), roundoff);
    }
  }
  throw new InputError(
    `Expected a scheme's name or { mask, dilation }, got ${describeValue(source)}.`,
  );
}

/** `toGeneralScheme`, typed for a source that is known to have a positive factor for each axis. */
export function toScheme(source: SchemeSource): Scheme {
  return toGeneralScheme(source) as Scheme;
}

/** The scheme, if it can be a grid transfer of multigrid: a scalar mask with positive factors. */
export function toTransfer(source: AnySource): Scheme {
  if (isMatrixSource(source)) {
    throw new InputError(
      'A matrix mask cannot be a grid transfer: it refines a vector at each point, and a grid holds ' +
        'one unknown there.',
    );
  }
  const scheme = toGeneralScheme(source);
  if (hasFactors(scheme)) return scheme;
  throw new InputError(
    `${describeValue(scheme.name)} cannot be a grid transfer: its dilation ${dilationOf(scheme)} turns, ` +
      'shears or mirrors the grid, so the coarse points would not form a box along the same axes. ' +
      'A transfer needs one positive factor per axis.',
  );
}

/** The nonzero entries of a polynomial as floats, in row-major order. */
export function tapsOf(symbol: LaurentPolynomial): { offset: number[]; weight: number }[] {
  return symbol.numerators.flatMap((numerator, position) => {
    if (numerator === 0n) return [];
    const weight = ratioToNumber(numerator, symbol.denominator);
    return { offset: exponentAt(symbol, position), weight };
  });
}

/** The nonzero entries of the mask as floats, in row-major order. */
export function maskTaps(scheme: GeneralSource): { offset: number[]; weight: number }[] {
  return tapsOf(toGeneralScheme(scheme).symbol);
}
