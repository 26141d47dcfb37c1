import type { Precision } from '../ir/expression.js';

/** Opcodes from the WebAssembly core specification. */
export const integer = {
  equals: 0x46,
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

/** Opcodes on shared words, after their prefix. */
export const atomic = { notify: 0x00, load: 0x10, subtract: 0x25, compareExchange: 0x48 } as const;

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
const ATOMIC_PREFIX = 0xfe;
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

function nameOf(text: string): number[] {
  const bytes = [text.length];
  for (let k = 0; k < text.length; k++) bytes.push(text.charCodeAt(k));
  return bytes;
}

const headings = new Map<string, number[]>();

/** The sections before the code, which most modules have in common. */
function headingOf(parameterCount: number, sharedMemory: boolean, usesTable: boolean): number[] {
  const key = `${parameterCount} ${sharedMemory} ${usesTable}`;
  let heading = headings.get(key);
  if (!heading) {
    const parameters = new Array<number>(parameterCount).fill(INTEGER_TYPE);
    const limits = pushUnsigned([sharedMemory ? 3 : 1, 1], MAX_PAGES);
    const memory = nameOf('e').concat(nameOf('m'), 2, limits);
    const table = usesTable ? nameOf('e').concat(nameOf('t'), 1, FUNCTION_TYPE, 0, 0) : [];
    heading = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
      section(1, [1, 0x60, parameterCount].concat(parameters, 0)),
      section(2, [usesTable ? 2 : 1].concat(memory, table)),
      section(3, [1, 0]),
      section(6, [1, VECTOR_TYPE, 1, SIMD_PREFIX, 12].concat(new Array<number>(16).fill(0), END)),
      section(7, [1].concat(nameOf('f'), 0, 0)),
    );
    headings.set(key, heading);
  }
  return heading;
}

/** Writes a number as five bytes, so that any other can take its place. */
function writeWide(bytes: number[] | Uint8Array, at: number, value: number): void {
  bytes[at] = (value & 127) | 128;
  bytes[at + 1] = ((value >>> 7) & 127) | 128;
  bytes[at + 2] = ((value >>> 14) & 127) | 128;
  bytes[at + 3] = ((value >>> 21) & 127) | 128;
  bytes[at + 4] = value >>> 28;
}

const literalBytes = new Uint8Array(16);
const literalLanes = {
  f32: new Float32Array(literalBytes.buffer),
  f64: new Float64Array(literalBytes.buffer),
};

/**
 * Writes the body of one function of integer parameters, instruction by instruction. A first solve runs
 * this before V8 has optimised it, so the common instructions make no further calls.
 */
export class Assembler {
  private readonly code: number[] = [];
  /** The copies that `unroll` has made, and how much of `code` comes before them. */
  private readonly copies: { readonly at: number; readonly bytes: Uint8Array }[] = [];
  /** Per access that moves in an unrolled loop: the place of its offset, that offset, and its pace. */
  private readonly moving: number[] = [];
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
    if (local > 127) return this.op(0x20).unsigned(local);
    this.code.push(0x20, local);
    return this;
  }

  set(local: number): this {
    if (local > 127) return this.op(0x21).unsigned(local);
    this.code.push(0x21, local);
    return this;
  }

  /** Sets a local, and leaves its value on the stack. */
  tee(local: number): this {
    if (local > 127) return this.op(0x22).unsigned(local);
    this.code.push(0x22, local);
    return this;
  }

  integer(value: number): this {
    const { code } = this;
    code.push(0x41);
    let rest = value;
    for (; rest < -64 || rest > 63; rest >>= 7) code.push((rest & 127) | 128);
    code.push(rest & 127);
    return this;
  }

  loadInteger(offset: number): this {
    this.code.push(0x28, 0);
    pushUnsigned(this.code, offset);
    return this;
  }

  storeInteger(offset: number): this {
    return this.op(0x36).op(0).unsigned(offset);
  }

  atomic(opcode: number): this {
    this.code.push(ATOMIC_PREFIX, opcode, 2, 0);
    return this;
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
    if (opcode > 127) this.code.push(SIMD_PREFIX, (opcode & 127) | 128, opcode >> 7);
    else this.code.push(SIMD_PREFIX, opcode);
    return this;
  }

  /** In each copy that `unroll` makes, the offset grows by `pace`. */
  access(opcode: number, offset: number, lane?: number, pace = 0): this {
    const { code } = this;
    code.push(SIMD_PREFIX, opcode, 0);
    if (pace === 0) pushUnsigned(code, offset);
    else {
      this.moving.push(code.length, offset, pace);
      writeWide(code, code.length, offset);
    }
    if (lane !== undefined) code.push(lane);
    return this;
  }

  /** Writes `body` so many times in a row. */
  unroll(copies: number, body: () => void): this {
    const { moving } = this;
    const start = this.code.length;
    moving.length = 0;
    body();
    if (copies === 1) return this;
    const { length } = this.code;
    const size = length - start;
    const bytes = new Uint8Array((copies - 1) * size);
    bytes.set(this.code.slice(start));
    for (let copy = 1, at = 0; copy < copies; copy++, at += size) {
      bytes.copyWithin(at, 0, size);
      for (let k = 0; k < moving.length; k += 3)
        writeWide(bytes, at + moving[k] - start, moving[k + 1] + copy * moving[k + 2]);
    }
    this.copies.push({ at: length, bytes });
    return this;
  }

  literal(lanes: Float32Array | Float64Array | Int32Array): this {
    literalBytes.set(new Uint8Array(lanes.buffer));
    return this.pushLiteral();
  }

  splat(precision: Precision, value: number): this {
    literalLanes[precision].fill(value);
    return this.pushLiteral();
  }

  /** Picks lanes from the two vectors on the stack, numbered through both. */
  shuffle(lanes: readonly number[]): this {
    const width = 16 / lanes.length;
    this.simd(13);
    for (let k = 0; k < lanes.length; k++) {
      for (let byte = lanes[k] * width, left = width; left > 0; byte += 4, left -= 4)
        this.code.push(byte, byte + 1, byte + 2, byte + 3);
    }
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

  /** Runs `body` again and again, until a `leaveIf` directly within it. */
  forever(body: () => void): this {
    this.code.push(0x02, NO_RESULT, 0x03, NO_RESULT);
    body();
    this.code.push(0x0c, 0, END, END);
    return this;
  }

  leaveIf(): this {
    this.code.push(0x0d, 1);
    return this;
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
    const { code, copies, localTypes } = this;
    const runs: number[] = [];
    let runCount = 0;
    for (let from = 0, to = 1; from < localTypes.length; to++) {
      if (to < localTypes.length && localTypes[to] === localTypes[from]) continue;
      pushUnsigned(runs, to - from).push(localTypes[from]);
      runCount++;
      from = to;
    }
    const locals = pushUnsigned([], runCount).concat(runs);
    const length = copies.reduce((all, { bytes }) => all + bytes.length, code.length);
    const size = pushUnsigned([1], locals.length + length + 1);
    const before = headingOf(this.parameterCount, sharedMemory, this.usesTable).concat(
      pushUnsigned([10], size.length + locals.length + length + 1),
      size,
      locals,
    );
    const names = section(0, nameOf('name').concat(section(1, [1, 0].concat(nameOf(label)))));
    const module = new Uint8Array(before.length + length + 1 + names.length);
    module.set(before);
    module.set(code, before.length);
    let end = before.length + code.length;
    for (let k = copies.length - 1; k >= 0; k--) {
      const { at, bytes } = copies[k];
      module.copyWithin(before.length + at + bytes.length, before.length + at, end);
      module.set(bytes, before.length + at);
      end += bytes.length;
    }
    module[end] = END;
    module.set(names, end + 1);
    return module;
  }

  private pushLiteral(): this {
    const { code } = this;
    const bytes = literalBytes;
    code.push(SIMD_PREFIX, 12);
    for (let k = 0; k < 16; k += 4) code.push(bytes[k], bytes[k + 1], bytes[k + 2], bytes[k + 3]);
    return this;
  }

  private unsigned(value: number): this {
    pushUnsigned(this.code, value);
    return this;
  }
}
