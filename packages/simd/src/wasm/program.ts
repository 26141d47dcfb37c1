import { Addressing } from './addressing.js';
import type { Precision, Triple } from '../ir/expression.js';
import type { Formula, Loops } from '../ir/kernel.js';
import type { Place } from './lanes.js';
import { type Value, ValueTable } from './values.js';

/** What one statement does with its value: store it at these places, or add it to a total. */
export type Target = { readonly places: readonly Place[]; readonly stored: Precision } | null;

/** A loop nest with its values merged and its accesses turned into pointers. It suits any shape. */
export interface Program extends Omit<Loops, 'scalarOrder'> {
  /** The step of the column loop. The other steps are free until the kernel is bound. */
  readonly columnStep: number;
  readonly label: string;
  readonly lanes: number;
  readonly order: Triple;
  readonly addressing: Addressing;
  /** Operands come before their users. */
  readonly values: readonly Value[];
  /** Per statement, its value at any point. */
  readonly general: readonly Value[];
  /** The same away from the ends of the loops, where profiles are constants. */
  readonly fast: readonly Value[] | null;
  readonly targets: readonly Target[];
  readonly totals: number;
}

// Past this size a second copy of the body no longer pays.
const MAX_VALUES_TO_COPY = 400;

export function lower(formula: Formula, loops: Loops, columnStep: number): Program {
  const { label, statements: body } = formula;
  const { precision, scalarOrder, runsOnce } = loops;
  const lanes = scalarOrder ? 1 : precision === 'f32' ? 4 : 2;
  const order = scalarOrder ?? [0, 1, 2];
  const addressing = new Addressing(formula, lanes, columnStep);
  const table = new ValueTable(addressing, order);
  const { values } = table;
  const expressions = body.map(({ value }) => value);
  const general = table.lower(expressions, false);
  const hasFastLoop = lanes > 1 && !runsOnce && values.length <= MAX_VALUES_TO_COPY;
  const fast = hasFastLoop ? table.lower(expressions, true) : null;
  const targets = body.map((statement): Target => {
    if (statement.kind === 'total') return null;
    const { slot, index } = statement;
    if (slot.precision === 'f64' && precision === 'f32')
      throw new Error('A float32 kernel cannot store float64.');
    return { places: addressing.places(slot, index), stored: slot.precision };
  });
  const totals = targets.filter((target) => target === null).length;
  if (lanes === 1 && totals > 0) throw new Error('A scalar kernel cannot sum.');
  return {
    label,
    precision,
    columnStep,
    runsOnce,
    lanes,
    order,
    addressing,
    values,
    general,
    fast,
    targets,
    totals,
  };
}
