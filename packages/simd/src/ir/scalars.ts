// Typed handles on nodes, which keep indices, reals and addresses apart.
import { type Node, node, NONE, type Operator } from './node.js';

export type IntLike = Int | number;
export type RealLike = Real | number;

export const nodeOf = (type: 'i32' | 'f64', value: { readonly node: Node } | number): Node =>
  typeof value === 'number' ? node(type, 'constant', NONE, [value]) : value.node;

export abstract class Scalar<Self extends Scalar<Self>> {
  // Fields with initialisers would cost a call for each value, while a first solve waits.
  declare readonly node: Node;

  constructor(value: Node) {
    this.node = value;
  }

  get type(): 'i32' | 'f64' {
    return 'i32';
  }

  equals(other: Self | number): Int {
    return new Int(this.with('equals', other));
  }
  differs(other: Self | number): Int {
    return new Int(this.with('differs', other));
  }
  /** Another value of this class. */
  like(value: Node): Self {
    return new (this.constructor as new (value: Node) => Self)(value);
  }

  protected with(operator: Operator, other: { readonly node: Node } | number): Node {
    return node(this.type, operator, [this.node, nodeOf(this.type, other)]);
  }
}

abstract class Numeric<Self extends Numeric<Self>> extends Scalar<Self> {
  plus(other: Self | number): Self {
    return this.like(this.with('add', other));
  }
  minus(other: Self | number): Self {
    return this.like(this.with('subtract', other));
  }
  times(other: Self | number): Self {
    return this.like(this.with('multiply', other));
  }
  /** Integers must not be negative, and are rounded down. */
  over(other: Self | number): Self {
    return this.like(this.with('divide', other));
  }
  below(other: Self | number): Int {
    return new Int(this.with('below', other));
  }
  above(other: Self | number): Int {
    return new Int(this.with('above', other));
  }
}

/** A 32-bit integer: an index, a count, or a truth as 0 or 1. */
export class Int extends Numeric<Int> {
  shiftedLeft(bits: IntLike): Int {
    return new Int(this.with('shiftLeft', bits));
  }
  /** With zeros from the left. */
  shiftedRight(bits: IntLike): Int {
    return new Int(this.with('shiftRight', bits));
  }
  and(other: IntLike): Int {
    return new Int(this.with('and', other));
  }
  or(other: IntLike): Int {
    return new Int(this.with('or', other));
  }
  xor(other: IntLike): Int {
    return new Int(this.with('xor', other));
  }
  atMost(other: IntLike): Int {
    return new Int(this.with('atMost', other));
  }
  atLeast(other: IntLike): Int {
    return new Int(this.with('atLeast', other));
  }
  /** Whether from ≤ this < to, in one comparison. */
  within(from: IntLike, to: IntLike): Int {
    return new Int(this.minus(from).with('belowUnsigned', int(to).minus(from)));
  }
  not(): Int {
    return new Int(node('i32', 'not', [this.node]));
  }
  /** Of a number from 0 up. */
  toReal(): Real {
    return new Real(node('i32', 'toReal', [this.node]));
  }
  /** Picks without a branch: both are evaluated. */
  pick(then: IntLike, otherwise: IntLike): Int {
    return new Int(this.select(int(then), int(otherwise)));
  }
  pickReal(then: RealLike, otherwise: RealLike): Real {
    return new Real(this.select(real(then), real(otherwise)));
  }
  pickAddress(then: Address, otherwise: Address): Address {
    return new Address(this.select(then, otherwise));
  }

  private select<V extends Scalar<V>>(then: V, otherwise: V): Node {
    return node('any', 'select', [then.node, otherwise.node, this.node]);
  }
}

/** A float64. */
export class Real extends Numeric<Real> {
  override get type(): 'f64' {
    return 'f64';
  }

  min(other: RealLike): Real {
    return new Real(this.with('min', other));
  }
  max(other: RealLike): Real {
    return new Real(this.with('max', other));
  }
  abs(): Real {
    return new Real(node('f64', 'abs', [this.node]));
  }
  /** Of a whole number from 0 up. */
  toInt(): Int {
    return new Int(node('f64', 'toInt', [this.node]));
  }
  /** Of a number from 0 up, as it is stored: 1023 for 1. */
  exponent(): Int {
    const upper = node('i32', 'extractLane', [node('f64x2', 'splat', [this.node])], [1]);
    return new Int(upper).shiftedRight(20);
  }
  /** The nearest float32. */
  rounded(): Real {
    return new Real(node('f32', 'promote', [node('f64', 'demote', [this.node])]));
  }
}

/** The place of a byte. Addresses have no order, since those above 2 GiB would count as negative. */
export class Address extends Scalar<Address> {
  plus(bytes: IntLike): Address {
    return new Address(this.with('add', bytes));
  }
  minus(bytes: IntLike): Address {
    return new Address(this.with('subtract', bytes));
  }
  bytesFrom(start: Address): Int {
    return new Int(this.with('subtract', start));
  }
  within(from: Address, to: Address): Int {
    return this.bytesFrom(from).within(0, to.bytesFrom(from));
  }
}

export const int = (value: IntLike): Int =>
  typeof value === 'number' ? new Int(nodeOf('i32', value)) : value;

export const real = (value: RealLike): Real =>
  typeof value === 'number' ? new Real(nodeOf('f64', value)) : value;
