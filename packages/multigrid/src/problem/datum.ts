import { combine, type Ranks } from '@anisogrid/grid/internal';
import type { Field } from '../types.js';
import type { Side } from './boundary.js';
import { valueAt } from './checks.js';
import type { Description } from './describe.js';

const lengthOf = (...fields: Field[]): number =>
  Math.max(...fields.map((field) => (typeof field === 'number' ? 1 : field.length)));

/** The held value of least magnitude, the positive one first; Infinity if nothing is held. */
function leastHeldValue({ axes, fixed }: Description, ranks: Ranks): number {
  let least = Infinity;
  const consider = (value: number): void => {
    if (Math.abs(value) < Math.abs(least) || (value > 0 && value === -least)) least = value;
  };
  for (const { isDirichlet, alpha, value } of axes.flatMap(({ sides }) => sides ?? [])) {
    for (let k = lengthOf(alpha, value) - 1; k >= 0 && least !== 0; k--)
      consider(valueAt(value, k) / (isDirichlet ? 1 : valueAt(alpha, k)));
  }
  if (fixed) {
    for (let k = lengthOf(fixed.where, fixed.value) - 1; k >= 0 && least !== 0; k--)
      if (valueAt(fixed.where, k) !== 0) consider(valueAt(fixed.value, k));
  }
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

function loweredField(field: Field, datum: number): Field {
  if (typeof field === 'number') return field - datum;
  return new Float64Array(field.length).map((_, k) => field[k] - datum);
}

/** Whether adding the datum again gives back each fixed value to the last bit. */
function keepsFixedValues({ fixed }: Description, datum: number): boolean {
  for (let k = fixed ? lengthOf(fixed.where, fixed.value) - 1 : -1; fixed && k >= 0; k--) {
    const value = valueAt(fixed.value, k);
    if (valueAt(fixed.where, k) !== 0 && value - datum + datum !== value) return false;
  }
  return true;
}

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
  const reacts = onAnyRank(
    typeof reaction === 'number' ? reaction > 0 : reaction.some((value) => value > 0),
  );
  const exchangesOnlyAtSides = !reacts && !fixed;
  const datum = mayMove && !reacts ? leastHeldValue(given, ranks) : 0;
  if (datum === 0 || !(Math.abs(datum) < 1e150) || onAnyRank(!keepsFixedValues(given, datum)))
    return { description: given, footing: { datum: 0, exchangesOnlyAtSides } };
  const description = {
    ...given,
    axes: given.axes.map(({ sides, ...axis }) => ({
      ...axis,
      sides: sides && ([lowered(sides[0], datum), lowered(sides[1], datum)] as const),
    })),
    fixed: fixed && { ...fixed, value: loweredField(fixed.value, datum) },
  };
  return { description, footing: { datum, exchangesOnlyAtSides } };
}
