import { InputError, toNumber } from '@anisogrid/laurent';
import { isNormalized, sumRuleDefect, sumRuleOrder, toTransfer } from '@anisogrid/subdivision';
import type { Transfer } from '../types.js';

/** Whether a transfer meets the optimality conditions, and each condition that it fails. */
export interface Optimality {
  optimal: boolean;
  failures: string[];
}

/** Masks given as floats, or printed to ten digits or more, should not fail by rounding. */
const ROUNDING = { tolerance: 1e-9 };

/**
 * The sufficient conditions for a V-cycle whose rate does not depend on the grid, for an elliptic
 * problem of order 2q: (i) the symbol p vanishes to order 2q on E_M \ {1}, and (ii) p(1) = |det M|.
 */
export function checkOptimality(transfer: Transfer, order: number): Optimality {
  if (!Number.isInteger(order / 2) || order < 2) {
    throw new InputError(`The order must be an even number of at least 2, got ${order}.`);
  }
  const scheme = toTransfer(transfer);
  const failures: string[] = [];
  const zeroOrder = sumRuleOrder(scheme, ROUNDING);
  if (zeroOrder < order) {
    failures.push(
      `condition (i), the zero conditions: a problem of order ${order} needs sum rules of order ` +
        `${order} (generation of degree ${order - 1}), but the mask's are of order ${zeroOrder}; ` +
        `the rule for degree ${zeroOrder} fails by ${sumRuleDefect(scheme, zeroOrder).toExponential(1)}`,
    );
  }
  if (!isNormalized(scheme, ROUNDING)) {
    const determinant = scheme.dilation.reduce((total, factor) => total * factor, 1);
    failures.push(
      `condition (ii), the normalisation: the mask must sum to |det M| = ${determinant}, ` +
        `but it sums to ${Number(toNumber(scheme.symbol.sum()).toPrecision(12))}`,
    );
  }
  return { optimal: failures.length === 0, failures };
}
