import type { Expression, Precision, Slot, Statement, Triple } from './expression.js';
import { layoutsOf, structureOf, withSlots } from './structure.js';
import type { View } from './view.js';

/** How a body uses one field: the least and the greatest offset of its loads, and whether it stores. */
export interface Use {
  readonly slot: number;
  readonly reads: { readonly low: Triple; readonly high: Triple } | null;
  readonly isWritten: boolean;
}

/** The body of a loop nest. It knows no shape and no address, so it serves every level and problem. */
export interface Formula {
  readonly label: string;
  readonly slots: readonly Slot[];
  /** Per slot, the first one that is laid out like it. */
  readonly layouts: readonly number[];
  readonly statements: readonly Statement[];
  /** Of the slots that vary along all three loops. */
  readonly uses: readonly Use[];
}

/** A formula, and the view that fills each of its slots. */
export interface Kernel {
  readonly formula: Formula;
  readonly views: readonly View[];
}

/** How a formula's loops run, apart from their ranges. */
export interface Loops {
  /** The precision of the arithmetic. */
  readonly precision: Precision;
  /** For recurrences along a row: one point at a time, with the loops nested in this order. */
  readonly scalarOrder?: Triple;
  /** Set for a kernel of the set-up, whose code should be quick to compile more than to run. */
  readonly runsOnce?: boolean;
}

function usesOf(slots: readonly Slot[], statements: readonly Statement[]): Use[] {
  const reads = new Map<Slot, { low: [number, number, number]; high: [number, number, number] }>();
  const seen = new Set<Expression>();
  const visit = (expression: Expression): void => {
    if (expression.kind === 'constant') return;
    if (expression.kind === 'load') {
      const { slot, index } = expression;
      if (slot.varies.length < 3) return;
      const known = reads.get(slot);
      if (!known) return void reads.set(slot, { low: [...index.offset], high: [...index.offset] });
      for (let loop = 0; loop < 3; loop++) {
        known.low[loop] = Math.min(known.low[loop], index.offset[loop]);
        known.high[loop] = Math.max(known.high[loop], index.offset[loop]);
      }
    } else if (!seen.has(expression)) {
      seen.add(expression);
      if (expression.kind === 'abs') return visit(expression.operand);
      visit(expression.left);
      visit(expression.right);
    }
  };
  const written = new Set<Slot>();
  for (const statement of statements) {
    visit(statement.value);
    if (statement.kind === 'store') written.add(statement.slot);
  }
  return slots.flatMap((slot, number) =>
    slot.varies.length === 3 && (reads.has(slot) || written.has(slot))
      ? { slot: number, reads: reads.get(slot) ?? null, isWritten: written.has(slot) }
      : [],
  );
}

const MAX_FORMULAS_PER_KERNEL = 500;

/**
 * Turns a body into a function that describes kernels. Call it at the top of a module: `body` runs once
 * for each structure of its inputs, on slots in place of their views, and must use nothing else.
 *
 * @example
 * const copy = defineKernel('copy', ({ to, from }: Record<'to' | 'from', View>) => [store(to, load(from))]);
 */
export function defineKernel<Inputs extends object>(
  label: string,
  body: (inputs: Inputs) => readonly Statement[],
): (inputs: Inputs) => Kernel {
  const formulas = new Map<string, Formula>();
  return (inputs) => {
    const { text, views } = structureOf(inputs);
    let formula = formulas.get(text);
    if (!formula) {
      const slots = views.map(({ precision, varies, usualValue }) => ({
        precision,
        varies,
        usualValue,
      }));
      const statements = body(withSlots(inputs, new Map(views.map((view, k) => [view, slots[k]]))));
      const uses = usesOf(slots, statements);
      formula = { label, slots, layouts: layoutsOf(views), statements, uses };
      if (formulas.size >= MAX_FORMULAS_PER_KERNEL) formulas.clear();
      formulas.set(text, formula);
    }
    return { formula, views };
  };
}
