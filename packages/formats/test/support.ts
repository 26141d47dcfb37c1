import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import {
  applyCellSizes,
  applyFacts,
  readArray,
  type FieldUse,
  type ReadOptions,
} from '../src/index.js';

export const fixture = (name: string) =>
  new Uint8Array(readFileSync(new URL(`fixtures/${name}`, import.meta.url)));
export const bytesOf = (text: string) => new TextEncoder().encode(text);

/** An array in a form that `toEqual` shows well. */
export async function read(source: string | Uint8Array, options?: ReadOptions) {
  const { shape, data } = await readArray(
    typeof source === 'string' ? bytesOf(source) : source,
    options,
  );
  return { shape, data: [...data] };
}

/** The values that `fixtures/generate.py` stores. */
export function pattern(shape: number[], modulus: number, shift = 0) {
  const length = shape.reduce((size, count) => size * count, 1);
  return {
    shape,
    data: Array.from({ length }, (_, index) => ((index * index * 7 + index * 3) % modulus) + shift),
  };
}

export async function expectRefusal(work: () => unknown, message: RegExp) {
  await expect(async () => work()).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
}

/** A file as a coefficient, with all its facts applied as `effective` applies them. */
export async function readMedium(
  source: string | Uint8Array,
  options?: ReadOptions,
  use?: FieldUse,
) {
  const array = await readArray(typeof source === 'string' ? bytesOf(source) : source, options);
  const field = applyFacts(array, use);
  const sizes = applyCellSizes([['file', array]]);
  return {
    shape: array.shape,
    data: [...field.data],
    perAxis: field.perAxis?.map((values) => [...values]),
    spacing: sizes.spacing?.map((size) => (typeof size === 'number' ? size : [...size])),
    notes: [...field.notes, ...sizes.notes].join('\n'),
    warnings: [...field.warnings, ...sizes.warnings].join('\n'),
  };
}
