// Every list of links whose far ends hold given values: sides, the surface, exchanges and sources.
import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { combine, type Ranks, type Triple } from '@anisogrid/simd/internal';
import type { Field } from '../field.js';
import { valueAt } from '../problem/checks.js';
import { isClosedCell } from '../problem/conflicts.js';
import type { Description } from '../problem/description.js';
import { extremesOf, nonzerosOf } from '../problem/extremes.js';
import { Frame, type Layout } from './frame.js';
import { axesInMemory, widthsInMemory } from './geometry.js';
import { type OuterLink, outerLink } from './link.js';
import { ACCOUNTS, exchangeAccount, feeds, type Links } from './links.js';
import { mixedSideLinks } from './tensor/mixed-terms.js';
import { linksToCondition, sideLinks } from './sides/sides.js';

/** The faces between open and closed cells that look one way. */
export interface SurfaceFaces {
  readonly offset: Triple;
  readonly points: Int32Array;
}

function surfaceLinks(
  description: Description,
  frame: Frame,
  scale: number,
  { offset, points }: SurfaceFaces,
): Links[] {
  const { surface } = description;
  const axis = offset.findIndex((step) => step !== 0);
  const along = axesInMemory(description, frame.order)[axis];
  if (!surface || !along) return [];
  const widths = widthsInMemory(description, frame.order);
  const areas = Float64Array.from(points, (point) =>
    frame
      .indicesOf(point)
      .reduce((area, index, other) => (other === axis ? area : area * widths[other][index]), scale),
  );
  const linkAt = (link: number): OuterLink => {
    const indices = frame.indicesOf(points[link]);
    const cell = frame.position(...indices);
    const distance = valueAt(along.spacing, indices[axis]) / 2;
    return outerLink(surface, cell, distance, valueAt(along.coefficient, cell));
  };
  const fields = linksToCondition(points.length, areas, linkAt, false);
  return [{ account: ACCOUNTS.surface, points, offset, ...fields }];
}

/** A field's values in some cells, times a factor. */
export function valuesIn(field: Field, cells: ArrayLike<number>, factor = 1): Field {
  if (typeof field === 'number') return factor * field;
  const values = new Float64Array(cells.length);
  for (let k = 0; k < cells.length; k++) values[k] = factor * field[cells[k]];
  return values;
}

export function pointsOf(frame: Layout, cells: ArrayLike<number>): Int32Array {
  const points = new Int32Array(cells.length);
  for (let k = 0; k < cells.length; k++) points[k] = frame.pointOf(cells[k]);
  return points;
}

function exchangeLinks(description: Description, frame: Frame, scale: number): Links[] {
  return (description.exchanges ?? []).map(({ name, conductance, value }, index) => {
    const cells = nonzerosOf(conductance, product(frame.region.shape));
    const inTerminals = new Set(description.terminals?.flatMap((terminal) => [...terminal.cells]));
    const isOpen = cells.some((cell) => !isClosedCell(description, cell) && !inTerminals.has(cell));
    const [count, open] = combine(frame.grid.ranks, [cells.length, Number(isOpen)]);
    if (count > 0 && open === 0)
      throw new InputError(
        `The exchange ${JSON.stringify(name)} lies only in closed cells or terminals, where it would have no effect.`,
      );
    return {
      account: exchangeAccount(description, index),
      points: pointsOf(frame, cells),
      conductances: valuesIn(conductance, cells, scale),
      values: valuesIn(value, cells),
      fluxes: 0,
    };
  });
}

/** A point source is a link with a flux and no conductance. */
export function sourceLinks({ sources }: Description, frame: Layout, scale: number): Links[] {
  if (!sources) return [];
  const points = Int32Array.from(sources, ({ cell }) => frame.pointOf(cell));
  const fluxes = sources.map(({ rate }) => scale * rate);
  return [{ account: ACCOUNTS.sources, points, conductances: 0, values: 0, fluxes }];
}

export function outerLinks(
  description: Description,
  frame: Frame,
  scale: number,
  surface: readonly SurfaceFaces[] = [],
): Links[] {
  return [
    ...sideLinks(description, frame, scale),
    ...mixedSideLinks(description, frame, scale),
    ...surface.flatMap((faces) => surfaceLinks(description, frame, scale, faces)),
    ...exchangeLinks(description, frame, scale),
    ...sourceLinks(description, frame, scale),
  ];
}

/** The least conductance above 0 and the greatest, in these lists on all ranks. */
export function rangeOfLinks(lists: readonly Links[], ranks: Ranks): [least: number, most: number] {
  const extremes = lists.filter(feeds).map(({ conductances }) => extremesOf(conductances));
  const least = Math.min(...extremes.map(({ leastNonzero }) => Math.abs(leastNonzero)));
  const most = Math.max(0, ...extremes.map(({ most }) => most));
  const [negated, largest] = combine(ranks, [-least, most], Math.max);
  return [-negated, largest];
}
