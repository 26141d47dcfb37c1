import { describeValue } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { checkKeys, type Region } from './checks.js';
import { type Placed, readPlace } from './sources.js';

/** A cell whose u a result reports under `label`. */
export interface PlacedProbe extends Placed {
  readonly label: string;
}

/** All probes, those in other slabs too. */
export function readProbes(
  probes: unknown,
  shape: readonly number[],
  region: Region,
): PlacedProbe[] | null {
  if (probes === undefined) return null;
  if (!Array.isArray(probes))
    throw new InputError('probes must be a list, such as [{ "name": "well", "at": [7, 11] }].');
  const labels = new Set<string>();
  return probes.map((probe: unknown, index) => {
    const place = `probes[${index}]`;
    const { name: label = `probe ${index}`, at } = checkKeys(place, probe, ['name', 'at']);
    if (typeof label !== 'string')
      throw new InputError(`${place}.name must be text, got ${describeValue(label)}.`);
    if (labels.has(label)) throw new InputError(`Two probes are named ${JSON.stringify(label)}.`);
    labels.add(label);
    const { name, cell } = readPlace(place, at, shape, region);
    return { label, cell, name: `The probe ${JSON.stringify(label)}, ${name},` };
  });
}
