import {
  absolute,
  bitLength,
  multiply,
  rowSumNorm,
  type Check,
  type Matrix,
  type Ratio,
  type Rows,
} from './arithmetic.js';

/** All matrices (centre + E)·2^exponent whose E has no absolute row sum above `radius`. */
interface Ball {
  centre: Rows;
  radius: bigint;
  exponent: bigint;
}

const PRECISIONS = [256, 1024, 4096];
const SQUARINGS = 72;

/** A ball around matrix/bound. */
function enclose({ rows, denominator }: Matrix, bound: Ratio, bits: number): Ball {
  const divisor = denominator * bound.numerator;
  const magnitude = bitLength(rowSumNorm(rows) * bound.denominator) - bitLength(divisor);
  const shift = BigInt(bits - magnitude);
  return {
    centre: rows.map((row) => row.map((entry) => ((entry * bound.denominator) << shift) / divisor)),
    radius: 2n * BigInt(rows.length),
    exponent: -shift,
  };
}

/** A ball around the product, without the digits that its radius makes meaningless. */
function times(left: Ball, right: Ball): Ball {
  const radius =
    rowSumNorm(left.centre) * right.radius +
    left.radius * (rowSumNorm(right.centre) + right.radius);
  const shift = BigInt(Math.max(0, bitLength(radius) - 12));
  return {
    centre: multiply(left.centre, right.centre).map((row) => row.map((entry) => entry >> shift)),
    radius: (radius >> shift) + 1n + BigInt(left.centre.length),
    exponent: left.exponent + right.exponent + shift,
  };
}

/** Whether value·2^exponent ≥ 1. */
const reachesOne = (value: bigint, exponent: bigint): boolean =>
  value > 0n && BigInt(bitLength(value)) + exponent >= 1n;

/**
 * Compares the spectral radius of a product with bound^length, for a positive bound. With Q a power
 * of P = product/bound^length in dimension n, |trace Q| ≥ n shows ρ(P) ≥ 1 and ‖Q‖ < 1 shows
 * ρ(P) < 1. Neither asks that eigenvalues be real, simple or well conditioned.
 */
export function* compareRadius(
  factors: Matrix[],
  bound: Ratio,
): Check<'at-least' | 'below' | 'unknown'> {
  const size = factors[0].rows.length;
  for (const bits of PRECISIONS) {
    let product = enclose(factors[0], bound, bits);
    for (const factor of factors.slice(1)) {
      product = times(enclose(factor, bound, bits), product);
      yield size ** 3;
    }
    let [power, squarings, singleSteps] = [product, 0, 0];
    while (squarings <= SQUARINGS) {
      const norm = rowSumNorm(power.centre);
      const trace = power.centre.reduce((sum, row, index) => sum + row[index], 0n);
      if (reachesOne(absolute(trace) / BigInt(size) - power.radius, power.exponent)) {
        return 'at-least';
      }
      if (!reachesOne(norm + power.radius, power.exponent)) return 'below';
      if (norm < power.radius) break;
      // Eigenvalues of equal modulus can cancel in every square, but not in n successive powers.
      const step = reachesOne(norm, power.exponent - 200n) && singleSteps++ % (size + 1) < size;
      if (!step) squarings++;
      power = times(power, step ? product : power);
      yield size ** 3;
    }
    if (squarings > SQUARINGS) break;
  }
  return 'unknown';
}
