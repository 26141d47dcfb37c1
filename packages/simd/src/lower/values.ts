import type { Addressing, Place } from './addressing.js';
import {
  type BinaryOperator,
  type Expression,
  type Index,
  type Slot,
  type Storage,
  storageOf,
} from '../ir/expression.js';

/** `and` keeps its right side where the flags on its left are set. */
type Operation = BinaryOperator | 'and';

/** An expression that is computed once, inside the `depth` outermost loops. */
export type Value = { readonly id: number; readonly depth: number } & (
  | { readonly kind: 'constant'; readonly value: number }
  | {
      readonly kind: 'load';
      readonly places: readonly Place[];
      readonly stored: Storage;
      readonly counts: boolean;
    }
  | { readonly kind: 'abs'; readonly operand: Value }
  | { readonly kind: Operation; readonly left: Value; readonly right: Value }
);

const OPERATORS = {
  add: 0,
  subtract: 1,
  multiply: 2,
  divide: 3,
  max: 4,
  ifPositive: 5,
  abs: 6,
  and: 7,
};
const MAX_VALUES = 2 ** 24;

const is = (value: Value, number: number): boolean =>
  value.kind === 'constant' && value.value === number;

/** Merges equal expressions, and finds the outermost loop in which each can be computed. */
export class ValueTable {
  private count = 0;
  private readonly constants = new Map<number, Value>();
  private readonly loads = new Map<number, Value>();
  private readonly operations = new Map<number, Value>();
  private readonly seen = new Map<Expression, Value>();

  /** With `awayFromEnds`, slots with a uniform interior count as constant. */
  constructor(
    private readonly addressing: Addressing,
    private readonly loopOrder: readonly number[],
    private readonly awayFromEnds: boolean,
  ) {}

  lower(expression: Expression): Value {
    if (expression.kind === 'constant') return this.constant(expression.value);
    if (expression.kind === 'load') return this.load(expression.slot, expression.index);
    let value = this.seen.get(expression);
    if (!value) {
      value =
        expression.kind === 'abs'
          ? this.abs(this.lower(expression.operand))
          : this.binary(expression.kind, this.lower(expression.left), this.lower(expression.right));
      this.seen.set(expression, value);
    }
    return value;
  }

  private constant(number: number): Value {
    let value = this.constants.get(number);
    if (!value) {
      value = { id: this.count++, depth: 0, kind: 'constant', value: number };
      this.constants.set(number, value);
    }
    return value;
  }

  private load(slot: Slot, index: Index): Value {
    const { varies, usualValue, whenSet, counts = false } = slot;
    const isUniform = this.awayFromEnds && slot.hasUniformInterior;
    if (isUniform && usualValue !== undefined) return this.constant(usualValue);
    const places = isUniform
      ? this.addressing.uniformPlaces(slot)
      : this.addressing.places(slot, index);
    const key = places[0].offset * MAX_VALUES + places[0].pointer;
    let value = this.loads.get(key);
    if (!value) {
      let depth = isUniform ? 0 : 3;
      while (depth > 0 && !varies.includes(this.loopOrder[depth - 1])) depth--;
      value = { id: this.count++, depth, kind: 'load', places, stored: storageOf(slot), counts };
      this.loads.set(key, value);
    }
    return whenSet === undefined
      ? value
      : counts
        ? this.binary('multiply', this.constant(whenSet), value)
        : this.binary('and', value, this.constant(whenSet));
  }

  private abs(operand: Value): Value {
    const key = 8 * operand.id + OPERATORS.abs;
    let value = this.operations.get(key);
    if (!value) {
      value = { id: this.count++, depth: operand.depth, kind: 'abs', operand };
      this.operations.set(key, value);
    }
    return value;
  }

  /** Simplifies 1·a, 0·a and a + 0, and turns c·a + c·b to c·(a + b). */
  private binary(kind: Operation, left: Value, right: Value): Value {
    if (kind === 'multiply') {
      if (is(left, 1)) return right;
      if (is(left, 0)) return left;
      // A factor that is a flag need only mask the other.
      if (left.kind === 'and' && left.right.kind === 'constant')
        return this.binary(kind, left.right, this.binary('and', left.left, right));
    } else if (kind === 'ifPositive') {
      if (left.kind === 'and' && is(left.right, 1)) return this.binary('and', left.left, right);
    } else if (kind === 'add') {
      if (is(left, 0)) return right;
      if (is(right, 0)) return left;
      if (left.kind === 'multiply' && right.kind === 'multiply' && left.left === right.left)
        return this.binary('multiply', left.left, this.binary('add', left.right, right.right));
    }
    const key = 8 * (right.id * MAX_VALUES + left.id) + OPERATORS[kind];
    let value = this.operations.get(key);
    if (!value) {
      value = { id: this.count++, depth: Math.max(left.depth, right.depth), kind, left, right };
      this.operations.set(key, value);
    }
    return value;
  }
}
