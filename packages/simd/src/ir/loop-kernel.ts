import {
  addressAt,
  addressesFrom,
  bytesFrom,
  fieldAt,
  intAt,
  intsFrom,
  realAt,
  storeReal,
} from './buffers.js';
import type { Precision, Storage } from './expression.js';
import { type Procedure, procedure } from './node.js';
import { Address, type Int, type Real } from './scalars.js';
import { addressVariable, intVariable, realVariable } from './statements.js';

const readAddress = (slot: Address): Address => addressVariable(addressAt(slot));

/** How each kind of parameter is read from its slot. */
const KINDS = {
  int: (slot: Address): Int => intVariable(intAt(slot)),
  real: (slot: Address): Real => realVariable(realAt(slot)),
  address: readAddress,
  bytes: (slot: Address) => bytesFrom(readAddress(slot)),
  ints: (slot: Address) => intsFrom(readAddress(slot)),
  reals: (slot: Address) => fieldAt(readAddress(slot), 'f64'),
  addresses: (slot: Address) => addressesFrom(readAddress(slot)),
};

export type Signature = Readonly<Record<string, keyof typeof KINDS>>;

/** The parameters as a body sees them. */
export type Symbols<S extends Signature> = {
  readonly [Name in keyof S]: ReturnType<(typeof KINDS)[S[Name]]>;
};

/** A number for each parameter; for an array, the address of its element 0. */
export type Arguments<S extends Signature> = { readonly [Name in keyof S]: number };

/** A kernel of scalar loops with any indices. Its block has 8 bytes for each result and parameter. */
export interface LoopKernel<S extends Signature, P extends Storage = Precision> {
  readonly signature: S;
  readonly procedure: (precision: P) => Procedure;
}

export const MAX_RESULTS = 4;

/** `body` runs on first use, once for each precision or storage with which the kernel is bound. */
export function kernel<const S extends Signature, P extends Storage = Precision>(
  label: string,
  signature: S,
  body: (symbols: Symbols<S>, precision: P) => readonly Real[] | void,
): LoopKernel<S, P> {
  const write = (block: Address, precision: P): void => {
    const symbols = Object.entries(signature).map(([name, kind], k) => [
      name,
      KINDS[kind](block.plus(8 * (MAX_RESULTS + k))),
    ]);
    const results = body(Object.fromEntries(symbols), precision) ?? [];
    if (results.length > MAX_RESULTS) throw new Error(`"${label}" returns too many results.`);
    results.forEach((result, k) => storeReal(block, 8 * k, result));
  };
  return {
    signature,
    procedure: (precision) => procedure(label, ([block]) => write(new Address(block), precision)),
  };
}
