import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { readArray, type ReadOptions } from '../src/index.js';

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
