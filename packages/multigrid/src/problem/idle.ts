// Input that could act only where there is nothing to act on. It was surely meant otherwise.
import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { combine, type Ranks } from '@anisogrid/simd/internal';
import type { Field } from '../field.js';
import { valueAt } from './checks.js';
import { type Description, isClosedCell, isFreeCell, isInTerminal } from './description.js';
import { extremesOf } from './extremes.js';

/** Whether any of these fields is not 0 somewhere, on any rank. */
export const isAnyNonzero = (fields: readonly Field[], ranks: Ranks): boolean =>
  combine(ranks, [
    fields.map(extremesOf).filter(({ least, most }) => least < 0 || most > 0).length,
  ])[0] > 0;

/** Whether fields of `size` values are not 0 somewhere, but are 0 in each place where they would act. */
function isIdle(
  fields: readonly Field[],
  size: number,
  acts: (place: number) => boolean,
  ranks: Ranks,
): boolean {
  let isGiven = false;
  const isOfUse = fields.some((field) => {
    for (let place = 0; field !== 0 && place < size; place++) {
      if (valueAt(field, place) === 0) continue;
      if (acts(place)) return true;
      isGiven = true;
    }
    return false;
  });
  const [anyGiven, anyOfUse] = combine(ranks, [isGiven, isOfUse].map(Number));
  return anyGiven > 0 && anyOfUse === 0;
}

/** Refuses a density, such as f, that is 0 at every unknown and not 0 elsewhere. */
export function refuseIdleDensity(
  description: Description,
  name: string,
  field: Field,
  ranks: Ranks,
): void {
  const { region, fixed } = description;
  if (!isIdle([field], product(region.shape), (cell) => isFreeCell(description, cell), ranks))
    return;
  const places = [
    'closed cells, whose coefficient is 0',
    ...(fixed ? ['fixed cells'] : []),
    ...(description.terminals ? ['terminals, which take a rate in terminals.totals'] : []),
  ];
  throw new InputError(`${name} would have no effect: it lies only in ${places.join(', or in ')}.`);
}

/** The sides that have a film or a flux, and whether it meets no cell that could take it. */
function drivenSides(
  description: Description,
  ranks: Ranks,
): { axis: number; end: number; isFilm: boolean; idles: boolean }[] {
  const { axes, region } = description;
  return axes.flatMap(({ sides, coefficient, length }, axis) =>
    (sides ?? []).flatMap(({ isDirichlet, alpha, value }, end) => {
      if (isDirichlet || !isAnyNonzero([alpha, value], ranks)) return [];
      const [stride, own] = [product(region.shape.slice(axis + 1)), region.shape[axis]];
      const layer = end * (length - 1) - (axis === 0 ? (region.firstIndex ?? 0) : 0);
      const conducts = (place: number): boolean => {
        const cell = (Math.floor(place / stride) * own + layer) * stride + (place % stride);
        return valueAt(coefficient, cell) > 0 && !isInTerminal(description, cell);
      };
      const size = layer >= 0 && layer < own ? product(region.shape) / own : 0;
      const idles = isIdle([alpha, value], size, conducts, ranks);
      return { axis, end, isFilm: isAnyNonzero([alpha], ranks), idles };
    }),
  );
}

/**
 * A flux that enters no cell is lost, and films that miss a shape were meant for its surface. But a
 * porous sample among films may happen to be closed on one side. Returns warnings of such sides.
 */
function checkSides(description: Description, ranks: Ranks): string[] {
  const { surface, terminals } = description;
  const sides = drivenSides(description, ranks);
  const idle = sides.filter(({ idles }) => idles);
  const isAmongFilms = !surface && sides.some(({ isFilm, idles }) => isFilm && !idles);
  return idle.map(({ axis, end, isFilm }) => {
    const message =
      `The ${end ? 'high' : 'low'} side of axis ${axis} touches only closed cells${terminals ? ' or terminals' : ''}, ` +
      'so its condition can have no effect. Make it neumann. For a condition on the faces between open and closed cells, use surface.';
    if (isFilm && isAmongFilms && idle.length === 1) return message;
    throw new InputError(message);
  });
}

/** All but f, which comes with each solve, and the surface, which the links show. Returns warnings. */
export function refuseIdleInput(description: Description, ranks: Ranks): string[] {
  const { operator, region, reaction, storage, exchanges } = description;
  if (operator.kind !== 'field') return [];
  const size = product(region.shape);
  const isOpen = (cell: number): boolean => !isClosedCell(description, cell);
  // A number speaks of whatever cells there are.
  for (const [name, field] of Object.entries({ reaction, 'transient.storage': storage?.capacity }))
    if (typeof field === 'object') refuseIdleDensity(description, name, field, ranks);
  // Held cells may be given the values that they hold.
  const isKept = (cell: number): boolean => isOpen(cell) || isInTerminal(description, cell);
  if (typeof storage?.initial === 'object' && isIdle([storage.initial], size, isKept, ranks))
    throw new InputError(
      'transient.initial would have no effect: it lies only in closed cells, whose coefficient is 0.',
    );
  const exchangesIn = (cell: number): boolean => isOpen(cell) && !isInTerminal(description, cell);
  for (const { name, conductance } of exchanges ?? [])
    if (isIdle([conductance], size, exchangesIn, ranks))
      throw new InputError(
        `The exchange ${JSON.stringify(name)} lies only in closed cells or terminals, where it would have no effect.`,
      );
  return checkSides(description, ranks);
}
