import { InputError } from '@anisogrid/laurent';
import { formatShape, valueAt } from '../problem/checks.js';
import type { Field } from '../types.js';
import type { Control, Interior } from './interior.js';
import { FREE } from './network/cells.js';
import { addNetInflow } from './network/flows.js';
import type { Network } from './network/network.js';
import type { Terminal } from './network/terminals.js';

/** For each of some terminals, u with it at 1 and all else at 0, and their conductance matrix. */
export interface UnitResponses {
  readonly fields: readonly Float64Array[];
  readonly matrix: number[][];
}

const MAX_VALUES = 2 ** 29;

export function checkRoomFor(terminals: readonly Terminal[], { cells }: Network): void {
  if (terminals.length * cells.size <= MAX_VALUES) return;
  throw new InputError(
    `The fields of ${terminals.length} terminals on ${formatShape(cells.shape)} cells need more than 4 GiB; ` +
      `this grid has room for ${Math.floor(MAX_VALUES / cells.size)}.`,
  );
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let cell = 0; cell < a.length; cell++) sum += a[cell] * b[cell];
  return sum;
}

/**
 * Entry (i, j) is taken as uᵢᵀAuⱼ. That is the inflow of terminal i in field j, corrected by the
 * field's residual: it is symmetric, and its error is the product of the two fields' errors.
 */
export async function unitResponses(
  network: Network,
  interior: Interior,
  terminals: readonly Terminal[],
  controlFor: (terminal: Terminal) => Control,
  added: Field = 0,
): Promise<UnitResponses> {
  const { kinds, volumes } = network;
  const fields: Float64Array[] = [];
  const matrix = terminals.map(() => terminals.map(() => 0));
  const net = new Float64Array(kinds.length);
  for (const [j, terminal] of terminals.entries()) {
    const raised = new Float64Array(kinds.length);
    for (const cell of terminal.cells) raised[cell] = 1;
    const load = addNetInflow(network, raised, 'change', net.fill(0));
    const { solution: field } = await interior.solve(load, controlFor(terminal));
    for (const cell of terminal.cells) field[cell] = 1;
    fields.push(field);
    addNetInflow(network, field, 'change', net.fill(0));
    for (let cell = 0; added !== 0 && cell < net.length; cell++) {
      if (kinds[cell] === FREE) net[cell] -= valueAt(added, cell) * volumes[cell] * field[cell];
    }
    // Subtracting from 0 leaves no negative zero.
    fields.forEach((other, i) => (matrix[i][j] = matrix[j][i] = 0 - dot(other, net)));
  }
  return { fields, matrix };
}
