import type { Precision } from '../ir/expression.js';
import { append, assign, declare, type Node, node, NONE, tee } from '../ir/node.js';
import { fence } from '../ir/statements.js';
import { isPositive, loadBytes, loadLanes } from './lanes.js';
import { type Pointers, VECTORS } from './pointers.js';
import type { Value } from './values.js';

export const INNERMOST = 3;

// V8 issues all loads first, and then runs out of registers. A fence after this many stops it.
const LOADS_PER_FENCE = 8;
// A body with no more loads than this needs none.
const LOADS_IN_REGISTERS = 12;

/** Writes one version of a loop's body. What is used once gets no variable. */
export class Body {
  /** How many values the innermost loop computes. */
  size = 0;
  private loads = 0;
  /** By id: set for a value that needs a variable, as it is used twice or further in. */
  private readonly isKept: (boolean | undefined)[] = [];
  private readonly feedsLoops: (boolean | undefined)[] = [];
  private readonly variables: (Node | undefined)[] = [];
  /** By id: the loads that feed a value and that no fence has covered yet. */
  private readonly waiting: number[] = [];
  /** The values of the outer loops, operands first. */
  private readonly outer: Value[] = [];

  constructor(
    private readonly pointers: Pointers,
    private readonly precision: Precision,
    private readonly results: readonly Value[],
  ) {
    for (let k = 0; k < results.length; k++) this.survey(results[k], Infinity);
  }

  /** Computes what is left of the values that the loops inside `depth` do not change. */
  hoist(depth: number): void {
    const { outer } = this;
    for (let k = 0; k < outer.length; k++) {
      const value = outer[k];
      if (value.depth > depth || !this.isKept[value.id]) continue;
      const isNew = this.variables[value.id] === undefined;
      const variable = this.variableOf(value);
      // Without a fence V8 moves the arithmetic back in, and repeats it for every row.
      if (isNew && depth === 0 && this.feedsLoops[value.id] && value.kind !== 'constant')
        append(fence(variable));
      this.waiting[value.id] = 0;
    }
  }

  /** Computes the statements' values, and returns their variables. */
  compute(): Node[] {
    return this.results.map((value) => this.variableOf(value));
  }

  private survey(value: Value, userDepth: number): void {
    const isNew = this.isKept[value.id] === undefined;
    this.isKept[value.id] = !isNew || userDepth > value.depth;
    if (userDepth > value.depth) this.feedsLoops[value.id] = true;
    if (!isNew) return;
    if (value.kind === 'abs') this.survey(value.operand, value.depth);
    else if (value.kind !== 'constant' && value.kind !== 'load') {
      this.survey(value.left, value.depth);
      this.survey(value.right, value.depth);
    }
    if (value.depth < INNERMOST) this.outer.push(value);
    else {
      this.size++;
      if (value.kind === 'load') this.loads++;
    }
  }

  private variableOf(value: Value): Node {
    return (this.variables[value.id] ??= assign(declare('f32x4'), this.evaluate(value)));
  }

  /** A kept value is computed where it is first used. */
  private use(value: Value): Node {
    if (!this.isKept[value.id]) return this.evaluate(value);
    const known = this.variables[value.id];
    return known ?? tee((this.variables[value.id] = declare('f32x4')), this.evaluate(value));
  }

  private evaluate(value: Value): Node {
    const { precision, waiting } = this;
    const type = VECTORS[precision];
    waiting[value.id] = value.kind === 'constant' ? 0 : 1;
    if (value.kind === 'load')
      return value.stored === 'flag'
        ? loadBytes(this.pointers, value.places, precision, value.counts)
        : loadLanes(this.pointers, value.places, value.stored, precision);
    if (value.kind === 'constant') return node(type, 'constant', NONE, [value.value]);
    if (value.kind === 'abs') return node(type, 'abs', [this.use(value.operand)]);
    const left = this.use(value.left);
    const right = this.use(value.right);
    const result =
      value.kind === 'ifPositive'
        ? node(type, 'and', [isPositive(left, precision), right])
        : node(type, value.kind, [left, right]);
    const loads = waiting[value.left.id] + waiting[value.right.id];
    if (loads < LOADS_PER_FENCE || this.loads <= LOADS_IN_REGISTERS) {
      waiting[value.id] = loads;
      return result;
    }
    const fenced = declare(type);
    return node('control', 'sequence', [tee(fenced, result), fence(fenced)]);
  }
}
