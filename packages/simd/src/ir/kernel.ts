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

/** The elements scale · i + low to scale · i + high of a slot, where i is the index of one loop. */
export interface Read {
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
  readonly reads: readonly Readonly<Read>[];
  /** Those of slots with a uniform interior. */
  readonly uniformReads: readonly Readonly<Read>[];
  /** The slots that it stores to, and those that it uses at all. */
  readonly written: readonly number[];
  readonly used: readonly number[];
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

function formulaOf(
  label: string,
  slots: Slot[],
  layouts: number[],
  statements: readonly Statement[],
): Formula {
  const reads: Read[] = [];
  const lastReads = slots.map((): (Read | undefined)[] => []);
  const seen = new Set<Expression>();
  const numberOf = (slot: Slot): number => {
    const number = slots.indexOf(slot);
    if (number < 0) throw new Error(`"${label}" uses a view that is not among its inputs.`);
    return number;
  };
  const read = (slot: number, { scale, offset }: Index): void => {
    const { varies } = slots[slot];
    for (let k = 0; k < varies.length; k++) {
      const loop = varies[k];
      const at = offset[loop];
      const known = lastReads[slot][loop];
      if (known?.scale !== scale[loop])
        reads.push((lastReads[slot][loop] = { slot, loop, scale: scale[loop], low: at, high: at }));
      else if (at < known.low) known.low = at;
      else if (at > known.high) known.high = at;
    }
  };
  const visit = (expression: Expression): void => {
    if (expression.kind === 'load') return read(numberOf(expression.slot), expression.index);
    if (expression.kind === 'constant' || seen.has(expression)) return;
    seen.add(expression);
    if (expression.kind === 'abs') return visit(expression.operand);
    visit(expression.left);
    visit(expression.right);
  };
  const [written, reductions]: [number[], Reduction[]] = [[], []];
  for (const statement of statements) {
    visit(statement.value);
    if (statement.kind === 'store') written.push(numberOf(statement.slot));
    else reductions.push(statement.kind);
  }
  const uniformReads = reads.filter(({ slot }) => slots[slot].hasUniformInterior);
  const used = [...new Set(written.concat(reads.map(({ slot }) => slot)))];
  const { size } = seen;
  return {
    label,
    slots,
    layouts,
    statements,
    reductions,
    reads,
    uniformReads,
    written,
    used,
    size,
  };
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
      const slots = views.map(
        ({ precision, varies, usualValue, uniformInterior, whenSet, counts, isCoded }) => ({
          precision,
          varies,
          usualValue,
          whenSet,
          counts,
          isCoded,
          hasUniformInterior: uniformInterior !== undefined,
        }),
      );
      formula = formulaOf(label, slots, layoutsOf(views), body(withSlots(inputs, views, slots)));
      if (formulas.size >= MAX_FORMULAS_PER_KERNEL) formulas.clear();
      formulas.set(text, formula);
    }
    return { formula, views };
  };
}
