// Sums of about 32 digits, each held as a float and what rounding took from it.

function upperHalf(value: number) {
  const spread = 134217729 * value;
  return spread - (spread - value);
}

/** What rounding takes from a·b. */
export function lostInProduct(a: number, b: number) {
  const x = upperHalf(a);
  const y = upperHalf(b);
  return x * y - a * b + x * (b - y) + (a - x) * y + (a - x) * (b - y);
}

/** What rounding takes from a + b. */
function lostInSum(a: number, b: number) {
  const share = a + b - a;
  return a - (a + b - share) + (b - share);
}

export class WideVector {
  readonly high: Float64Array;
  readonly low: Float64Array;

  constructor(size: number) {
    [this.high, this.low] = [new Float64Array(size), new Float64Array(size)];
  }

  add(at: number, high: number, low = 0) {
    const sum = this.high[at] + high;
    const rest = lostInSum(this.high[at], high) + (this.low[at] + low);
    this.high[at] = sum + rest;
    this.low[at] = lostInSum(sum, rest);
  }

  /** Adds (a + aLow)·(b + bLow). */
  addProduct(at: number, a: number, aLow: number, b: number, bLow = 0) {
    this.add(at, a * b, lostInProduct(a, b) + a * bLow + aLow * b);
  }

  /** Adds factor·(value − weight·x[from]), which may cancel to the last digit of x. */
  addShortfall(at: number, term: Shortfall, x: WideVector, from: number) {
    const { factor, factorLow, value, valueLow, weight } = term;
    const product = weight * x.high[from];
    const high = value - product;
    const low =
      lostInSum(value, -product) -
      lostInProduct(weight, x.high[from]) +
      (valueLow - weight * x.low[from]);
    this.addProduct(at, factor, factorLow, high + low, lostInSum(high, low));
  }
}

export interface Shortfall {
  factor: number;
  factorLow: number;
  value: number;
  valueLow: number;
  weight: number;
}
