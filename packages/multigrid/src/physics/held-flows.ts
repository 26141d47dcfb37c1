import { formatIndex, valueAt } from '../problem/checks.js';
import { FIXED, FREE } from './network/cells.js';
import type { Network } from './network/network.js';
import type { Terminal } from './network/terminals.js';
import type { Balance, Flows } from './types.js';

/** The flows out of held cells. `net` is the supply plus what flows into each cell along its links. */
export function heldFlows(
  network: Network,
  u: Float64Array,
  net: Float64Array,
): Required<Omit<Flows, 'balance'>> {
  const { kinds } = network;
  let fixedInflow = 0;
  for (let cell = 0; cell < net.length; cell++) if (kinds[cell] === FIXED) fixedInflow -= net[cell];
  const terminals = network.terminals.map(({ label, cells, total }) => ({
    label,
    value: u[cells[0]],
    inflow: total ?? cells.reduce((sum, cell) => sum - net[cell], 0),
  }));
  return { terminals, fixedInflow };
}

/** Sums over the links from a terminal to other cells. */
export function sumOverLinks(
  { cells, links, description }: Network,
  terminal: Terminal,
  termOf: (conductance: number, other: number) => number,
): number {
  let sum = 0;
  description.axes.forEach(({ sides, length }, axis) => {
    for (const cell of terminal.cells) {
      for (let end = 0; end < 2; end++) {
        if (sides && cells.indexAlong(axis, cell) === end * (length - 1)) continue;
        const other = cells.neighbour(cell, axis, 2 * end - 1);
        sum += termOf(links[axis][end ? cell : other], other);
      }
    }
  });
  return sum;
}

/** The integrals of the supply and of −c·u over the free cells. */
export function volumeFlows(
  { kinds, volumes, description }: Network,
  u: Float64Array,
  supply: Float64Array,
): Pick<Balance, 'sources' | 'reaction'> {
  let [sources, reaction] = [0, 0];
  for (let cell = 0; cell < u.length; cell++) {
    if (kinds[cell] !== FREE) continue;
    sources += supply[cell];
    reaction -= valueAt(description.reaction, cell) * volumes[cell] * u[cell];
  }
  return { sources, reaction };
}

/** No link joins a terminal to a side. That is worth a warning where the side would have driven a flow. */
export function contactWarnings({ description, cells, terminals }: Network): string[] {
  return terminals.flatMap(({ label, value, cells: own }) => {
    for (const [axis, { sides, length }] of description.axes.entries()) {
      for (const [end, side] of (sides ?? []).entries()) {
        const cell = own.find((cell) => {
          if (cells.indexAlong(axis, cell) !== end * (length - 1)) return false;
          const place = cells.placeOnSide(axis, cell);
          const given = valueAt(side.value, place);
          const alpha = side.isDirichlet ? 1 : valueAt(side.alpha, place);
          return alpha === 0 ? given !== 0 : value === undefined || given !== alpha * value;
        });
        if (cell === undefined) continue;
        return (
          `The terminal ${label} touches the ${end ? 'high' : 'low'} side of axis ${axis} at ${formatIndex(cell, cells)}. ` +
          "Nothing flows between the two, whatever the side's condition. If the sides should be sealed, make them neumann."
        );
      }
    }
    return [];
  });
}
