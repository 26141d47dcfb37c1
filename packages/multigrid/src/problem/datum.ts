import { combine, type Ranks } from '@anisogrid/simd/internal';
import type { Field } from '../types.js';
import type { Side } from './boundary.js';
import { valueAt } from './checks.js';
import type { Description } from './describe.js';
import { checkedExtremesOf, nonzerosOf } from './extremes.js';

const lengthOf = (...fields: Field[]): number =>
  Math.max(...fields.map((field) => (typeof field === 'number' ? 1 : field.length)));

/** The held value of least magnitude, the positive one first; Infinity if nothing is held. */
function leastHeldValue(description: Description, ranks: Ranks): number {
  const { axes, fixed } = description;
  let least = Infinity;
  const consider = (value: number): void => {
    if (Math.abs(value) < Math.abs(least) || (value > 0 && value === -least)) least = value;
  };
  for (const { isDirichlet, alpha, value } of axes.flatMap(({ sides }) => sides ?? [])) {
    for (let k = lengthOf(alpha, value) - 1; k >= 0 && least !== 0; k--)
      consider(valueAt(value, k) / (isDirichlet ? 1 : valueAt(alpha, k)));
  }
  if (fixed && least !== 0)
    for (const cell of fixedCells(description)) consider(valueAt(fixed.value, cell));
  for (const [value] of ranks.gather([least])) consider(value);
  return least;
}

function lowered(side: Side, datum: number): Side {
  const { isDirichlet, alpha, value } = side;
  const at = (k: number): number =>
    valueAt(value, k) - datum * (isDirichlet ? 1 : valueAt(alpha, k));
  const isUniform = typeof value === 'number' && typeof alpha === 'number';
  return {
    ...side,
    value: isUniform ? at(0) : new Float64Array(lengthOf(alpha, value)).map((_, k) => at(k)),
  };
}

/** The fixed cells, or one that stands for all if they have one value. */
function fixedCells({ fixed }: Description): readonly number[] {
  if (!fixed || fixed.where === 0) return [];
  const { where, value } = fixed;
  if (typeof where !== 'number')
    return nonzerosOf(where).slice(0, typeof value === 'number' ? 1 : undefined);
  return Array.from({ length: lengthOf(value) }, (_, cell) => cell);
}

function loweredField(field: Field, cells: readonly number[], datum: number): Field {
  if (typeof field === 'number') return field - datum;
  const values = new Float64Array(field.length);
  for (const cell of cells) values[cell] = field[cell] - datum;
  return values;
}

/** Whether adding the datum again gives back each fixed value to the last bit. */
const keepsValues = (field: Field, cells: readonly number[], datum: number): boolean =>
  cells.every((cell) => valueAt(field, cell) - datum + datum === valueAt(field, cell));

/** How the level of u is held. */
export interface Footing {
  /** The unknown is u less this, where it does not float. */
  readonly datum: number;
  /** Set if there is no reaction and no fixed cell. */
  readonly exchangesOnlyAtSides: boolean;
}

/**
 * The problem for u less one of its held values. Sides at 301 and 300 then give the very iterates of
 * sides at 1 and 0: no digit is spent on what they have in common. A reaction holds u at 0 already.
 */
export function aboveDatum(
  given: Description,
  ranks: Ranks,
  mayMove: boolean,
): { description: Description; footing: Footing } {
  const { reaction, fixed } = given;
  const onAnyRank = (holds: boolean): boolean => combine(ranks, [Number(holds)])[0] > 0;
  const reacts = onAnyRank(checkedExtremesOf(reaction).most > 0);
  const exchangesOnlyAtSides = !reacts && !fixed;
  const datum = mayMove && !reacts ? leastHeldValue(given, ranks) : 0;
  const cells = datum === 0 ? [] : fixedCells(given);
  if (
    datum === 0 ||
    !(Math.abs(datum) < 1e150) ||
    onAnyRank(!keepsValues(fixed?.value ?? 0, cells, datum))
  )
    return { description: given, footing: { datum: 0, exchangesOnlyAtSides } };
  const description = {
    ...given,
    axes: given.axes.map(({ sides, ...axis }) => ({
      ...axis,
      sides: sides && ([lowered(sides[0], datum), lowered(sides[1], datum)] as const),
    })),
    fixed: fixed && { ...fixed, value: loweredField(fixed.value, cells, datum) },
  };
  return { description, footing: { datum, exchangesOnlyAtSides } };
}
