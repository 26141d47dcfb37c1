const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

const tidy = (text: string): string => text.replace('e+', 'e').replaceAll('-', '−');

const isPlain = (value: number): boolean =>
  value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e6);

/** A number to so many significant digits, without trailing zeros. */
export function formatNumber(value: number, digits = 6): string {
  if (Number.isNaN(value)) return '–';
  if (!Number.isFinite(value)) return value > 0 ? '∞' : '−∞';
  const rounded = Number(value.toPrecision(digits));
  return tidy(isPlain(rounded) ? String(rounded) : rounded.toExponential());
}

/** A number with its trailing zeros, which tell a rounded 0.152000 from an exact 0.152. */
export function formatDigits(value: number, digits = 6): string {
  if (value === 0 || !Number.isFinite(value)) return formatNumber(value);
  const rounded = Number(value.toPrecision(digits));
  return tidy(isPlain(rounded) ? rounded.toPrecision(digits) : rounded.toExponential(digits - 1));
}

/** Bounds rounded away from each other, so that what is printed still holds. They keep their zeros. */
export function formatBounds(
  [lower, upper]: readonly [number, number],
  digits = 8,
): [string, string] {
  const outwards = (value: number, direction: 1 | -1): string => {
    if (value === 0 || !Number.isFinite(value)) return formatNumber(value);
    const nearest = Number(value.toPrecision(digits));
    const step = 10 ** (Math.floor(Math.log10(Math.abs(value))) + 1 - digits);
    const bound = (nearest - value) * direction >= 0 ? nearest : nearest + direction * step;
    return formatDigits(bound, digits);
  };
  return [outwards(lower, -1), outwards(upper, 1)];
}

/** A power of ten as 10⁻³, and any other tick of a logarithmic axis in digits. */
export function formatPower(value: number): string {
  const power = Math.round(Math.log10(value));
  if (Math.abs(power) < 2 || Number(`1e${power}`) !== value) return formatNumber(value, 3);
  const digits = [...String(Math.abs(power))].map((digit) => SUPERSCRIPTS[Number(digit)]);
  return `10${power < 0 ? '⁻' : ''}${digits.join('')}`;
}

export const formatShape = (shape: readonly number[]): string => shape.join(' × ');

export const formatCount = (count: number): string => count.toLocaleString('en');

export const formatSeconds = (seconds: number): string =>
  seconds < 1 ? `${Math.max(1, Math.round(1000 * seconds))} ms` : `${seconds.toFixed(1)} s`;

export const plural = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

/** A command line that a POSIX shell splits into exactly these words. */
export const shellCommand = (words: readonly string[]): string =>
  words
    .map((word) => (/^[\w./:=,+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`))
    .join(' ');
