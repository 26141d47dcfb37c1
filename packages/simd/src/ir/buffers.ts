import { bytesOf, PALETTE, type Precision, type Storage } from './expression.js';
import { append, node } from './node.js';
import { Address, Int, int, type IntLike, nodeOf, Real, real, type RealLike } from './scalars.js';

/** Offsets are in bytes, from 0 up. */
export const intAt = (address: Address, offset = 0): Int =>
  new Int(node('i32', 'load', [address.node], [offset]));

export const addressAt = (address: Address, offset = 0): Address =>
  new Address(intAt(address, offset).node);

export function realAt(address: Address, offset = 0, stored: Precision = 'f64'): Real {
  const value = node(stored, 'load', [address.node], [offset]);
  return new Real(stored === 'f32' ? node('f32', 'promote', [value]) : value);
}

export const storeInt = (address: Address, offset: number, value: IntLike | Address): void =>
  append(node('i32', 'store', [address.node, nodeOf('i32', value)], [offset]));

export function storeReal(
  address: Address,
  offset: number,
  value: RealLike,
  stored: Precision = 'f64',
): void {
  const given = real(value).node;
  const rounded = stored === 'f32' ? node('f64', 'demote', [given]) : given;
  append(node(stored, 'store', [address.node, rounded], [offset]));
}

/** An array in a workspace. Only a `Step` can be added to an element. */
export interface Elements<V, Step = V> {
  readonly address: Address;
  at(index: IntLike): V;
  set(index: IntLike, value: V | number): void;
  add(index: IntLike, step: Step | number): void;
}

export type Ints = Elements<Int>;
export type Reals = Elements<Real>;
export type Addresses = Elements<Address, Int>;

function elements<V extends { plus(step: Step | number): V }, Step>(
  address: Address,
  bytes: number,
  load: (place: Address) => V,
  store: (place: Address, offset: number, value: V | number) => void,
): Elements<V, Step> {
  const placeOf = (index: IntLike): Address => address.plus(int(index).times(bytes));
  return {
    address,
    at: (index) => load(placeOf(index)),
    set: (index, value) => store(placeOf(index), 0, value),
    add: (index, step) => store(placeOf(index), 0, load(placeOf(index)).plus(step)),
  };
}

export const intsFrom = (address: Address): Ints => elements(address, 4, intAt, storeInt);

export const addressesFrom = (address: Address): Addresses =>
  elements(address, 4, addressAt, storeInt);

export const bytesFrom = (address: Address): Ints =>
  elements(
    address,
    1,
    (place) => new Int(node('i8', 'load', [place.node], [0])),
    (place, offset, value) => append(node('i8', 'store', [place.node, int(value).node], [offset])),
  );

/** An array such as a grid's field. A flag that is set counts as 1. */
export function fieldAt(address: Address, stored: Storage): Reals {
  const load = (place: Address): Real => {
    if (stored === 'flag') return bytesFrom(place).at(0).and(1).toReal();
    if (stored !== 'code') return realAt(place, 0, stored);
    return realAt(new Address(bytesFrom(place).at(0).times(8).node), PALETTE.address);
  };
  return elements(address, bytesOf(stored), load, (place, offset, value) => {
    if (stored === 'code') throw new Error('Codes can only be read.');
    if (stored === 'flag') bytesFrom(place).set(offset, real(value).above(0).times(255));
    else storeReal(place, offset, value, stored);
  });
}
