import {
  formatPolynomial,
  formatRational,
  toNumber,
  type Fraction,
  type LaurentPolynomial,
} from '@anisogrid/laurent';
import type { Decomposition } from '@anisogrid/subdivision';
import { alignColumns } from './report.js';

/** The mask as matrices over its last two axes, each with the indices that it has on the others. */
function slicesOf(symbol: LaurentPolynomial): { index: number[]; rows: Fraction[][] }[] {
  const split = (mask: unknown[], index: number[]): ReturnType<typeof slicesOf> => {
    const remaining = symbol.variables - index.length;
    if (remaining <= 2) return [{ index, rows: (remaining === 1 ? [mask] : mask) as Fraction[][] }];
    const first = symbol.firstIndex[index.length];
    return mask.flatMap((part, step) => split(part as unknown[], [...index, first + step]));
  };
  return split([...symbol.toMask()], []);
}

/** A fraction, or the nearest float if the mask was rounded to begin with. */
export function formatEntry(value: Fraction, rounded: boolean): string {
  return rounded ? String(toNumber(value)) : formatRational(value);
}

/** The mask in aligned columns. */
export function maskLines(symbol: LaurentPolynomial, rounded: boolean): string[] {
  return slicesOf(symbol).flatMap(({ index, rows }) => {
    const cells = rows.map((row) => row.map((entry) => formatEntry(entry, rounded)));
    const heading = index.length > 0 ? [`[${index.join(', ')}, :, :]`] : [];
    return [...heading, ...alignColumns(cells, 'right')];
  });
}

/** `formatEntry` for LaTeX's math mode. */
export function entryLatex(value: Fraction, rounded: boolean): string {
  if (!rounded) return formatRational(value, { latex: true });
  return String(toNumber(value)).replace(/e\+?(.*)/, ' \\cdot 10^{$1}');
}

/** The mask for LaTeX's math mode. It is an `array`, since `pmatrix` stops at ten columns. */
export function maskLatex(symbol: LaurentPolynomial, rounded = false): string[] {
  return slicesOf(symbol).flatMap(({ index, rows }) => [
    ...(index.length > 0 ? [`% [${index.join(', ')}, :, :]`] : []),
    `\\left(\\begin{array}{${'c'.repeat(rows[0].length)}}`,
    ...rows.map((row, step) => {
      const cells = row.map((entry) => entryLatex(entry, rounded));
      return `  ${cells.join(' & ')}${step < rows.length - 1 ? ' \\\\' : ''}`;
    }),
    '\\end{array}\\right)',
  ]);
}

/** The summands, one to a line. Joined, they are an expression that `parsePolynomial` reads. */
export function decompositionLines({ remainder, terms }: Decomposition, latex: boolean): string[] {
  const bracket = (polynomial: LaurentPolynomial): string => {
    const text = formatPolynomial(polynomial, { latex });
    return latex ? `\\left(${text}\\right)` : `(${text})`;
  };
  const summands = terms.map(({ factors, cofactor }) => {
    const powers = factors.map(({ base, power }) => {
      if (power === 1) return bracket(base);
      return latex ? `${bracket(base)}^{${power}}` : `${bracket(base)}^${power}`;
    });
    return [...powers, bracket(cofactor)].join(latex ? ' ' : ' * ');
  });
  if (!remainder.isZero) summands.unshift(formatPolynomial(remainder, { latex }));
  return summands.map((summand, index) => (index === 0 ? summand : `+ ${summand}`));
}
