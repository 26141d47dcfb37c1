// Statements add themselves to the function that is being written.
import { type Assembler, bytesOf, type Precision } from '@anisogrid/simd/internal';
import { Int, int, type IntLike, Real, real, type RealLike } from './values.js';

let code: Assembler;

/** Sends the statements that `body` makes to `target`. */
export function writeInto(target: Assembler, body: () => void): void {
  code = target;
  body();
}

export class IntVariable extends Int {
  constructor(private readonly local: number) {
    super((target) => target.get(local));
  }
  set(value: IntLike): this {
    int(value).emit(code);
    code.set(this.local);
    return this;
  }
  add(value: IntLike): void {
    this.set(this.plus(value));
  }
}

export class RealVariable extends Real {
  constructor(private readonly local: number) {
    super((target) => target.get(local));
  }
  set(value: RealLike): this {
    real(value).emit(code);
    code.set(this.local);
    return this;
  }
  add(value: RealLike): void {
    this.set(this.plus(value));
  }
}

export const intVariable = (value: IntLike): IntVariable =>
  new IntVariable(code.integerLocal()).set(value);

export const realVariable = (value: RealLike): RealVariable =>
  new RealVariable(code.floatLocal()).set(value);

const [PROMOTE, DEMOTE] = [0xbb, 0xb6];
const LOAD = { i32: 0x28, f32: 0x2a, f64: 0x2b };
const STORE = { i32: 0x36, f32: 0x38, f64: 0x39 };

/** `offset` is in bytes, and below 128. */
export const intAt = (address: Int, offset = 0): Int =>
  new Int((target) => {
    address.emit(target);
    target.op(LOAD.i32).op(0).op(offset);
  });

export const realAt = (address: Int, offset = 0, stored: Precision = 'f64'): Real =>
  new Real((target) => {
    address.emit(target);
    target.op(LOAD[stored]).op(0).op(offset);
    if (stored === 'f32') target.op(PROMOTE);
  });

export function storeInt(address: Int, offset: number, value: IntLike): void {
  address.emit(code);
  int(value).emit(code);
  code.op(STORE.i32).op(0).op(offset);
}

export function storeReal(
  address: Int,
  offset: number,
  value: RealLike,
  stored: Precision = 'f64',
): void {
  address.emit(code);
  real(value).emit(code);
  if (stored === 'f32') code.op(DEMOTE);
  code.op(STORE[stored]).op(0).op(offset);
}

/** An array of 32-bit integers. */
export class Ints {
  constructor(readonly address: Int) {}
  at(index: IntLike): Int {
    return intAt(this.address.plus(int(index).times(4)));
  }
  set(index: IntLike, value: IntLike): void {
    storeInt(this.address.plus(int(index).times(4)), 0, value);
  }
  add(index: IntLike, value: IntLike): void {
    this.set(index, this.at(index).plus(value));
  }
}

/** An array of float64. */
export class Reals {
  constructor(readonly address: Int) {}
  at(index: IntLike): Real {
    return realAt(this.address.plus(int(index).times(8)));
  }
  set(index: IntLike, value: RealLike): void {
    storeReal(this.address.plus(int(index).times(8)), 0, value);
  }
  add(index: IntLike, value: RealLike): void {
    this.set(index, this.at(index).plus(value));
  }
}

/** An array of float32 or float64, such as a grid's field. */
export const fieldAt = (address: Int, precision: Precision): Pick<Reals, 'at' | 'set'> => {
  const placeOf = (index: IntLike): Int => address.plus(int(index).times(bytesOf(precision)));
  return {
    at: (index) => realAt(placeOf(index), 0, precision),
    set: (index, value) => storeReal(placeOf(index), 0, value, precision),
  };
};

export function when(condition: Int, then: () => void, otherwise?: () => void): void {
  condition.emit(code);
  code.when(then, otherwise);
}

export function repeatWhile(condition: Int, body: () => void): void {
  when(condition, () =>
    code.repeat(() => {
      body();
      condition.emit(code);
    }),
  );
}

/** Visits from, from + step, … short of `to`, which the steps must reach exactly. */
export function stride(from: IntLike, to: IntLike, step: number, body: (at: Int) => void): void {
  const [at, end] = [intVariable(from), intVariable(to)];
  repeatWhile(at.differs(end), () => {
    body(at);
    at.add(step);
  });
}

export const upward = (from: IntLike, to: IntLike, body: (index: Int) => void): void =>
  stride(from, to, 1, body);

/** The same indices as `upward`, last first. */
export const downward = (from: IntLike, to: IntLike, body: (index: Int) => void): void =>
  stride(int(to).minus(1), int(from).minus(1), -1, body);
