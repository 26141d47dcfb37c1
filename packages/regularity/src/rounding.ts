import { exactRational, toNumber, type Fraction } from '@anisogrid/laurent';

/** The next float above (+1) or below (−1) a float that is not negative. */
function neighbour(value: number, step: 1 | -1): number {
  const floats = Float64Array.of(value);
  new BigInt64Array(floats.buffer)[0] += BigInt(step);
  return floats[0];
}

/** The largest float that is not above a fraction ≥ 0. */
export function roundDown(value: Fraction): number {
  let float = Math.min(toNumber(value), Number.MAX_VALUE);
  while (exactRational(float).gt(value)) float = neighbour(float, -1);
  return float;
}

/** The smallest float that is not below a fraction ≥ 0. */
export function roundUp(value: Fraction): number {
  let float = toNumber(value);
  while (float < Infinity && exactRational(float).lt(value)) float = neighbour(float, 1);
  return float;
}
