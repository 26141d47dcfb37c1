// The keys that name single cells: sources and probes.
import { InputError } from '@anisogrid/laurent';
import {
  checkEntries,
  checkInteger,
  checkNames,
  checkNumber,
  formatShape,
  isNumericArray,
  type Region,
} from './checks.js';

/** An entry of a list that names one cell. */
interface Placed {
  /** For messages. */
  readonly name: string;
  /** Its place in this rank's arrays, or −1 if it lies in another slab. */
  readonly cell: number;
}

export interface PointSource extends Placed {
  readonly rate: number;
}

/** A cell whose u a result reports under `label`. */
export interface PlacedProbe extends Placed {
  readonly label: string;
}

function readPlace(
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
  return checkEntries('sources', sources, ['at', 'rate'], '{ "at": [7, 11], "rate": -5 }')
    .map(({ place, given }) => ({
      ...readPlace(place, given.at, shape, region),
      rate: checkNumber(`${place}.rate`, given.rate, 'finite'),
    }))
    .filter(({ cell }) => cell >= 0);
}

/** All probes, those in other slabs too. */
export function readProbes(
  probes: unknown,
  shape: readonly number[],
  region: Region,
): PlacedProbe[] | null {
  if (probes === undefined) return null;
  const entries = checkEntries(
    'probes',
    probes,
    ['name', 'at'],
    '{ "name": "well", "at": [7, 11] }',
  );
  return checkNames('probe', entries).map((label, k) => {
    const { name, cell } = readPlace(entries[k].place, entries[k].given.at, shape, region);
    return { label, cell, name: `The probe ${JSON.stringify(label)}, ${name},` };
  });
}
