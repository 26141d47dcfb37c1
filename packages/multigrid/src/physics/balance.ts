import type { Balance } from './types.js';

export const sumOf = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0);

export const withImbalance = (terms: Omit<Balance, 'imbalance'>): Balance => ({
  ...terms,
  imbalance: sumOf(Object.values(terms)),
});
