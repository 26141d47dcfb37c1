import type { Box, Range, Triple } from '@anisogrid/simd/internal';
import type { Grid } from '../layout/grid.js';
import { AXES, boxOf, lattice, perAxis } from '../layout/lattice.js';
import { radiusOf, type Stencil } from './stencil.js';

/** Points of which no two are coupled. */
export interface Colour {
  /** Some may be empty, so that every rank has the same colours. */
  readonly boxes: Box[];
  /** Colours of one group lie in slices that are not coupled to each other. */
  readonly group: number | null;
}

interface IndexClass {
  readonly range: Range;
  readonly phase: number;
  readonly isLeftOver: boolean;
}

/** The indices of an axis by remainder. Where a periodic axis does not divide, the rest stand alone. */
function indexClasses(grid: Grid, axis: number, period: number): IndexClass[] {
  const length = grid.shape[axis];
  const [from, to] = grid.extent(axis);
  const regular = grid.periodic[axis] ? length - (length % period) : length;
  const classes: IndexClass[] = [];
  for (let phase = 0; phase < Math.min(period, regular); phase++) {
    const range = lattice(from, Math.min(to, regular), period, phase);
    classes.push({ range, phase, isLeftOver: false });
  }
  for (let index = regular; index < length; index++) {
    const range = lattice(Math.max(from, index), Math.min(to, index + 1), period, index);
    classes.push({ range, phase: index % period, isLeftOver: true });
  }
  return classes;
}

/**
 * Red and black where two colours suffice. Otherwise a colour for each remainder of the index
 * modulo the radius plus one, in row-major order.
 */
export function colour(grid: Grid, offsets: readonly Triple[]): Colour[] {
  const radius = radiusOf(offsets.map((offset) => ({ offset })));
  const periods = perAxis((axis) => radius[axis] + 1);
  const isRedBlack =
    Math.max(...radius) <= 1 && offsets.every(([a, b, c]) => (a + b + c) % 2 !== 0);
  const [slices, rows, columns] = AXES.map((axis) => indexClasses(grid, axis, periods[axis]));

  const colours = new Map<number, Colour>();
  slices.forEach((slice, sliceClass) => {
    for (const row of rows) {
      for (const column of columns) {
        const classes = [slice, row, column];
        const parity = (slice.phase + row.phase + column.phase) % 2;
        const leftOver = classes.reduce((bits, { isLeftOver }) => 2 * bits + Number(isLeftOver), 0);
        const key = isRedBlack ? 8 * parity + leftOver : colours.size;
        if (!colours.has(key))
          colours.set(key, { boxes: [], group: isRedBlack ? null : sliceClass });
        colours.get(key)?.boxes.push(boxOf((axis) => classes[axis].range));
      }
    }
  });
  return [...colours].sort(([a], [b]) => a - b).map(([, found]) => found);
}

const coloursByStencil = new WeakMap<Stencil, readonly Colour[]>();

/** The colours of a stencil's points, which all its sweeps share. */
export function coloursOf(stencil: Stencil): readonly Colour[] {
  const colours =
    coloursByStencil.get(stencil) ??
    colour(
      stencil.grid,
      stencil.couplings.map(({ offset }) => offset),
    );
  coloursByStencil.set(stencil, colours);
  return colours;
}

/** The red points, if red and black are all the colours that a stencil needs. */
export function redBoxes(stencil: Stencil): Box[] | null {
  const colours = coloursOf(stencil);
  const isRedBlack = colours.length === 2 && colours[0].group === null;
  return isRedBlack ? colours[0].boxes : null;
}
