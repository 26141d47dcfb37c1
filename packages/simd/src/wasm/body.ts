import type { Precision } from '../ir/expression.js';
import { type Assembler, vector } from './assembler.js';
import type { LaneMover } from './lanes.js';
import type { Value } from './values.js';

export const INNERMOST = 3;

// V8 issues all loads first, and then runs out of registers. A fence after this many stops it.
const LOADS_PER_FENCE = 8;
// A body with no more loads than this needs none.
const LOADS_IN_REGISTERS = 12;

/** Writes one version of a loop's body. What is used once stays on the stack. */
export class Body {
  /** How many values the innermost loop computes. */
  size = 0;
  private loads = 0;
  /** By id: set for a value that needs a local, as it is used twice or further in. */
  private readonly isKept: (boolean | undefined)[] = [];
  private readonly feedsLoops: (boolean | undefined)[] = [];
  private readonly locals: (number | undefined)[] = [];
  /** By id: the loads that feed a kept value and that no fence has covered yet. */
  private readonly waiting: number[] = [];
  /** The values of the outer loops, operands first. */
  private readonly outer: Value[] = [];

  constructor(
    private readonly code: Assembler,
    private readonly mover: LaneMover,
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
      const isNew = this.locals[value.id] === undefined;
      const local = this.localOf(value);
      // Without a fence V8 moves the arithmetic back in, and repeats it for every row.
      if (isNew && depth === 0 && this.feedsLoops[value.id] && value.kind !== 'constant')
        this.code.fence(local);
      this.waiting[value.id] = 0;
    }
  }

  /** Computes the statements' values, and returns their locals. */
  compute(): number[] {
    return this.results.map((value) => this.localOf(value));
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

  private localOf(value: Value): number {
    let local = this.locals[value.id];
    if (local === undefined) {
      this.waiting[value.id] = this.evaluate(value);
      this.code.set((local = this.locals[value.id] = this.code.vectorLocal()));
    }
    return local;
  }

  /** Puts a value on the stack, and returns how many loads wait in it. */
  private push(value: Value): number {
    if (!this.isKept[value.id]) return this.evaluate(value);
    this.code.get(this.localOf(value));
    return this.waiting[value.id];
  }

  private evaluate(value: Value): number {
    const { code, precision } = this;
    if (value.kind === 'load') {
      this.mover.load(value.places, value.stored, precision);
      return 1;
    }
    if (value.kind === 'constant') {
      code.splat(precision, value.value);
      return 0;
    }
    const opcodes = vector[precision];
    if (value.kind === 'abs') {
      this.push(value.operand);
      code.simd(opcodes.abs);
      return 1;
    }
    let waiting = this.push(value.left);
    if (value.kind === 'ifPositive') code.splat(precision, 0).simd(opcodes.greater);
    waiting += this.push(value.right);
    code.simd(value.kind === 'ifPositive' ? vector.and : opcodes[value.kind]);
    if (waiting < LOADS_PER_FENCE || this.loads <= LOADS_IN_REGISTERS) return waiting;
    const local = code.vectorLocal();
    code.tee(local).fence(local);
    return 1;
  }
}
