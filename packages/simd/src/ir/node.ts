// The one language that the back end reads. Indexed loops are written in it, and formulas are lowered to it.
import type { BinaryOperator } from './expression.js';

/** What an operation works on. `any` is for those that suit every type, and `control` for those that steer. */
export type Type = 'i8' | 'i32' | 'f32' | 'f64' | 'f32x4' | 'f64x2' | 'i8x16' | 'any' | 'control';

type Arithmetic = Exclude<BinaryOperator, 'ifPositive'> | 'min' | 'abs' | 'constant';
type Bitwise = 'and' | 'or' | 'xor' | 'not' | 'shiftLeft' | 'shiftRight';
type Comparison = 'equals' | 'differs' | 'below' | 'belowUnsigned' | 'above' | 'atMost' | 'atLeast';
type Conversion =
  'toReal' | 'toInt' | 'promote' | 'demote' | 'splat' | 'shuffle' | 'swizzle' | 'extractLane';
type Access =
  | 'load'
  | 'store'
  | 'loadSplat'
  | 'loadHalf'
  | 'loadQuarter'
  | 'loadLane'
  | 'storeLane'
  | 'copy'
  | 'fill';
type Atomic = 'atomicLoad' | 'atomicSubtract' | 'compareExchange' | 'notify';
type Untyped = 'get' | 'set' | 'tee' | 'select' | 'fence' | 'call';
type Control = 'sequence' | 'if' | 'repeat' | 'forever' | 'leaveIf' | 'unrolled';

export type Operator =
  Arithmetic | Bitwise | Comparison | Conversion | Access | Atomic | Untyped | Control;

/** A value or a statement. A value is computed anew wherever it is used, from memory as it then is. */
export interface Node {
  readonly type: Type;
  readonly operator: Operator;
  readonly operands: readonly Node[];
  /**
   * A constant's lanes, a variable's number, or the lanes that a shuffle picks. For an access: its offset
   * in bytes, what that grows by in each copy of an unrolled body, and its lane.
   */
  readonly numbers: readonly number[];
}

export const NONE: readonly never[] = [];

export const node = (
  type: Type,
  operator: Operator,
  operands: readonly Node[],
  numbers: readonly number[] = NONE,
): Node => ({ type, operator, operands, numbers });

/** Every procedure takes this many integers, which are its first variables, and returns nothing. */
export const PARAMETER_COUNT = 5;

export interface Procedure {
  /** Profilers show it. */
  readonly label: string;
  /** Of the variables after the parameters. */
  readonly types: readonly Type[];
  readonly body: Node;
}

// Statements add themselves to the procedure that is being written.
let statements: Node[] = [];
let types: Type[] = [];

export const append = (statement: Node): void => void statements.push(statement);

/** The statements that `body` makes, as one. */
export function sequence(body: () => void): Node {
  const outer = statements;
  const inner = (statements = []);
  body();
  statements = outer;
  return node('control', 'sequence', inner);
}

/** A new variable, which starts at zero. */
export const declare = (type: Type): Node =>
  node('any', 'get', NONE, [PARAMETER_COUNT + types.push(type) - 1]);

export function assign(variable: Node, value: Node): Node {
  statements.push(node('any', 'set', [value], variable.numbers));
  return variable;
}

/** Assigns in the middle of an expression. */
export const tee = (variable: Node, value: Node): Node =>
  node('any', 'tee', [value], variable.numbers);

export function procedure(label: string, body: (parameters: Node[]) => void): Procedure {
  const parameters = Array.from({ length: PARAMETER_COUNT }, (_, k) =>
    node('any', 'get', NONE, [k]),
  );
  types = [];
  return { label, types, body: sequence(() => body(parameters)) };
}
