import { Addressing, type Place } from './addressing.js';
import type { Precision, Reduction, Triple } from '../ir/expression.js';
import type { Formula, Loops } from '../ir/kernel.js';
import { type Value, ValueTable } from './values.js';

/** Where a statement stores its value. */
export interface Target {
  readonly places: readonly Place[];
  readonly stored: Precision;
}

/** The versions of a body: the general one reads profiles, and the fast one takes them as constants. */
export type Versions = 'general' | 'fast' | 'both';

/** A loop nest with its values merged and its accesses turned into pointers. It suits any shape. */
export interface Program extends Omit<Loops, 'scalarOrder'> {
  /** The step of the column loop. The other steps are free until the kernel is bound. */
  readonly columnStep: number;
  readonly label: string;
  readonly lanes: number;
  readonly order: Triple;
  readonly addressing: Addressing;
  /** The values at any point: those of the targets, and then those of the reductions. */
  readonly general: readonly Value[] | null;
  /** The same away from the ends of the loops, where profiles are constants. */
  readonly fast: readonly Value[] | null;
  readonly targets: readonly Target[];
  readonly reductions: readonly Reduction[];
}

export function lower(
  formula: Formula,
  loops: Loops,
  columnStep: number,
  versions: Versions,
): Program {
  const { label, reductions } = formula;
  const { precision, scalarOrder, runsOnce } = loops;
  const lanes = scalarOrder ? 1 : precision === 'f32' ? 4 : 2;
  const order = scalarOrder ?? [0, 1, 2];
  const addressing = new Addressing(formula, lanes, columnStep);
  const stores = formula.statements.filter((own) => own.kind === 'store');
  const statements = [...stores, ...formula.statements.filter((own) => own.kind !== 'store')];
  const valuesOf = (awayFromEnds: boolean): Value[] => {
    const table = new ValueTable(addressing, order, awayFromEnds);
    return statements.map(({ value }) => table.lower(value));
  };
  const general = versions === 'fast' ? null : valuesOf(false);
  const fast = versions === 'general' ? null : valuesOf(true);
  const targets = stores.map(({ slot, index }): Target => {
    if (slot.precision === 'f64' && precision === 'f32')
      throw new Error('A float32 kernel cannot store float64.');
    return { places: addressing.places(slot, index), stored: slot.precision };
  });
  if (lanes === 1 && reductions.length > 0) throw new Error('A scalar kernel cannot sum.');
  return {
    label,
    precision,
    runsOnce,
    columnStep,
    lanes,
    order,
    addressing,
    general,
    fast,
    targets,
    reductions,
  };
}
