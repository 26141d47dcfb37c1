import { InputError } from '@anisogrid/laurent';
import type { Field } from '../types.js';
import { checkChoice, checkField, checkKeys, isRecord, type Region } from './checks.js';

/** u = value, or else k ∂u/∂n + alpha·u = value. */
export interface Side {
  readonly isDirichlet: boolean;
  readonly alpha: Field;
  readonly value: Field;
}

/** The low and the high side of an axis, or null if it is periodic. */
export type Sides = readonly [Side, Side] | null;

/** Each kind of condition, and how its value in a problem becomes a `Side`. */
const KINDS: Record<string, (name: string, given: unknown, face: Region) => Side> = {
  dirichlet: (name, given, face) => ({
    isDirichlet: true,
    alpha: 0,
    value: checkField(name, given, face, 'finite'),
  }),
  neumann: (name, given, face) => ({
    isDirichlet: false,
    alpha: 0,
    value: checkField(name, given, face, 'finite'),
  }),
  robin: (name, given, face) => {
    const { alpha, value = 0 } = checkKeys(name, given, ['alpha', 'value']);
    return {
      isDirichlet: false,
      alpha: checkField(`${name}.alpha`, alpha, face, 'nonnegative'),
      value: checkField(`${name}.value`, value, face, 'finite'),
    };
  },
};

export function readSide(name: string, condition: unknown, face: Region): Side {
  if (condition === 'periodic')
    throw new InputError(`${name} is periodic, but only a whole axis can be.`);
  if (condition === 'robin')
    throw new InputError(`${name} needs its values: { "robin": { "alpha": a, "value": g } }.`);
  if (!isRecord(condition)) {
    const bare = ['dirichlet', 'neumann', 'periodic'];
    return KINDS[checkChoice(`condition in ${name}:`, condition, bare)](name, 0, face);
  }
  const known = Object.keys(KINDS);
  const [kind, ...others] = Object.keys(checkKeys(name, condition, known));
  if (kind === undefined || others.length > 0)
    throw new InputError(`${name} must have exactly one of: ${known.join(', ')}.`);
  return KINDS[kind](`${name}.${kind}`, condition[kind], face);
}

/** Whether nothing can cross a side. */
export const isSealed = ({ isDirichlet, alpha, value }: Side): boolean =>
  !isDirichlet && alpha === 0 && value === 0;

export function readBoundary(boundary: unknown, region: Region): Sides[] {
  const { shape } = region;
  if (Array.isArray(boundary) && boundary.length !== shape.length) {
    throw new InputError(
      `boundary has ${boundary.length} entries, but needs one for each of ${shape.length} axes.`,
    );
  }
  return shape.map((_, axis) => {
    const name = Array.isArray(boundary) ? `boundary[${axis}]` : 'boundary';
    const entry: unknown = Array.isArray(boundary) ? boundary[axis] : boundary;
    if (entry === 'periodic') return null;
    const face = {
      shape: shape.toSpliced(axis, 1),
      firstIndex: axis === 0 ? 0 : region.firstIndex,
    };
    if (isRecord(entry) && ('low' in entry || 'high' in entry)) {
      checkKeys(name, entry, ['low', 'high']);
      const missing = ['low', 'high'].find((end) => entry[end] === undefined);
      if (missing) throw new InputError(`${name} needs a condition for "${missing}" too.`);
      return [readSide(`${name}.low`, entry.low, face), readSide(`${name}.high`, entry.high, face)];
    }
    const side = readSide(name, entry, face);
    return [side, side];
  });
}
