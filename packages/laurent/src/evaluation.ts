import {
  checkIndices,
  InputError,
  product,
  ratioToNumber,
  withJson,
} from '@anisogrid/basics/internal';
import Fraction from 'fraction.js';
import { checkSize } from './box.js';
import type { LaurentPolynomial } from './polynomial.js';
import { toRational, type RationalLike } from './rational.js';

/** A complex number. */
export interface Complex {
  real: number;
  imaginary: number;
}

/** Complex values on a grid, row-major. */
export interface ComplexSamples {
  shape: number[];
  real: Float64Array;
  imaginary: Float64Array;
}

interface Polar {
  modulus: number;
  angle: number;
}

function checkPoint(polynomial: LaurentPolynomial, isZero: readonly boolean[]): void {
  if (isZero.length !== polynomial.variables) {
    throw new InputError(
      `The point has ${isZero.length} coordinates, but the polynomial has ` +
        `${polynomial.variables} variables.`,
    );
  }
  const pole = isZero.findIndex((zero, axis) => zero && polynomial.firstIndex[axis] < 0);
  if (pole >= 0) throw new InputError(`Variable ${pole} is 0, but it has negative powers.`);
}

/** The exact value at a rational point. */
export function evaluate(polynomial: LaurentPolynomial, point: readonly RationalLike[]): Fraction {
  const coordinates = point.map((value, axis) => toRational(value, `Coordinate ${axis}`));
  checkPoint(
    polynomial,
    coordinates.map(({ n }) => n === 0n),
  );
  if (polynomial.isZero) return withJson(new Fraction(0n, 1n));
  let values = polynomial.numerators;
  let scale = new Fraction(1n, polynomial.denominator);
  for (let axis = polynomial.variables - 1; axis >= 0; axis--) {
    // Horner's rule in integers: the coordinate's denominator goes into `scale`.
    const { s, n, d } = coordinates[axis];
    const [length, source] = [polynomial.shape[axis], values];
    values = Array.from({ length: source.length / length }, (_, row) => {
      let sum = 0n;
      for (let index = length - 1, power = 1n; index >= 0; index--, power *= d) {
        sum = sum * s * n + source[row * length + index] * power;
      }
      return sum;
    });
    scale = scale.mul(coordinates[axis].pow(polynomial.firstIndex[axis]));
    scale = scale.div(d ** BigInt(length - 1));
  }
  return withJson(scale.mul(values[0]));
}

/** The values on a product of lists of points, summed one axis at a time. */
function evaluateOnGrid(polynomial: LaurentPolynomial, grid: readonly Polar[][]): ComplexSamples {
  if (grid.flat().some(({ modulus, angle }) => !Number.isFinite(modulus + angle))) {
    throw new InputError('The coordinates of a point must be finite numbers.');
  }
  const { firstIndex, numerators, denominator } = polynomial;
  const shape = [...polynomial.shape];
  let real = Float64Array.from(numerators, (numerator) => ratioToNumber(numerator, denominator));
  let imaginary = new Float64Array(real.length);
  grid.forEach((points, axis) => {
    const [outer, inner] = [product(shape.slice(0, axis)), product(shape.slice(axis + 1))];
    const length = shape[axis];
    shape[axis] = points.length;
    const nextReal = new Float64Array(product(shape));
    const nextImaginary = new Float64Array(nextReal.length);
    points.forEach(({ modulus, angle }, point) => {
      for (let index = 0; index < length; index++) {
        const power = firstIndex[axis] + index;
        const cosine = modulus ** power * Math.cos(power * angle);
        const sine = modulus ** power * Math.sin(power * angle);
        for (let row = 0; row < outer; row++) {
          let from = (row * length + index) * inner;
          let to = (row * points.length + point) * inner;
          for (let column = 0; column < inner; column++, from++, to++) {
            nextReal[to] += cosine * real[from] - sine * imaginary[from];
            nextImaginary[to] += sine * real[from] + cosine * imaginary[from];
          }
        }
      }
    });
    [real, imaginary] = [nextReal, nextImaginary];
  });
  return { shape, real, imaginary };
}

function evaluatePolar(polynomial: LaurentPolynomial, point: readonly Polar[]): Complex {
  checkPoint(
    polynomial,
    point.map(({ modulus }) => modulus === 0),
  );
  const grid = point.map((coordinate) => [coordinate]);
  const { real, imaginary } = evaluateOnGrid(polynomial, grid);
  return { real: real[0], imaginary: imaginary[0] };
}

/** The value at a complex point, in floats. */
export function evaluateComplex(polynomial: LaurentPolynomial, point: readonly Complex[]): Complex {
  const polar = point.map(({ real, imaginary }) => ({
    modulus: Math.hypot(real, imaginary),
    angle: Math.atan2(imaginary, real),
  }));
  return evaluatePolar(polynomial, polar);
}

/** The trigonometric polynomial Σ p(α)·e^(−iα·x), at the angles x. */
export function evaluateOnTorus(polynomial: LaurentPolynomial, angles: readonly number[]): Complex {
  const polar = angles.map((angle) => ({ modulus: 1, angle: -angle }));
  return evaluatePolar(polynomial, polar);
}

/** `evaluateOnTorus` at `shape[axis]` evenly spaced angles per axis, from −π to π inclusive. */
export function sampleOnTorus(
  polynomial: LaurentPolynomial,
  shape: readonly number[],
): ComplexSamples {
  checkIndices(shape, polynomial.variables, 'The shape', 2);
  checkSize(shape);
  const grid = shape.map((length) =>
    Array.from({ length }, (_, index) => ({
      modulus: 1,
      angle: Math.PI * (1 - (2 * index) / (length - 1)),
    })),
  );
  return evaluateOnGrid(polynomial, grid);
}
