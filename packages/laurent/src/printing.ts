import { describeValue, InputError } from '@anisogrid/basics/internal';
import type Fraction from 'fraction.js';
import type { Term } from './box.js';

/** How to print. */
export interface FormatOptions {
  /** LaTeX's math mode in place of plain text. */
  latex?: boolean;
  /** A letter with an optional number for each variable. The default is z, or z0, z1, …. */
  variables?: readonly string[];
}

/** z for one variable, and otherwise z0, z1, …, numbered like the axes. */
export function defaultNames(variables: number): string[] {
  return variables === 1 ? ['z'] : Array.from({ length: variables }, (_, axis) => `z${axis}`);
}

/** The names without `_` and braces. Anything that could not be read back is refused. */
export function plainNames(variables: readonly string[]): string[] {
  const names = variables.map((name) => {
    if (/^[a-z](\d*|_\d+|_\{\d+\})$/i.test(name)) return name.replace(/[_{}]/g, '');
    throw new InputError(
      `A variable's name must be a letter with an optional number, got ${describeValue(name)}.`,
    );
  });
  if (new Set(names).size < names.length) {
    throw new InputError(`The variables ${names.join(', ')} must all differ.`);
  }
  return names;
}

/** `-9/256`, or `-\frac{9}{256}`. */
export function formatRational({ s, n, d }: Fraction, options: { latex?: boolean } = {}): string {
  const sign = s < 0n && n !== 0n ? '-' : '';
  if (d === 1n) return `${sign}${n}`;
  return options.latex ? `${sign}\\frac{${n}}{${d}}` : `${sign}${n}/${d}`;
}

/** The terms by rising exponent, such as `1/2*z^-1 + 1 + 1/2*z`. `parsePolynomial` reads it back. */
export function formatPolynomial(
  polynomial: { readonly variables: number; terms(): Term[] },
  { latex = false, variables = defaultNames(polynomial.variables) }: FormatOptions = {},
): string {
  if (variables.length !== polynomial.variables) {
    throw new InputError(`Expected ${polynomial.variables} names, got ${variables.length}.`);
  }
  const names = plainNames(variables).map((name) => (latex ? name.replace(/\d+/, '_{$&}') : name));
  const terms = polynomial.terms().map(({ exponent, coefficient }, index) => {
    const factors = exponent.flatMap((power, axis) => {
      if (power === 0) return [];
      if (power === 1) return names[axis];
      return latex ? `${names[axis]}^{${power}}` : `${names[axis]}^${power}`;
    });
    const size = formatRational(coefficient.abs(), { latex });
    if (size !== '1' || factors.length === 0) factors.unshift(size);
    const [plus, minus] = index === 0 ? ['', '-'] : [' + ', ' - '];
    return (coefficient.s < 0n ? minus : plus) + factors.join(latex ? ' ' : '*');
  });
  return terms.join('') || '0';
}
