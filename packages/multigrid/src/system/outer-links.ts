// Every list of links whose far ends hold given values: sides, the surface, exchanges and sources.
import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { combine, type Ranks, type Triple } from '@anisogrid/simd/internal';
import type { Field } from '../field.js';
import { valueAt } from '../problem/checks.js';
import type { Description } from '../problem/description.js';
import { extremesOf, nonzerosOf } from '../problem/extremes.js';
import { isAnyNonzero } from '../problem/idle.js';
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

function checkSurface({ surface }: Description, lists: readonly Links[], ranks: Ranks): void {
  if (!surface?.isDirichlet && !(surface && isAnyNonzero([surface.alpha, surface.value], ranks)))
    return;
  const fields = lists.flatMap(({ conductances, fluxes }) => [conductances, fluxes]);
  if (isAnyNonzero(fields, ranks)) return;
  throw new InputError(
    'surface would have no effect: it meets no open cell beside a closed one, whose coefficient is 0. ' +
      'Its arrays are read at the open cells. For the sides of the grid, use boundary.',
  );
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
  return (description.exchanges ?? []).map(({ conductance, value }, index) => {
    const cells = nonzerosOf(conductance, product(frame.region.shape));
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
  const onSurface = surface.flatMap((faces) => surfaceLinks(description, frame, scale, faces));
  checkSurface(description, onSurface, frame.grid.ranks);
  return [
    ...sideLinks(description, frame, scale),
    ...mixedSideLinks(description, frame, scale),
    ...onSurface,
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
