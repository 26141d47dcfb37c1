import { InputError } from './errors.js';

/** Lists nested one deep per axis. */
export type Nested<Entry> = readonly Entry[] | readonly Nested<Entry>[];

/** The product of a list of numbers. */
export function product(factors: readonly number[]): number {
  return factors.reduce((total, factor) => total * factor, 1);
}

/** Refuses anything but one integer of at least `least` per variable. */
export function checkIndices(
  values: readonly number[],
  variables: number,
  name: string,
  least = -Infinity,
): void {
  const valid = (value: number): boolean => Number.isSafeInteger(value) && value >= least;
  if (Array.isArray(values) && values.length === variables && values.every(valid)) return;
  const bound = Number.isFinite(least) ? ` of at least ${least}` : '';
  const count = variables === 1 ? 'one integer' : `${variables} integers`;
  throw new InputError(
    `${name} must be a list of ${count}${bound}, got ${JSON.stringify(values)}.`,
  );
}

/** The row-major position in `target` of start + step·i, for each index i of a box of `shape`. */
export function positions(
  shape: readonly number[],
  target: readonly number[],
  start?: readonly number[],
  step?: readonly number[],
): number[] {
  let result = [0];
  shape.forEach((length, axis) => {
    const next: number[] = [];
    const stride = step?.[axis] ?? 1;
    for (const outer of result) {
      const first = outer * target[axis] + (start?.[axis] ?? 0);
      for (let index = 0; index < length; index++) next.push(first + index * stride);
    }
    result = next;
  });
  return result;
}

/** The exponents that belong to a row-major position. */
export function exponentAt(
  {
    firstIndex,
    shape,
  }: { readonly firstIndex: readonly number[]; readonly shape: readonly number[] },
  position: number,
): number[] {
  const exponent = [...firstIndex];
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    exponent[axis] += position % shape[axis];
    position = Math.floor(position / shape[axis]);
  }
  return exponent;
}

/** Row-major entries as nested lists. */
export function nest<Entry>(entries: readonly Entry[], shape: readonly number[]): Nested<Entry> {
  if (shape.length <= 1) return entries;
  const inner = shape.slice(1);
  const size = product(inner);
  return Array.from({ length: shape[0] }, (_, index) =>
    nest(entries.slice(index * size, (index + 1) * size), inner),
  );
}
