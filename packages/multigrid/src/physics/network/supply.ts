import { InputError } from '@anisogrid/laurent';
import { checkField, valueAt } from '../../problem/checks.js';
import type { Problem } from '../../types.js';
import { placeSources } from '../sources.js';
import { FREE, TERMINAL } from './cells.js';
import type { Network } from './network.js';

/** What is fed into each cell: f, the point sources, and a floating terminal's total at its first cell. */
export function supplyOf(
  network: Network,
  { rhs = 0, sources = [] }: Pick<Problem, 'rhs' | 'sources'>,
): Float64Array {
  const { description, kinds, volumes, terminals } = network;
  const f = checkField('rhs', rhs, description.region, 'finite');
  const supply = new Float64Array(kinds.length);
  for (let cell = 0; f !== 0 && cell < supply.length; cell++) {
    if (kinds[cell] === FREE) supply[cell] = valueAt(f, cell) * volumes[cell];
  }
  for (const { name, cell, rate } of placeSources(sources, description)) {
    if (kinds[cell] === TERMINAL)
      throw new InputError(`${name} lies in a terminal. Give that its rate in terminals.totals.`);
    supply[cell] += rate;
  }
  for (const { cells, total = 0 } of terminals) supply[cells[0]] = total;
  return supply;
}
