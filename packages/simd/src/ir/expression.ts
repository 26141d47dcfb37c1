export type Precision = 'f32' | 'f64';

/** How an array holds its values. A flag is a byte with all bits set or none, and a code is one that indexes the palette. */
export type Storage = Precision | 'flag' | 'code';

/** Every workspace has a table of float64 values here, above the words through which its threads talk. Entry 0 is 0. */
export const PALETTE = { address: 1024, entries: 256 };

/** One number per loop of a nest: slices, rows and columns. */
export type Triple = readonly [number, number, number];

/** An array as a kernel's body knows it: without a shape or an address. */
export interface Slot {
  readonly precision: Precision;
  /** The loops along which the values differ: none (a scalar), one (a profile) or all three (a field). */
  readonly varies: readonly number[];
  /** What a profile holds away from its ends, if kernels may build that in. */
  readonly usualValue?: number;
  /** Set for a profile or a field that holds one value away from its ends. */
  readonly hasUniformInterior?: boolean;
  /** Makes it a field of flags, each of which stands for this value or for 0. A store sets those above 0. */
  readonly whenSet?: number;
  /** With `whenSet`, its bytes are not flags but count that value. Only float32 formulas can use it, and they store a count as the last bits of a number. */
  readonly counts?: boolean;
  /** Makes it a field of codes, which kernels can only read. */
  readonly isCoded?: boolean;
}

/** The element at scale · i + offset, where i is the loop index. */
export interface Index {
  readonly scale: Triple;
  readonly offset: Triple;
}

export type BinaryOperator = 'add' | 'subtract' | 'multiply' | 'divide' | 'max' | 'ifPositive';

export type Expression =
  | { readonly kind: 'constant'; readonly value: number }
  | { readonly kind: 'load'; readonly slot: Slot; readonly index: Index }
  | { readonly kind: 'abs'; readonly operand: Expression }
  | { readonly kind: BinaryOperator; readonly left: Expression; readonly right: Expression };

export type Reduction = 'total' | 'largest';

/** All values of a loop's body are computed before any of them is stored. */
export type Statement =
  | {
      readonly kind: 'store';
      readonly slot: Slot;
      readonly index: Index;
      readonly value: Expression;
    }
  | { readonly kind: Reduction; readonly value: Expression };

const BYTES = { f32: 4, f64: 8, flag: 1, code: 1 };
export const bytesOf = (stored: Storage): number => BYTES[stored];

export const storageOf = ({ precision, whenSet, isCoded }: Slot): Storage =>
  isCoded ? 'code' : whenSet === undefined ? precision : 'flag';

export const here: Index = { scale: [1, 1, 1], offset: [0, 0, 0] };

export function shifted({ scale, offset }: Index, by: Triple): Index {
  return { scale, offset: [offset[0] + by[0], offset[1] + by[1], offset[2] + by[2]] };
}

export const constant = (value: number): Expression => ({ kind: 'constant', value });
export const zero = constant(0);
export const one = constant(1);

const equals = (expression: Expression, value: number): boolean =>
  expression.kind === 'constant' && expression.value === value;

export const load = (slot: Slot, index: Index = here): Expression => ({
  kind: 'load',
  slot,
  index,
});

export function add(left: Expression, right: Expression): Expression {
  if (equals(left, 0)) return right;
  return equals(right, 0) ? left : { kind: 'add', left, right };
}

export function subtract(left: Expression, right: Expression): Expression {
  return equals(right, 0) ? left : { kind: 'subtract', left, right };
}

export function multiply(left: Expression, right: Expression): Expression {
  if (equals(left, 0) || equals(right, 0)) return zero;
  if (equals(left, 1)) return right;
  return equals(right, 1) ? left : { kind: 'multiply', left, right };
}

export function divide(left: Expression, right: Expression): Expression {
  return { kind: 'divide', left, right };
}

export function max(left: Expression, right: Expression): Expression {
  return { kind: 'max', left, right };
}

export const abs = (operand: Expression): Expression => ({ kind: 'abs', operand });

/** `value` where `test` is above zero, and zero elsewhere, even if `value` is not finite there. */
export function ifPositive(test: Expression, value: Expression): Expression {
  return { kind: 'ifPositive', left: test, right: value };
}

/** Adds neighbours in pairs, so that chains are short and a pair can share an equal factor. */
export function sum(terms: readonly Expression[]): Expression {
  if (terms.length <= 1) return terms[0] ?? zero;
  const pairs: Expression[] = [];
  for (let k = 0; k < terms.length; k += 2) pairs.push(add(terms[k], terms[k + 1] ?? zero));
  return sum(pairs);
}

export const product = (factors: readonly Expression[]): Expression =>
  factors.reduce(multiply, one);

export function store(slot: Slot, value: Expression, index: Index = here): Statement {
  return { kind: 'store', slot, index, value };
}

/** Sums a value over all points of the loop nest. */
export const total = (value: Expression): Statement => ({ kind: 'total', value });

/** The greatest of a value over them, or 0. It passes over NaN, and counts among the totals. */
export const largest = (value: Expression): Statement => ({ kind: 'largest', value });

export const REDUCTIONS = { total: (a: number, b: number): number => a + b, largest: Math.max };
