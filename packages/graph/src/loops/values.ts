// Scalar expressions. Each is a recipe that writes its instructions when a statement uses it, so it
// sees variables and memory as they are at that statement.
import type { Assembler } from '@anisogrid/simd/internal';

type Emit = (code: Assembler) => unknown;

/** Opcodes from the WebAssembly core specification. */
const SELECT = 0x1b;
const FLOAT_CONSTANT = 0x44;

export type IntLike = Int | number;
export type RealLike = Real | number;

export const int = (value: IntLike): Int =>
  typeof value === 'number' ? new Int((code) => code.integer(value | 0)) : value;

export const real = (value: RealLike): Real =>
  typeof value === 'number'
    ? new Real((code) =>
        [FLOAT_CONSTANT, ...new Uint8Array(Float64Array.of(value).buffer)].map((byte) =>
          code.op(byte),
        ),
      )
    : value;

const operation =
  (opcode: number, ...operands: readonly { emit: Emit }[]): Emit =>
  (code) => {
    for (const operand of operands) operand.emit(code);
    code.op(opcode);
  };

/** A 32-bit integer: an index, an address, or a truth as 0 or 1. */
export class Int {
  constructor(readonly emit: Emit) {}

  plus(other: IntLike): Int {
    return this.with(0x6a, other);
  }
  minus(other: IntLike): Int {
    return this.with(0x6b, other);
  }
  times(other: IntLike): Int {
    return this.with(0x6c, other);
  }
  /** Of numbers that are not negative, rounded down. */
  over(other: IntLike): Int {
    return this.with(0x6e, other);
  }
  /** With zeros from the left. */
  shiftedRight(bits: IntLike): Int {
    return this.with(0x76, bits);
  }
  and(other: IntLike): Int {
    return this.with(0x71, other);
  }
  or(other: IntLike): Int {
    return this.with(0x72, other);
  }
  xor(other: IntLike): Int {
    return this.with(0x73, other);
  }
  equals(other: IntLike): Int {
    return this.with(0x46, other);
  }
  differs(other: IntLike): Int {
    return this.with(0x47, other);
  }
  below(other: IntLike): Int {
    return this.with(0x48, other);
  }
  atMost(other: IntLike): Int {
    return this.with(0x4c, other);
  }
  atLeast(other: IntLike): Int {
    return this.with(0x4e, other);
  }
  /** Whether from ≤ this < to. It holds for addresses above 2 GiB too. */
  within(from: IntLike, to: IntLike): Int {
    return this.minus(from).with(0x49, int(to).minus(from));
  }
  not(): Int {
    return new Int(operation(0x45, this));
  }
  toReal(): Real {
    return new Real(operation(0xb8, this));
  }
  /** Picks without a branch: both are evaluated. */
  pick(then: IntLike, otherwise: IntLike): Int {
    return new Int(operation(SELECT, int(then), int(otherwise), this));
  }
  pickReal(then: RealLike, otherwise: RealLike): Real {
    return new Real(operation(SELECT, real(then), real(otherwise), this));
  }

  private with(opcode: number, other: IntLike): Int {
    return new Int(operation(opcode, this, int(other)));
  }
}

/** A float64. */
export class Real {
  constructor(readonly emit: Emit) {}

  plus(other: RealLike): Real {
    return new Real(operation(0xa0, this, real(other)));
  }
  minus(other: RealLike): Real {
    return new Real(operation(0xa1, this, real(other)));
  }
  times(other: RealLike): Real {
    return new Real(operation(0xa2, this, real(other)));
  }
  over(other: RealLike): Real {
    return new Real(operation(0xa3, this, real(other)));
  }
  min(other: RealLike): Real {
    return new Real(operation(0xa4, this, real(other)));
  }
  max(other: RealLike): Real {
    return new Real(operation(0xa5, this, real(other)));
  }
  abs(): Real {
    return new Real(operation(0x99, this));
  }
  equals(other: RealLike): Int {
    return new Int(operation(0x61, this, real(other)));
  }
  differs(other: RealLike): Int {
    return new Int(operation(0x62, this, real(other)));
  }
  below(other: RealLike): Int {
    return new Int(operation(0x63, this, real(other)));
  }
  above(other: RealLike): Int {
    return new Int(operation(0x64, this, real(other)));
  }
  /** Of a whole number from 0 up. */
  toInt(): Int {
    return new Int(operation(0xab, this));
  }
  /** The nearest float32. */
  rounded(): Real {
    return new Real(operation(0xbb, new Real(operation(0xb6, this))));
  }
}
