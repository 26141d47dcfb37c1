import { InvalidArgumentError } from 'commander';

const numberPattern = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** The value of a decimal number or a fraction, or undefined unless all of the text is one. */
export function toNumber(text: string): number | undefined {
  const parts = text.split('/').map((part) => part.trim());
  if (parts.length > 2 || !parts.every((part) => numberPattern.test(part))) return undefined;
  const value = Number(parts[0]) / Number(parts[1] ?? 1);
  // A coefficient of 0 closes a cell, which is far from what a tiny one does.
  const underflows = value === 0 && /^[^e/]*[1-9]/i.test(text);
  return Number.isFinite(value) && !underflows ? value : undefined;
}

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
