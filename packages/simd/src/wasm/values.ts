import type { Addressing } from './addressing.js';
import {
  type BinaryOperator,
  constant,
  type Expression,
  type Precision,
} from '../ir/expression.js';
import type { Place } from './lanes.js';

/** An expression that is computed once, inside the `depth` outermost loops. */
export type Value = { readonly id: number; readonly depth: number } & (
  | { readonly kind: 'constant'; readonly value: number }
  | { readonly kind: 'load'; readonly places: readonly Place[]; readonly stored: Precision }
  | { readonly kind: 'abs'; readonly operand: Value }
  | { readonly kind: BinaryOperator; readonly left: Value; readonly right: Value }
);

/** Merges equal expressions, and finds the outermost loop in which each can be computed. */
export class ValueTable {
  /** Operands come before their users. */
  readonly values: Value[] = [];
  private readonly byKey = new Map<string, Value>();

  constructor(
    private readonly addressing: Addressing,
    private readonly loopOrder: readonly number[],
  ) {}

  /** With `awayFromEnds`, views that vary along one loop count as constant. */
  lower(expressions: readonly Expression[], awayFromEnds: boolean): Value[] {
    const seen = new Map<Expression, Value>();
    const visit = (expression: Expression): Value => {
      let value = seen.get(expression);
      if (!value) {
        value = this.valueOf(expression, visit, awayFromEnds);
        seen.set(expression, value);
      }
      return value;
    };
    return expressions.map(visit);
  }

  private valueOf(
    expression: Expression,
    visit: (operand: Expression) => Value,
    awayFromEnds: boolean,
  ): Value {
    switch (expression.kind) {
      case 'constant':
        return this.intern(`=${expression.value}`, (id) => ({ ...expression, id, depth: 0 }));
      case 'load': {
        const { slot, index } = expression;
        const isUniform = awayFromEnds && slot.varies.length === 1;
        const places = isUniform
          ? [this.addressing.uniformPlace(slot, index)]
          : this.addressing.places(slot, index);
        if (isUniform && slot.usualValue !== undefined) return visit(constant(slot.usualValue));
        const depth = isUniform
          ? 0
          : this.loopOrder.findLastIndex((loop) => slot.varies.includes(loop)) + 1;
        return this.intern(`@${places[0].pointer} ${places[0].offset}`, (id) => ({
          id,
          depth,
          kind: 'load',
          places,
          stored: slot.precision,
        }));
      }
      case 'abs': {
        const operand = visit(expression.operand);
        const { depth } = operand;
        return this.intern(`abs ${operand.id}`, (id) => ({ id, depth, kind: 'abs', operand }));
      }
      default:
        return this.binary(expression.kind, visit(expression.left), visit(expression.right));
    }
  }

  /** Simplifies 1·a, 0·a and a + 0, and turns c·a + c·b to c·(a + b). */
  private binary(kind: BinaryOperator, left: Value, right: Value): Value {
    const is = (value: Value, number: number): boolean =>
      value.kind === 'constant' && value.value === number;
    if (kind === 'multiply' && (is(left, 1) || is(left, 0))) return is(left, 1) ? right : left;
    if (kind === 'add' && (is(left, 0) || is(right, 0))) return is(left, 0) ? right : left;
    if (
      kind === 'add' &&
      left.kind === 'multiply' &&
      right.kind === 'multiply' &&
      left.left === right.left
    ) {
      return this.binary('multiply', left.left, this.binary('add', left.right, right.right));
    }
    const depth = Math.max(left.depth, right.depth);
    return this.intern(`${kind} ${left.id} ${right.id}`, (id) => ({
      id,
      depth,
      kind,
      left,
      right,
    }));
  }

  private intern(key: string, create: (id: number) => Value): Value {
    let value = this.byKey.get(key);
    if (!value) {
      value = create(this.values.length);
      this.values.push(value);
      this.byKey.set(key, value);
    }
    return value;
  }
}
