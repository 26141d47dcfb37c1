import { Fraction, LaurentPolynomial } from '@anisogrid/laurent';
import { derivativesAtOne } from './moments.js';

/** The centred B-spline symbol m·((1 + z + … + z^(m−1))/m)^(degree + 1). */
export function bspline(dilation: number, degree: number): LaurentPolynomial {
  let numerators = [1n];
  for (let factor = 0; factor <= degree; factor++) {
    // A product with 1 + z + … + z^(m−1) is a moving sum.
    const source = numerators;
    let sum = 0n;
    numerators = Array.from({ length: source.length + dilation - 1 }, (_, index) => {
      sum += (source[index] ?? 0n) - (source[index - dilation] ?? 0n);
      return sum;
    });
  }
  const shape = [numerators.length];
  const firstIndex = [-Math.floor((shape[0] - 1) / 2)];
  const denominator = BigInt(dilation) ** BigInt(degree);
  return new LaurentPolynomial({ firstIndex, shape, numerators, denominator });
}

/** a_{m,n}: entry phase − m·node is the Lagrange polynomial of `node` in 1−n … n, at phase/m. */
export function dubucDeslauriers(dilation: number, order: number): LaurentPolynomial {
  const terms = [{ exponent: [0], coefficient: new Fraction(1n, 1n) }];
  for (let phase = 1; phase < dilation; phase++) {
    for (let node = 1 - order; node <= order; node++) {
      let [numerator, denominator] = [1n, 1n];
      for (let other = 1 - order; other <= order; other++) {
        if (other === node) continue;
        numerator *= BigInt(phase - dilation * other);
        denominator *= BigInt(dilation * (node - other));
      }
      const coefficient = new Fraction(numerator, denominator);
      terms.push({ exponent: [phase - dilation * node], coefficient });
    }
  }
  return LaurentPolynomial.fromTerms(terms, 1);
}

/**
 * a_{M,n} by its closed formula, Σ_k (a_{m₁,k} − a_{m₁,k−1})(z₁)·a_{m₂,n−k+1}(z₂) with a_{m,0} = 0.
 * With more axes, the second factor is the same sum over the remaining ones.
 */
export function interpolatory(dilation: readonly number[], order: number): LaurentPolynomial {
  const first = dilation[0];
  if (dilation.length === 1) return dubucDeslauriers(first, order);
  let symbol = LaurentPolynomial.constant(0n, dilation.length);
  let previous = LaurentPolynomial.constant(0n, 1);
  for (let step = 1; step <= order; step++) {
    const current = dubucDeslauriers(first, step);
    const remaining = interpolatory(dilation.slice(1), order - step + 1);
    symbol = symbol.add(current.subtract(previous).tensor(remaining));
    previous = current;
  }
  return symbol;
}

/** B_1 … B_n, the four-directional box splines for M = diag(2, 3). */
function boxSplines(order: number): LaurentPolynomial[] {
  const symbols = [bspline(2, 1).tensor(bspline(3, 1))];
  const axisDirections = symbols[0].scale('1/6');
  const third = LaurentPolynomial.fromMask([
    [2, 1, 0],
    [0, 1, 2],
  ]);
  const diagonalDirections = third.multiply(third.dilate([-1, 1])).scale('1/36');
  while (symbols.length < order) {
    const factor = symbols.length % 2 === 0 ? axisDirections : diagonalDirections;
    symbols.push(symbols.at(-1)!.multiply(factor));
  }
  return symbols;
}

/** B_n. */
export function boxSpline(order: number): LaurentPolynomial {
  return boxSplines(order).at(-1)!;
}

/**
 * B_{n,ℓ} = Σ_i B_{n−i}·Σ_j c^(i,j)·δ₁^(i−j)·δ₂^j, where c^(0,0) = 1 and c^(i,j) makes the derivative
 * of orders (2(i − j), 2j) vanish at (1, 1). No other term of level i or above has that derivative,
 * so each coefficient is one quotient.
 */
export function approximating(order: number, level: number): LaurentPolynomial {
  const splines = boxSplines(order);
  const binary = LaurentPolynomial.fromMask([-1, 0, 2, 0, -1]).scale('1/16');
  const ternary = LaurentPolynomial.fromMask([-1, 0, 0, 2, 0, 0, -1]).scale('1/27');
  let symbol = splines[order - 1];
  for (let total = 1; total <= level; total++) {
    const spline = splines[order - total - 1];
    const [derivativeOf, mass] = [derivativesAtOne(symbol), spline.sum()];
    let correction = LaurentPolynomial.constant(0n, 2);
    for (let second = 0; second <= total; second++) {
      const term = binary.power(total - second).tensor(ternary.power(second));
      const orders = [2 * (total - second), 2 * second];
      const effect = derivativesAtOne(term)(orders).mul(mass);
      correction = correction.add(term.scale(derivativeOf(orders).div(effect).neg()));
    }
    symbol = symbol.add(spline.multiply(correction));
  }
  return symbol;
}

/** Σ_{j≤ℓ} C(n − 1 + j, j)·sin^(2j)(x/2): the first terms of the series of cos^(−2n)(x/2). */
export function flatnessFactor(order: number, level: number): LaurentPolynomial {
  const squaredSine = LaurentPolynomial.fromMask(['-1/4', '1/2', '-1/4']);
  let term = LaurentPolynomial.constant(1n, 1);
  let sum = term;
  for (let power = 1; power <= level; power++) {
    term = term.multiply(squaredSine).scale(new Fraction(order - 1 + power, power));
    sum = sum.add(term);
  }
  return sum;
}

/** The symmetric pseudo-spline: a B-spline for ℓ = 0, and Dubuc–Deslauriers for ℓ = n − 1. */
export function pseudoSpline(order: number, level: number): LaurentPolynomial {
  return bspline(2, 2 * order - 1).multiply(flatnessFactor(order, level));
}

/** The centred box spline with the directions (1, 0), (0, 1) and (1, 1), each so many times. */
export function threeDirectionSpline(counts: readonly number[]): LaurentPolynomial {
  const directions = [
    [['1/2'], ['1/2']],
    [['1/2', '1/2']],
    [
      ['1/2', 0],
      [0, '1/2'],
    ],
  ];
  const symbol = directions.reduce(
    (total, mask, index) => total.multiply(LaurentPolynomial.fromMask(mask).power(counts[index])),
    LaurentPolynomial.constant(4n, 2),
  );
  return symbol.shift(symbol.shape.map((length) => -Math.floor((length - 1) / 2)));
}

/** The mask with each weight at all the images of its point under a rotation of the grid. */
function fromOrbits(
  centre: string,
  rotate: (point: number[]) => number[],
  orbits: readonly [weight: string, ...points: number[][]][],
): LaurentPolynomial {
  const terms = [{ exponent: [0, 0], coefficient: centre }];
  for (const [coefficient, ...points] of orbits) {
    for (const start of points) {
      let exponent = start;
      do {
        terms.push({ exponent, coefficient });
        exponent = rotate(exponent);
      } while (`${exponent}` !== `${start}`);
    }
  }
  return LaurentPolynomial.fromTerms(terms, 2);
}

/** On the triangular grid whose edges run along (1, 0), (1, 1) and (0, 1). */
const sixthTurn = ([x, y]: number[]): number[] => [x - y, x];
const quarterTurn = ([x, y]: number[]): number[] => [-y, x];

/** The butterfly scheme of Dyn, Levin and Gregory, with the tension 1/16. */
export const butterfly = (): LaurentPolynomial =>
  fromOrbits('1', sixthTurn, [
    ['1/2', [1, 0]],
    ['1/8', [2, 1]],
    ['-1/16', [3, 1], [3, 2]],
  ]);

/** Kobbelt's √3 scheme. */
export const squareRootOfThree = (): LaurentPolynomial =>
  fromOrbits('2/3', sixthTurn, [
    ['1/3', [1, 0]],
    ['1/18', [2, 1]],
  ]);

/** The interpolatory quincunx scheme that reproduces cubics. */
export const quincunx = (): LaurentPolynomial =>
  fromOrbits('1', quarterTurn, [
    ['5/16', [1, 0]],
    ['-1/32', [2, 1], [1, 2]],
  ]);
