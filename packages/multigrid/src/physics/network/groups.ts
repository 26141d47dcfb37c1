import { valueAt } from '../../problem/checks.js';
import type { Field } from '../../types.js';
import { FIXED, FREE, SOLID } from './cells.js';
import { forEachRunOfLinks, type Network } from './network.js';

/** The connected parts of a network, in which all cells of a terminal are joined. */
export interface Groups {
  /** Per cell; −1 if it is solid. */
  readonly groupOf: Int32Array;
  /** Per group, a bit for each periodic axis round which a path in it leads. */
  readonly windings: Uint8Array;
}

/** Each cell's piece, by the links that cross no seam. Returns how many there are. */
function numberPieces(network: Network, pieceOf: Int32Array): number {
  const { kinds, links, terminals } = network;
  const rootOf = (cell: number): number => {
    while (pieceOf[cell] !== cell) cell = pieceOf[cell] = pieceOf[pieceOf[cell]];
    return cell;
  };
  const join = (first: number, second: number): void => {
    const a = rootOf(first);
    const b = rootOf(second);
    pieceOf[Math.max(a, b)] = Math.min(a, b);
  };
  for (let cell = 0; cell < pieceOf.length; cell++) pieceOf[cell] = cell;
  links.forEach((along, axis) =>
    forEachRunOfLinks(network, axis, (from, to, shift, isSeam) => {
      for (let cell = from; !isSeam && cell < to; cell++)
        if (along[cell] > 0) join(cell, cell + shift);
    }),
  );
  for (const { cells } of terminals) for (const cell of cells) join(cells[0], cell);
  // A cell points to an earlier one, which has its number by now.
  let count = 0;
  for (let cell = 0; cell < pieceOf.length; cell++) {
    if (kinds[cell] === SOLID) pieceOf[cell] = -1;
    else pieceOf[cell] = pieceOf[cell] === cell ? count++ : pieceOf[pieceOf[cell]];
  }
  return count;
}

export function findGroups(network: Network): Groups {
  const groupOf = new Int32Array(network.cells.size);
  const count = numberPieces(network, groupOf);
  const crossings = new Map<number, Map<string, [other: number, axis: number, step: number]>>();
  const addCrossing = (piece: number, ...crossing: [number, number, number]): void =>
    void crossings.set(piece, (crossings.get(piece) ?? new Map()).set(String(crossing), crossing));
  network.links.forEach((along, axis) =>
    forEachRunOfLinks(network, axis, (from, to, shift, isSeam) => {
      for (let cell = from; isSeam && cell < to; cell++) {
        if (along[cell] === 0) continue;
        addCrossing(groupOf[cell], groupOf[cell + shift], axis, 1);
        addCrossing(groupOf[cell + shift], groupOf[cell], axis, -1);
      }
    }),
  );
  if (crossings.size === 0) return { groupOf, windings: new Uint8Array(count) };

  // A group winds if some piece of it is reached in two different copies of the period.
  const groupOfPiece = new Int32Array(count).fill(-1);
  const windings: number[] = [];
  for (let start = 0; start < count; start++) {
    if (groupOfPiece[start] >= 0) continue;
    const copies = new Map([[start, [0, 0, 0]]]);
    let winding = 0;
    for (const [piece, copy] of copies) {
      groupOfPiece[piece] = windings.length;
      for (const [other, axis, step] of crossings.get(piece)?.values() ?? []) {
        const reached = copy.with(axis, copy[axis] + step);
        if (!copies.has(other)) copies.set(other, reached);
        copies
          .get(other)
          ?.forEach((known, along) => (winding |= Number(known !== reached[along]) << along));
      }
    }
    windings.push(winding);
  }
  return {
    groupOf: groupOf.map((piece) => (piece < 0 ? piece : groupOfPiece[piece])),
    windings: Uint8Array.from(windings),
  };
}

/** Per group, whether anything holds its level: a side, a fixed cell, a terminal's value, or a leak. */
export function heldGroups(
  network: Network,
  { groupOf, windings }: Groups,
  leaks: readonly Field[],
): Uint8Array {
  const { kinds, sides, terminals } = network;
  const isHeld = new Uint8Array(windings.length);
  for (let cell = 0; cell < kinds.length; cell++)
    if (kinds[cell] === FIXED) isHeld[groupOf[cell]] = 1;
  for (const leak of leaks) {
    for (let cell = 0; leak !== 0 && cell < kinds.length; cell++) {
      if (kinds[cell] === FREE && valueAt(leak, cell) > 0) isHeld[groupOf[cell]] = 1;
    }
  }
  for (const { cells, conductances } of sides) {
    cells.forEach((cell, place) => {
      if (conductances[place] > 0) isHeld[groupOf[cell]] = 1;
    });
  }
  for (const { cells, total } of terminals) if (total === undefined) isHeld[groupOf[cells[0]]] = 1;
  return isHeld;
}
