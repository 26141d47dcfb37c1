import type { Field } from '../types.js';
import { isNumericArray } from './checks.js';
import type { Description } from './describe.js';

function haveSameNumbers(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  let position = 0;
  while (position < a.length && a[position] === b[position]) position++;
  return position === a.length;
}

/** Whether two pieces of plain data are equal all the way down. NaN equals nothing. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (isNumericArray(a) || isNumericArray(b)) {
    if (!isNumericArray(a) || !isNumericArray(b) || a.length !== b.length) return false;
    return Array.isArray(a) ? a.every((entry, k) => isSame(entry, b[k])) : haveSameNumbers(a, b);
  }
  if (a instanceof Map || b instanceof Map)
    return a instanceof Map && b instanceof Map && isSame([...a], [...b]);
  const keys = Object.keys(a) as (keyof typeof a)[];
  return keys.length === Object.keys(b).length && keys.every((key) => isSame(a[key], b[key]));
}

/** A description, divided by what each part of it bears on. */
export interface Outline {
  /** All that decides the matrix. */
  readonly operator: unknown;
  /** The values at sides and fixed cells, which enter only the right-hand side. */
  readonly values: unknown;
}

/** Without `keepsArrays` an outline holds none of the caller's arrays, and never equals one that did. */
export function outlineOf(description: Description, keepsArrays: boolean): Outline {
  const { region, shape, isCellCentred, axes, reaction, fixed, operator } = description;
  const kept = (field: Field): Field => (keepsArrays || typeof field === 'number' ? field : NaN);
  return {
    operator: [
      shape,
      region,
      isCellCentred,
      operator.kind !== 'matrix' || keepsArrays ? operator : NaN,
      kept(reaction),
      fixed && kept(fixed.where),
      axes.map(({ spacing, coefficient, sides }) => [
        kept(spacing),
        kept(coefficient),
        sides?.map(({ isDirichlet, alpha }) => [isDirichlet, kept(alpha)]),
      ]),
    ],
    values: [
      fixed && kept(fixed.value),
      axes.map(({ sides }) => sides?.map(({ value }) => kept(value))),
    ],
  };
}
