import type { Precision } from '../ir/expression.js';

/** Opcodes from the WebAssembly core specification. */
export const integer = {
  differs: 0x47,
  lessThan: 0x48,
  greaterThan: 0x4a,
  atLeast: 0x4e,
  add: 0x6a,
  subtract: 0x6b,
  multiply: 0x6c,
  divide: 0x6e,
  and: 0x71,
  or: 0x72,
  shiftRight: 0x75,
} as const;

/** Opcodes that follow the SIMD prefix. */
export const vector = {
  load: 0,
  store: 11,
  splatInteger: 17,
  integerGreater: 59,
  and: 78,
  load64Zero: 93,
  demote: 94,
  promote: 95,
  f32: {
    loadSplat: 9,
    greater: 68,
    loadLane: 86,
    storeLane: 90,
    abs: 224,
    add: 228,
    subtract: 229,
    multiply: 230,
    divide: 231,
    max: 235,
  },
  f64: {
    loadSplat: 10,
    greater: 74,
    loadLane: 87,
    storeLane: 91,
    abs: 236,
    add: 240,
    subtract: 241,
    multiply: 242,
    divide: 243,
    max: 247,
  },
} as const;

const INTEGER_TYPE = 0x7f;
const FLOAT_TYPE = 0x7c;
const FUNCTION_TYPE = 0x70;
const VECTOR_TYPE = 0x7b;
const SIMD_PREFIX = 0xfd;
const NO_RESULT = 0x40;
const END = 0x0b;

/** Pages of 64 KiB in a 32-bit memory. */
export const MAX_PAGES = 65536;

function pushUnsigned(bytes: number[], value: number): number[] {
  let rest = value;
  for (; rest > 127; rest >>>= 7) bytes.push((rest & 127) | 128);
  bytes.push(rest);
  return bytes;
}

const section = (id: number, body: number[]): number[] =>
  pushUnsigned([id], body.length).concat(body);

/** Writes the body of one function of integer parameters, instruction by instruction. */
export class Assembler {
  private readonly code: number[] = [];
  private readonly localTypes: number[] = [];
  private usesTable = false;

  constructor(private readonly parameterCount: number) {}

  integerLocal(): number {
    return this.parameterCount + this.localTypes.push(INTEGER_TYPE) - 1;
  }

  floatLocal(): number {
    return this.parameterCount + this.localTypes.push(FLOAT_TYPE) - 1;
  }

  vectorLocal(): number {
    return this.parameterCount + this.localTypes.push(VECTOR_TYPE) - 1;
  }

  op(opcode: number): this {
    this.code.push(opcode);
    return this;
  }

  get(local: number): this {
    return this.op(0x20).unsigned(local);
  }

  set(local: number): this {
    return this.op(0x21).unsigned(local);
  }

  integer(value: number): this {
    this.op(0x41);
    let rest = value;
    for (; rest < -64 || rest > 63; rest >>= 7) this.op((rest & 127) | 128);
    return this.op(rest & 127);
  }

  loadInteger(offset: number): this {
    return this.op(0x28).op(0).unsigned(offset);
  }

  storeInteger(offset: number): this {
    return this.op(0x36).op(0).unsigned(offset);
  }

  /** The first of two values if the condition above them on the stack holds, and else the second. */
  select(): this {
    return this.op(0x1b);
  }

  /** Calls the function of this one's type whose number in the imported table `e.t` is on the stack. */
  callFromTable(): this {
    this.usesTable = true;
    return this.op(0x11).op(0).op(0);
  }

  simd(opcode: number): this {
    return this.op(SIMD_PREFIX).unsigned(opcode);
  }

  access(opcode: number, offset: number, lane?: number): this {
    this.simd(opcode).op(0).unsigned(offset);
    return lane === undefined ? this : this.op(lane);
  }

  literal(lanes: Float32Array | Float64Array | Int32Array): this {
    this.simd(12).code.push(...new Uint8Array(lanes.buffer));
    return this;
  }

  splat(precision: Precision, value: number): this {
    return this.literal(
      (precision === 'f32' ? new Float32Array(4) : new Float64Array(2)).fill(value),
    );
  }

  /** Picks lanes from the two vectors on the stack, numbered through both. */
  shuffle(lanes: readonly number[]): this {
    const width = 16 / lanes.length;
    this.simd(13);
    for (const lane of lanes) for (let byte = 0; byte < width; byte++) this.op(lane * width + byte);
    return this;
  }

  /** Makes the compiler finish a vector before it goes on, by storing it in a global. */
  fence(local: number): this {
    return this.get(local).op(0x24).op(0);
  }

  /** V8 unrolls innermost loops only. For a loop that runs once or twice that only slows compiling. */
  preventUnrolling(): this {
    return this.op(0x03).op(NO_RESULT).op(END);
  }

  /** Takes its condition from the stack. */
  when(then: () => void, otherwise?: () => void): this {
    this.op(0x04).op(NO_RESULT);
    then();
    if (otherwise) {
      this.op(0x05);
      otherwise();
    }
    return this.op(END);
  }

  /** Runs `body` again for as long as it leaves a true condition on the stack. */
  repeat(body: () => void): this {
    this.op(0x03).op(NO_RESULT);
    body();
    return this.op(0x0d).op(0).op(END);
  }

  /** `for (; counter < limit; counter += step) body()`, on two locals. */
  count(counter: number, limit: number, step: number, body: () => void): this {
    const isBelow = (): this => this.get(counter).get(limit).op(integer.lessThan);
    return isBelow().when(() =>
      this.repeat(() => {
        body();
        this.get(counter).integer(step).op(integer.add).set(counter);
        isBelow();
      }),
    );
  }

  /** A module that imports the memory `e.m` and exports the function as `f`. Profilers show `label`. */
  module(sharedMemory: boolean, label: string): Uint8Array<ArrayBuffer> {
    const name = (text: string): number[] => [
      text.length,
      ...Array.from(text, (letter) => letter.charCodeAt(0)),
    ];
    const parameters = new Array<number>(this.parameterCount).fill(INTEGER_TYPE);
    const limits = pushUnsigned([sharedMemory ? 3 : 1, 1], MAX_PAGES);
    const table = this.usesTable ? [...name('e'), ...name('t'), 1, FUNCTION_TYPE, 0, 0] : [];
    const locals = pushUnsigned([], this.localTypes.length);
    for (const type of this.localTypes) locals.push(1, type);
    const body = locals.concat(this.code, END);
    return new Uint8Array(
      [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
        section(1, [1, 0x60, parameters.length, ...parameters, 0]),
        section(2, [this.usesTable ? 2 : 1, ...name('e'), ...name('m'), 2, ...limits, ...table]),
        section(3, [1, 0]),
        section(6, [1, VECTOR_TYPE, 1, SIMD_PREFIX, 12, ...new Array<number>(16).fill(0), END]),
        section(7, [1, ...name('f'), 0, 0]),
        section(10, pushUnsigned([1], body.length).concat(body)),
        section(0, [...name('name'), ...section(1, [1, 0, ...name(label)])]),
      ),
    );
  }

  private unsigned(value: number): this {
    pushUnsigned(this.code, value);
    return this;
  }
}
