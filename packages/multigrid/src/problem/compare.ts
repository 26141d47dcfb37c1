import type { Description } from './description.js';

function areEqual(a: Int32Array, b: Int32Array): boolean {
  let position = 0;
  while (position < a.length && a[position] === b[position]) position++;
  return position === a.length;
}

/** Compares word by word where it can, so that one loop serves all types. */
function haveSameBits(a: ArrayBufferView, b: ArrayBufferView): boolean {
  if (a.constructor !== b.constructor || a.byteLength !== b.byteLength) return false;
  const words = (a.byteOffset | b.byteOffset) & 3 ? 0 : Math.floor(a.byteLength / 4);
  const [heads, tails] = [
    [a, b].map(({ buffer, byteOffset }) => new Int32Array(buffer, words && byteOffset, words)),
    [a, b].map(
      ({ buffer, byteOffset, byteLength }) =>
        new Uint8Array(buffer, byteOffset + 4 * words, byteLength - 4 * words),
    ),
  ];
  return areEqual(heads[0], heads[1]) && tails[0].every((byte, k) => byte === tails[1][k]);
}

/** Whether two pieces of plain data are equal all the way down. The number NaN equals nothing. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (ArrayBuffer.isView(a) || ArrayBuffer.isView(b))
    return ArrayBuffer.isView(a) && ArrayBuffer.isView(b) && haveSameBits(a, b);
  if (Array.isArray(a) || Array.isArray(b))
    return (
      Array.isArray(a) &&
      Array.isArray(b) &&
      a.length === b.length &&
      a.every((entry, k) => isSame(entry, b[k]))
    );
  if (a instanceof Map || b instanceof Map)
    return a instanceof Map && b instanceof Map && isSame([...a], [...b]);
  const keys = Object.keys(a) as (keyof typeof a)[];
  return keys.length === Object.keys(b).length && keys.every((key) => isSame(a[key], b[key]));
}

/** A description, divided by what each part of it bears on. */
export interface Outline {
  /** All that decides the matrix. */
  readonly operator: unknown;
  /** The values at sides and held cells, which enter only the right-hand side. */
  readonly values: unknown;
}

/** Without `keepsArrays` an outline holds none of the caller's arrays, and never equals one that did. */
export function outlineOf(description: Description, keepsArrays: boolean): Outline {
  const { region, shape, isCellCentred, axes, reaction, operator } = description;
  const { fixed, terminals, sources, contacts, surface, exchanges, storage } = description;
  const kept = <T>(data: T): T | number => (keepsArrays || typeof data !== 'object' ? data : NaN);
  const conditions = [...axes.flatMap(({ sides }) => sides ?? [null]), surface];
  return {
    operator: [
      [shape, region, isCellCentred, kept(reaction)],
      operator.kind === 'matrix' ? kept(operator) : operator,
      axes.map((axis) => [axis.spacing, axis.coefficient, axis.factor, axis.resistance].map(kept)),
      conditions.map((side) => side && [side.isDirichlet, kept(side.alpha)]),
      fixed && kept(fixed.where),
      terminals?.map(({ label, cells, total }) => [label, cells, total === undefined]),
      contacts && kept(contacts),
      exchanges?.map(({ conductance }) => kept(conductance)),
      storage?.rate ? [storage.rate, kept(storage.capacity)] : null,
    ],
    values: [
      [...conditions, fixed, ...(exchanges ?? [])].map((held) => held && kept(held.value)),
      terminals?.map(({ value }) => value),
      sources,
    ],
  };
}
