import { InputError } from '@anisogrid/laurent';
import { wallConductance, wallDistance, wallSource } from '../../operator/sides/geometry.js';
import { formatIndex, formatShape, product, valueAt } from '../../problem/checks.js';
import { type Description, describeProblem } from '../../problem/describe.js';
import type { Problem } from '../../types.js';
import { Cells, FIXED, FREE, SOLID, TERMINAL } from './cells.js';
import { type Diagonal, diagonalsOf } from './mixed-links.js';
import { readTerminals, type Terminal } from './terminals.js';

/** The links through one side. The flow in along each is flux + conductance·(value − u). */
export interface SideLinks {
  readonly axis: number;
  readonly end: number;
  readonly cells: Int32Array;
  readonly conductances: Float64Array;
  readonly values: Float64Array;
  readonly fluxes: Float64Array;
}

/**
 * A second-order problem as a network of conductances, in the caller's order and units. It has the
 * solver's links, but keeps those of held cells, so that every flow is a conductance times a
 * difference of u. A state of it is an array that holds the terminals' and fixed values too.
 */
export interface Network {
  readonly description: Description;
  readonly cells: Cells;
  readonly volumes: Float64Array;
  /** FREE, SOLID, TERMINAL or FIXED. */
  readonly kinds: Uint8Array;
  readonly terminals: readonly Terminal[];
  /** Per axis, from each cell to the next. The last cells have the links across a periodic seam. */
  readonly links: readonly Float64Array[];
  readonly diagonals: readonly Diagonal[];
  readonly sides: readonly SideLinks[];
}

const MAX_CELLS = 150_000_000;

function kindsOf(
  description: Description,
  size: number,
  terminals: readonly Terminal[],
): Uint8Array {
  const { axes, fixed, region } = description;
  const kinds = new Uint8Array(size).fill(SOLID);
  for (const k of new Set(axes.map(({ coefficient }) => coefficient))) {
    for (let cell = 0; cell < size; cell++) if (valueAt(k, cell) > 0) kinds[cell] = FREE;
  }
  for (let cell = 0; fixed && cell < size; cell++) {
    if (kinds[cell] === FREE && valueAt(fixed.where, cell) !== 0) kinds[cell] = FIXED;
  }
  for (const { label, cells } of terminals) {
    for (const cell of cells) {
      if (kinds[cell] === FIXED) {
        throw new InputError(
          `The cell ${formatIndex(cell, region)} is both fixed and a part of the terminal ${label}.`,
        );
      }
      kinds[cell] = TERMINAL;
    }
  }
  return kinds;
}

/** Each face's area over the two half-cell resistances in series. A terminal's half has none. */
function linksAlong(
  description: Description,
  cells: Cells,
  kinds: Uint8Array,
  axis: number,
): Float64Array {
  const { length, spacing, coefficient, sides } = description.axes[axis];
  const [stride, areas] = [cells.strides[axis], cells.areas(axis)];
  const links = new Float64Array(cells.size);
  for (let first = 0, line = 0; first < cells.size; first += stride * length, line += stride) {
    for (let index = 0; index < (sides ? length - 1 : length); index++) {
      const following = (index + 1) % length;
      const [own, next] = [valueAt(spacing, index) / 2, valueAt(spacing, following) / 2];
      const shift = (following - index) * stride;
      for (let offset = 0, cell = first + index * stride; offset < stride; offset++, cell++) {
        const resistance =
          (kinds[cell] === TERMINAL ? 0 : own / Math.abs(valueAt(coefficient, cell))) +
          (kinds[cell + shift] === TERMINAL
            ? 0
            : next / Math.abs(valueAt(coefficient, cell + shift)));
        links[cell] = resistance > 0 ? areas[line + offset] / resistance : 0;
      }
    }
  }
  return links;
}

function sideLinks(description: Description, grid: Cells, kinds: Uint8Array): SideLinks[] {
  return description.axes.flatMap((along, axis) =>
    (along.sides ?? []).flatMap((side, end) => {
      if (!side.isDirichlet && side.alpha === 0 && side.value === 0) return [];
      const [cells, areas] = [grid.layer(axis, end * (along.length - 1)), grid.areas(axis)];
      const distance = wallDistance(along, end, description.isCellCentred);
      const [conductances, values, fluxes] = [0, 1, 2].map(() => new Float64Array(cells.length));
      cells.forEach((cell, place) => {
        const k = kinds[cell] === TERMINAL ? 0 : valueAt(along.coefficient, cell);
        conductances[place] = areas[place] * wallConductance(side, place, distance, k);
        if (side.isDirichlet) values[place] = valueAt(side.value, place);
        else fluxes[place] = areas[place] * wallSource(side, place, distance, k);
      });
      return { axis, end, cells, conductances, values, fluxes };
    }),
  );
}

function checkApart({ cells, description, terminals }: Network): void {
  if (terminals.length < 2) return;
  const labels = new Float64Array(cells.size);
  for (const { label, cells } of terminals) for (const cell of cells) labels[cell] = label;
  description.axes.forEach(({ length, sides }, axis) => {
    for (const { label, cells: own } of terminals) {
      for (const cell of own) {
        if (sides && cells.indexAlong(axis, cell) === length - 1) continue;
        const other = labels[cells.neighbour(cell, axis, 1)];
        if (other === 0 || other === label) continue;
        throw new InputError(
          `The terminals ${label} and ${other} share a face at ${formatIndex(cell, cells)}, ` +
            'which would short them. Leave a cell between them, or give them one label.',
        );
      }
    }
  });
}

/** `purpose` completes the refusal of an operator that has no links. */
export function describeDiffusion(problem: Problem, purpose: string): Description {
  const description = describeProblem(problem);
  const { kind } = description.operator;
  if (kind === 'matrix' || kind === 'stencil' || kind === 'higher-order') {
    throw new InputError(
      `${purpose} needs the diffusion equation, and cannot be combined with "${kind === 'higher-order' ? 'order' : kind}".`,
    );
  }
  return description;
}

export function createNetwork(problem: Problem, purpose: string): Network {
  const description = describeDiffusion(problem, purpose);
  if (product(description.shape) > MAX_CELLS) {
    throw new InputError(
      `${purpose} holds whole arrays in one process, for at most ${MAX_CELLS} cells, and the grid is ${formatShape(description.shape)}.`,
    );
  }
  return networkOf(description, readTerminals(problem.terminals, description));
}

export function networkOf(description: Description, terminals: readonly Terminal[] = []): Network {
  const cells = new Cells(description);
  const kinds = kindsOf(description, cells.size, terminals);
  const network = {
    description,
    cells,
    volumes: cells.volumes(),
    kinds,
    terminals,
    links: description.axes.map((_, axis) => linksAlong(description, cells, kinds, axis)),
    diagonals: diagonalsOf(description, cells),
    sides: sideLinks(description, cells, kinds),
  };
  checkApart(network);
  return network;
}

/** The state that holds the given values, and 0 in every other cell. */
export function heldState({ description: { fixed }, kinds, terminals }: Network): Float64Array {
  const state = new Float64Array(kinds.length);
  for (let cell = 0; fixed && cell < state.length; cell++) {
    if (kinds[cell] === FIXED) state[cell] = valueAt(fixed.value, cell);
  }
  for (const { cells, value = 0 } of terminals) for (const cell of cells) state[cell] = value;
  return state;
}

/** Visits the links along an axis in runs: cells `from` up to `to`, each with the one `shift` further. */
export function forEachRunOfLinks(
  { cells, description }: Network,
  axis: number,
  visit: (from: number, to: number, shift: number, isSeam: boolean) => void,
): void {
  const [stride, { length, sides }] = [cells.strides[axis], description.axes[axis]];
  const span = (length - 1) * stride;
  for (let first = 0; first < cells.size; first += span + stride) {
    visit(first, first + span, stride, false);
    if (!sides) visit(first + span, first + span + stride, -span, true);
  }
}
