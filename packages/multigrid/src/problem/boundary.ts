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

const KINDS = ['dirichlet', 'neumann', 'robin'];

function readSide(name: string, condition: unknown, face: Region): Side {
  if (condition === 'periodic') {
    throw new InputError(`${name} is periodic, but only a whole axis can be.`);
  }
  if (condition === 'robin') {
    throw new InputError(`${name} needs its values: { "robin": { "alpha": a, "value": g } }.`);
  }
  if (!isRecord(condition)) {
    const kind = checkChoice(`condition in ${name}:`, condition, [
      'dirichlet',
      'neumann',
      'periodic',
    ]);
    return { isDirichlet: kind === 'dirichlet', alpha: 0, value: 0 };
  }
  const kinds = Object.keys(checkKeys(name, condition, KINDS));
  if (kinds.length !== 1)
    throw new InputError(`${name} must have exactly one of: ${KINDS.join(', ')}.`);
  const [kind] = kinds;
  if (kind !== 'robin') {
    const value = checkField(`${name}.${kind}`, condition[kind], face, 'finite');
    return { isDirichlet: kind === 'dirichlet', alpha: 0, value };
  }
  const robin = checkKeys(`${name}.robin`, condition.robin, ['alpha', 'value']);
  return {
    isDirichlet: false,
    alpha: checkField(`${name}.robin.alpha`, robin.alpha, face, 'nonnegative'),
    value: checkField(`${name}.robin.value`, robin.value ?? 0, face, 'finite'),
  };
}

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
