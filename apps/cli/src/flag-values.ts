import { toNumber } from '@anisogrid/problem-file/internal';
import { InvalidArgumentError } from 'commander';

/** Parses a flag that takes a number. */
export function numberFlag(text: string): number {
  const value = toNumber(text);
  if (value === undefined) throw new InvalidArgumentError('It must be a number.');
  return value;
}

/** Parses a flag that takes a whole number, 0 or more. */
export function countFlag(text: string): number {
  const value = toNumber(text) ?? NaN;
  if (!Number.isSafeInteger(value) || value < 0) {
    throw new InvalidArgumentError('It must be a whole number, 0 or more.');
  }
  return value;
}

/** Parses a flag that takes one whole number per axis: `1000x777` or `2,3`. */
export function integerListFlag(text: string): number[] {
  const parts = text
    .replace(/^\s*[[(](.*?),?[\])]\s*$/, '$1')
    .trim()
    .split(/\s*[x×,]\s*|\s+/i);
  if (!parts.every((part) => /^[+-]?\d+$/.test(part))) {
    throw new InvalidArgumentError('It must be one whole number per axis, as in 64x48 or 2,3.');
  }
  return parts.map(Number);
}

/** Parses a flag that gives names values, `a=1/2,b=3`, and adds them to those of its earlier uses. */
export function assignmentsFlag(
  text: string,
  earlier: Record<string, string> = {},
): Record<string, string> {
  const pairs = text.split(',').map((part) => part.split('=').map((side) => side.trim()));
  if (
    !pairs.every((pair) => pair.length === 2 && pair[0] !== '' && toNumber(pair[1]) !== undefined)
  ) {
    throw new InvalidArgumentError('It must be a name and a number or a fraction, as in w=1/16.');
  }
  return { ...earlier, ...Object.fromEntries(pairs) };
}

/** Parses a flag that gives one name a range: `w=0:1/8`. The ends stay text, and so exact. */
export function rangeFlag(
  text: string,
  earlier?: object,
): Record<string, [low: string, high: string]> {
  const [, name, low = '', high = ''] = /^\s*([^=\s]+)\s*=([^:]*):([^:]*)$/.exec(text) ?? [];
  if (earlier || !(toNumber(low)! < toNumber(high)!)) {
    throw new InvalidArgumentError('It must be one name with a rising range, as in w=0:0.15.');
  }
  return { [name]: [low.trim(), high.trim()] };
}

/** Parses `--axis 0,2`, and adds those of its earlier uses. */
export function axisFlag(text: string, earlier: number[] = []): number[] {
  if (/^[xyz]$/i.test(text)) {
    throw new InvalidArgumentError(
      'Axes are numbered from 0, in the order of the array; x is usually the last.',
    );
  }
  return [...new Set([...earlier, ...integerListFlag(text)])];
}

/** Parses a relative accuracy. */
export function accuracyFlag(text: string): number {
  const value = numberFlag(text);
  if (!(value > 0)) throw new InvalidArgumentError('It must be above 0, as in 1e-4.');
  return value;
}
