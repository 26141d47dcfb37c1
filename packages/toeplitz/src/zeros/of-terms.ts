import { denseSymbol } from '../dense/symbol.js';
import { symbolAt, type SymbolTerm } from '../terms.js';
import { findZeros, orderAt } from './search.js';

/** Where the symbol is least, from −π to π per axis. Refuses a symbol that is negative there. */
export function lowestFrequency(terms: readonly SymbolTerm[], axes: number): number[] {
  return [...findZeros(denseSymbol(terms, axes))[0].frequency];
}

/** The even order, from 2 to 8, to which the symbol vanishes at the origin. */
export function orderOfZero(terms: readonly SymbolTerm[], axes: number): number {
  return orderAt((frequency) => symbolAt(terms, frequency), new Array<number>(axes).fill(0));
}
