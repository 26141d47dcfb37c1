import { describeValue, InputError } from '@anisogrid/basics/internal';
import { divide } from '../division.js';
import { functionIn, isCall, isWord, plainName } from '../names.js';
import { LaurentPolynomial } from '../polynomial.js';
import { defaultNames, plainNames } from '../printing.js';
import { toRational, type RationalLike } from '../rational.js';
import { Parser } from './parser.js';
import { tokenize, type Dialect } from './tokens.js';

/** Names that are `known` stay whole. An unknown word, such as `tension`, is one name or a product of its letters. */
function dialectOf(words: 'whole' | 'product', known: readonly string[] = []): Dialect {
  return {
    isCode: false,
    fault: (reason, offset) =>
      new InputError(`At character ${offset + 1} of the polynomial: ${reason.replace(/\.$/, '')}.`),
    names(written, index, next) {
      const letters = plainName(written);
      const whole = letters + plainName(index);
      if (known.includes(whole)) return [whole];
      const factors = [...letters].map((letter, place) =>
        place === letters.length - 1 ? whole.slice(place) : letter,
      );
      const isCommand = written.startsWith('\\');
      if (!isCommand && factors.every((factor) => known.includes(factor))) return factors;
      const name = functionIn(letters);
      if (name) {
        throw new InputError(
          `"${name}" cannot be read, since coefficients are rational. Write a fraction or a decimal`,
        );
      }
      const staysWhole =
        words === 'whole' || written !== letters || (!index && isCall(letters, next));
      if (staysWhole && isWord(letters)) return [whole];
      return isCommand ? [] : factors;
    },
  };
}

function isConstant({ numerators, firstIndex }: LaurentPolynomial): boolean {
  return numerators.length <= 1 && firstIndex.every((power) => power === 0);
}

/** Adds in pairs, since adding term by term would copy a long polynomial once per term. */
function sumOf(terms: readonly LaurentPolynomial[]): LaurentPolynomial {
  if (terms.length === 1) return terms[0];
  const middle = Math.floor(terms.length / 2);
  return sumOf(terms.slice(0, middle)).add(sumOf(terms.slice(middle)));
}

/** The names of the variables and parameters in a polynomial's text, sorted. */
export function namesInPolynomial(text: string): string[] {
  return sortedNames(text, dialectOf('whole'));
}

function sortedNames(text: string, dialect: Dialect): string[] {
  const found = tokenize(text, dialect)
    .filter(({ kind }) => kind === 'name')
    .map((token) => token.text);
  const sortKey = (name: string): string =>
    name.replace(/\d*$/, (index) => index.padStart(16, '0'));
  return [...new Set(found)].sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
}

/**
 * Reads plain text or LaTeX, such as `(1 + z)^2/(2z)` or `\frac{(1+z_1)^2}{4 z_1} z_2^{-1}`.
 * `variables` gives the names in order, or their number for the names that `formatPolynomial` uses.
 * By default they are the letters in the text, sorted: `xy` is a product. Names in `parameters` stand for their values.
 */
export function parsePolynomial(
  text: string,
  variables?: number | readonly string[],
  parameters: Readonly<Record<string, RationalLike>> = {},
): LaurentPolynomial {
  const values = new Map(
    Object.entries(parameters).map(([name, value]) => [
      plainName(name),
      toRational(value, `The parameter ${name}`),
    ]),
  );
  const declared =
    typeof variables === 'number' ? defaultNames(variables) : variables && plainNames(variables);
  const dialect = dialectOf(declared ? 'whole' : 'product', [
    ...(declared ?? []),
    ...values.keys(),
  ]);
  const found = sortedNames(text, dialect).filter((name) => !values.has(name));
  const names = declared ?? (found.length > 0 ? plainNames(found) : defaultNames(1));
  return new Parser<LaurentPolynomial>(text, {
    ...dialect,
    deepestNesting: 200,
    number: (digits) => LaurentPolynomial.constant(digits, names.length),
    name(name) {
      const known = [...names, ...values.keys()];
      if (!known.includes(name))
        throw new InputError(
          `expected one of ${known.join(', ')}, but found ${describeValue(name)}`,
        );
      const value = values.get(name);
      if (value !== undefined) return LaurentPolynomial.constant(value, names.length);
      return LaurentPolynomial.monomial(names.map((own) => Number(own === name)));
    },
    negate: (value) => value.scale(-1n),
    sum: sumOf,
    multiply: (left, right) => left.multiply(right),
    divide(top, bottom) {
      const quotient = bottom.isZero ? null : divide(top, bottom);
      if (quotient) return quotient;
      throw new InputError(bottom.isZero ? 'division by zero' : 'the division leaves a remainder');
    },
    power(base, exponent) {
      if (!isConstant(exponent) || exponent.denominator !== 1n)
        throw new InputError('a power must be an integer');
      return base.power(Number(exponent.numerators[0] ?? 0n));
    },
  }).one();
}
