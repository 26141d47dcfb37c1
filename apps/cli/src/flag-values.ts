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
