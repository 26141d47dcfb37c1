import { Addressing, type Place } from './addressing.js';
import { type Storage, storageOf } from '../ir/expression.js';
import type { Formula, Loops } from '../ir/kernel.js';
import { type Value, ValueTable } from './values.js';

/** Where a statement stores its value. */
export interface Target {
  readonly places: readonly Place[];
  readonly stored: Storage;
  /** Set if its bytes are the last of a float32's bits. */
  readonly counts?: boolean;
}

/** The versions of a body: the general one reads profiles, and the fast one takes them as constants. */
export type Versions = 'general' | 'fast' | 'both';

/** A loop nest with its values merged and its accesses turned into pointers. It suits any shape. */
export interface Program {
  readonly formula: Formula;
  readonly loops: Loops;
  readonly addressing: Addressing;
  /** The values at any point: those of the targets, and then those of the reductions. */
  readonly general: readonly Value[] | null;
  /** The same within the uniform interiors. */
  readonly fast: readonly Value[] | null;
  readonly targets: readonly Target[];
}

export function lower(
  formula: Formula,
  loops: Loops,
  columnStep: number,
  versions: Versions,
): Program {
  const { precision, scalarOrder } = loops;
  const lanes = scalarOrder ? 1 : precision === 'f32' ? 4 : 2;
  const addressing = new Addressing(formula, lanes, columnStep);
  const stores = formula.statements.filter((own) => own.kind === 'store');
  const statements = [...stores, ...formula.statements.filter((own) => own.kind !== 'store')];
  const valuesOf = (awayFromEnds: boolean): Value[] => {
    const table = new ValueTable(addressing, scalarOrder ?? [0, 1, 2], awayFromEnds);
    return statements.map(({ value }) => table.lower(value));
  };
  const general = versions === 'fast' ? null : valuesOf(false);
  const fast = versions === 'general' ? null : valuesOf(true);
  const targets = stores.map(({ slot, index }): Target => {
    if (slot.isCoded) throw new Error('Codes can only be read.');
    if (slot.precision === 'f64' && precision === 'f32')
      throw new Error('A float32 kernel cannot store float64.');
    return { places: addressing.places(slot, index), stored: storageOf(slot), counts: slot.counts };
  });
  if (lanes === 1 && formula.reductions.length > 0) throw new Error('A scalar kernel cannot sum.');
  return { formula, loops, addressing, general, fast, targets };
}
