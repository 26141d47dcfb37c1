// Keys that are each well formed, but would be dropped or overruled by one another.
import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { formatIndex, valueAt } from './checks.js';
import { type Description, isClosedCell, isInTerminal } from './description.js';

function checkTerminals({ terminals, isCellCentred, operator, fixed, region }: Description): void {
  if (!terminals || operator.kind !== 'field') return;
  if (!isCellCentred) throw new InputError('terminals need "centering": "cell".');
  if (operator.tensor)
    throw new InputError('terminals cannot be combined with a tensor, whose links cross corners.');
  for (const { label, cells } of fixed ? terminals : []) {
    const both = cells.find((cell) => valueAt(fixed?.where ?? 0, cell) !== 0);
    if (both !== undefined)
      throw new InputError(
        `The cell ${formatIndex(both, region)} is both fixed and a part of the terminal ${label}.`,
      );
  }
}

function checkFixed(description: Description): void {
  const closed = description.fixed?.cells.find((cell) => isClosedCell(description, cell));
  if (closed === undefined) return;
  throw new InputError(
    `The fixed cell at ${formatIndex(closed, description.region)} has the coefficient 0, so it is closed and its value would have no effect. ` +
      'Leave closed cells out of fixed.where, or use terminals for an electrode or a well that conducts whatever its coefficient.',
  );
}

function checkSources(description: Description): void {
  const { sources, fixed } = description;
  for (const { name, cell } of sources ?? []) {
    if (isInTerminal(description, cell))
      throw new InputError(`${name} lies in a terminal. Give that its rate in terminals.totals.`);
    if (isClosedCell(description, cell))
      throw new InputError(`${name} lies in a closed cell, whose coefficient is 0.`);
    if (fixed && valueAt(fixed.where, cell) !== 0)
      throw new InputError(`${name} lies in a fixed cell, where it would have no effect.`);
  }
}

function checkProbes(description: Description): void {
  for (const { name, cell } of description.probes ?? []) {
    if (cell >= 0 && isClosedCell(description, cell) && !isInTerminal(description, cell))
      throw new InputError(`${name} lies in a closed cell, whose coefficient is 0.`);
  }
}

export function refuseConflicts(description: Description): void {
  checkTerminals(description);
  checkFixed(description);
  checkSources(description);
  checkProbes(description);
}

/** No link joins a terminal to a side. That is worth saying where the side would have driven a flow. */
export function touchingTerminals({ terminals, axes, shape, region }: Description): string[] {
  return (terminals ?? []).flatMap(({ label, value, total, cells }) => {
    for (const [axis, { sides, length }] of (value ?? total) === undefined ? [] : axes.entries()) {
      const stride = product(shape.slice(axis + 1));
      for (const [end, side] of (sides ?? []).entries()) {
        const cell = cells.find((own) => {
          const index = Math.floor(own / stride) + (axis === 0 ? (region.firstIndex ?? 0) : 0);
          if (index % length !== end * (length - 1)) return false;
          const place = Math.floor(own / (stride * length)) * stride + (own % stride);
          const [given, alpha] = [
            valueAt(side.value, place),
            side.isDirichlet ? 1 : valueAt(side.alpha, place),
          ];
          return alpha === 0 ? given !== 0 : value === undefined || given !== alpha * value;
        });
        if (cell === undefined) continue;
        return (
          `The terminal ${label} touches the ${end ? 'high' : 'low'} side of axis ${axis} at ${formatIndex(cell, region)}. ` +
          "Nothing flows between the two, whatever the side's condition. If the sides should be sealed, make them neumann."
        );
      }
    }
    return [];
  });
}
