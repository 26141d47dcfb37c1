import type {
  Expression,
  Index,
  Precision,
  Reduction,
  Slot,
  Statement,
  Triple,
} from './expression.js';
import { layoutsOf, structureOf, withSlots } from './structure.js';
import type { View } from './view.js';

/** How a body uses one field: the least and the greatest offset of its loads, and whether it stores. */
export interface Use {
  readonly slot: number;
  readonly reads: { readonly low: Triple; readonly high: Triple } | null;
  readonly isWritten: boolean;
}

/** The elements scale · i + low to scale · i + high of a profile or plateau, where i is the index of one loop. */
export interface ProfileRead {
  readonly slot: number;
  readonly loop: number;
  readonly scale: number;
  low: number;
  high: number;
}

/** The body of a loop nest. It knows no shape and no address, so it serves every level and problem. */
export interface Formula {
  readonly label: string;
  readonly slots: readonly Slot[];
  /** Per slot, the first one that is laid out like it. */
  readonly layouts: readonly number[];
  readonly statements: readonly Statement[];
  /** Of the statements that store nothing. */
  readonly reductions: readonly Reduction[];
  /** Of the slots that vary along all three loops. */
  readonly uses: readonly Use[];
  readonly profileReads: readonly Readonly<ProfileRead>[];
  /** How many operations it has, before equal ones are merged. */
  readonly size: number;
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

function survey(
  slots: readonly Slot[],
  statements: readonly Statement[],
): Pick<Formula, 'uses' | 'profileReads' | 'size'> {
  const reads = new Map<Slot, { low: [number, number, number]; high: [number, number, number] }>();
  const profileReads: ProfileRead[] = [];
  const lastReads = new Map<Slot, ProfileRead>();
  const seen = new Set<Expression>();

  const readField = (slot: Slot, offset: Triple): void => {
    const known = reads.get(slot);
    if (!known) return void reads.set(slot, { low: [...offset], high: [...offset] });
    for (let loop = 0; loop < 3; loop++) {
      if (offset[loop] < known.low[loop]) known.low[loop] = offset[loop];
      if (offset[loop] > known.high[loop]) known.high[loop] = offset[loop];
    }
  };
  const readProfile = (slot: Slot, index: Index): void => {
    const loop = slot.varies[0];
    const scale = index.scale[loop];
    const offset = index.offset[loop];
    const known = lastReads.get(slot);
    if (known?.scale !== scale) {
      const read = { slot: slots.indexOf(slot), loop, scale, low: offset, high: offset };
      profileReads.push(read);
      lastReads.set(slot, read);
    } else if (offset < known.low) known.low = offset;
    else if (offset > known.high) known.high = offset;
  };
  const readPlateau = (slot: Slot, { scale, offset }: Index): void =>
    offset.forEach((at, loop) =>
      profileReads.push({ slot: slots.indexOf(slot), loop, scale: scale[loop], low: at, high: at }),
    );
  const visit = (expression: Expression): void => {
    if (expression.kind === 'constant') return;
    if (expression.kind === 'load') {
      const { slot, index } = expression;
      if (slot.isPlateau) readPlateau(slot, index);
      if (slot.varies.length === 3) readField(slot, index.offset);
      else if (slot.varies.length === 1) readProfile(slot, index);
    } else if (!seen.has(expression)) {
      seen.add(expression);
      if (expression.kind === 'abs') return visit(expression.operand);
      visit(expression.left);
      visit(expression.right);
    }
  };
  const written = new Set<Slot>();
  statements.forEach((statement) => {
    visit(statement.value);
    if (statement.kind === 'store') written.add(statement.slot);
  });
  const uses: Use[] = [];
  slots.forEach((slot, number) => {
    if (slot.varies.length === 3 && (reads.has(slot) || written.has(slot)))
      uses.push({ slot: number, reads: reads.get(slot) ?? null, isWritten: written.has(slot) });
  });
  return { uses, profileReads, size: seen.size };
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
      const slots = views.map(({ precision, varies, usualValue, isPlateau }) => ({
        precision,
        varies,
        usualValue,
        isPlateau,
      }));
      const statements = body(withSlots(inputs, views, slots));
      const reductions = statements.flatMap(({ kind }) => (kind === 'store' ? [] : kind));
      formula = {
        label,
        slots,
        layouts: layoutsOf(views),
        statements,
        reductions,
        ...survey(slots, statements),
      };
      if (formulas.size >= MAX_FORMULAS_PER_KERNEL) formulas.clear();
      formulas.set(text, formula);
    }
    return { formula, views };
  };
}
