import { InputError } from '@anisogrid/laurent';
import {
  checkInteger,
  checkKeys,
  checkNumber,
  formatShape,
  isNumericArray,
  type Region,
} from './checks.js';

/** An entry of a list that names one cell. */
export interface Placed {
  /** For messages. */
  readonly name: string;
  /** Its place in this rank's arrays, or −1 if it lies in another slab. */
  readonly cell: number;
}

export interface PointSource extends Placed {
  readonly rate: number;
}

export function readPlace(
  place: string,
  given: unknown,
  shape: readonly number[],
  region: Region,
): Placed {
  if (!isNumericArray(given) || given.length !== shape.length)
    throw new InputError(`${place}.at must list one index for each axis of ${formatShape(shape)}.`);
  const at = Array.from(given, (index, axis) =>
    checkInteger(`${place}.at[${axis}]`, index, 0, shape[axis] - 1),
  );
  const slice = at[0] - (region.firstIndex ?? 0);
  const cell = at.slice(1).reduce((all, index, axis) => all * shape[axis + 1] + index, slice);
  return {
    name: `${place} at [${at.join(', ')}]`,
    cell: slice >= 0 && slice < region.shape[0] ? cell : -1,
  };
}

/** The sources that lie in this rank's slab. */
export function readSources(
  sources: unknown,
  shape: readonly number[],
  region: Region,
): PointSource[] | null {
  if (sources === undefined) return null;
  if (!Array.isArray(sources))
    throw new InputError('sources must be a list, such as [{ "at": [7, 11], "rate": -5 }].');
  return sources
    .map((source: unknown, number) => {
      const place = `sources[${number}]`;
      const { at, rate } = checkKeys(place, source, ['at', 'rate']);
      const placed = readPlace(place, at, shape, region);
      return { ...placed, rate: checkNumber(`${place}.rate`, rate, 'finite') };
    })
    .filter(({ cell }) => cell >= 0);
}
