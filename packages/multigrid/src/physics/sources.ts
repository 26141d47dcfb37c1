import { InputError } from '@anisogrid/laurent';
import { cellWidths } from '../operator/sides/geometry.js';
import {
  checkInteger,
  checkKeys,
  checkNumber,
  formatShape,
  isNumericArray,
  product,
  valueAt,
} from '../problem/checks.js';
import type { Description } from '../problem/describe.js';
import type { Field } from '../types.js';

/** A point source after checking. `cell` is its place in this rank's arrays. */
export interface PlacedSource {
  readonly name: string;
  readonly cell: number;
  readonly rate: number;
  readonly volume: number;
}

export const isClosedCell = ({ axes }: Description, cell: number): boolean =>
  axes.every(({ coefficient }) => valueAt(coefficient, cell) === 0);

/** Whether the rows of the system are the equation integrated over cells of the stated sizes. */
const hasCells = ({ operator }: Description): boolean =>
  operator.kind !== 'matrix' && operator.kind !== 'stencil';

/** The sources that lie in this rank's slab. */
export function placeSources(sources: unknown, description: Description): PlacedSource[] {
  if (!Array.isArray(sources))
    throw new InputError('sources must be a list, such as [{ "at": [7, 11], "rate": -5 }].');
  const { shape, region, axes, fixed, isCellCentred } = description;
  const widths = axes.map((axis) => cellWidths(axis, isCellCentred));
  return sources.flatMap((source: unknown, number) => {
    const place = `sources[${number}]`;
    const given = checkKeys(place, source, ['at', 'rate']);
    if (!isNumericArray(given.at) || given.at.length !== shape.length)
      throw new InputError(
        `${place}.at must list one index for each axis of ${formatShape(shape)}.`,
      );
    const at = Array.from(given.at, (index, axis) =>
      checkInteger(`${place}.at[${axis}]`, index, 0, shape[axis] - 1),
    );
    const rate = checkNumber(`${place}.rate`, given.rate, 'finite');
    const slice = at[0] - (region.firstIndex ?? 0);
    if (slice < 0 || slice >= region.shape[0]) return [];
    const cell = at
      .slice(1)
      .reduce((position, index, axis) => position * shape[axis + 1] + index, slice);
    const name = `${place} at [${at.join(', ')}]`;
    if (isClosedCell(description, cell))
      throw new InputError(`${name} lies in a closed cell, whose coefficient is 0.`);
    if (fixed && valueAt(fixed.where, cell) !== 0)
      throw new InputError(`${name} lies in a fixed cell, where it would have no effect.`);
    const volume = hasCells(description)
      ? product(at.map((index, axis) => widths[axis][index]))
      : 1;
    return { name, cell, rate, volume };
  });
}

/** f with the sources added, each spread over its cell. */
export function withSources(rhs: Field, sources: readonly PlacedSource[], size: number): Field {
  if (sources.length === 0 && typeof rhs === 'number') return rhs;
  const total = typeof rhs === 'number' ? new Float64Array(size).fill(rhs) : Float64Array.from(rhs);
  for (const { cell, rate, volume } of sources) total[cell] += rate / volume;
  return total;
}
