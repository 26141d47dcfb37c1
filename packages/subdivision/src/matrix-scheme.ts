import { describeValue, exponentAt, nest, product } from '@anisogrid/basics/internal';
import { InputError, LaurentPolynomial, type Fraction, type Nested } from '@anisogrid/laurent';
import { evaluateMask } from './parameters.js';
import { checkKeys, plainDilation, toGeneralScheme } from './scheme.js';
import { isMatrixSource, type AnySource, type MatrixMask, type MatrixScheme } from './sources.js';

const MOST_ROWS = 16;

function shapeOf(list: unknown): number[] {
  const isList = Array.isArray(list) || ArrayBuffer.isView(list);
  return isList ? [(list as unknown[]).length, ...shapeOf((list as unknown[])[0])] : [];
}

function symbolsOf(source: MatrixMask): LaurentPolynomial[][] {
  checkKeys(source);
  const mask = evaluateMask(source.matrixMask, 'matrixMask', source.parameters);
  // Checks that the lists are rectangular and hold numbers.
  LaurentPolynomial.fromMask(mask);
  const shape = shapeOf(mask);
  const size = shape.at(-1)!;
  if (shape.length < 3 || shape.at(-2) !== size || size > MOST_ROWS) {
    throw new InputError(
      `Each entry of a matrixMask must be a square matrix of up to ${MOST_ROWS} rows, but its lists ` +
        `have the shape ${shape.join('×')}.`,
    );
  }
  const pick = (list: unknown, depth: number, row: number, column: number): unknown =>
    depth === 0
      ? (list as unknown[][])[row][column]
      : (list as unknown[]).map((part) => pick(part, depth - 1, row, column));
  return Array.from({ length: size }, (_, row) =>
    Array.from({ length: size }, (__, column) =>
      LaurentPolynomial.fromMask(
        pick(mask, shape.length - 2, row, column) as Nested<Fraction>,
        source.firstIndex,
      ),
    ),
  );
}

function revived({ symbols }: MatrixScheme): LaurentPolynomial[][] {
  const isSquare =
    Array.isArray(symbols) &&
    symbols.length > 0 &&
    symbols.every((row) => Array.isArray(row) && row.length === symbols.length);
  const variables = isSquare ? symbols[0][0]?.shape?.length : undefined;
  if (!variables || symbols.flat().some((entry) => entry?.shape?.length !== variables)) {
    throw new InputError(
      `The symbols must be a square matrix of polynomials, got ${describeValue(symbols)}.`,
    );
  }
  return symbols.map((row) =>
    row.map((entry) => (entry instanceof LaurentPolynomial ? entry : new LaurentPolynomial(entry))),
  );
}

/** The scheme of a matrix mask, with its exact symbols. A mask of numbers counts as 1×1. */
export function toMatrixScheme(source: AnySource): MatrixScheme {
  if (!isMatrixSource(source)) {
    const { name, dilation, symbol } = toGeneralScheme(source);
    return { name, dilation, symbols: [[symbol]] };
  }
  const [name, symbols] =
    'matrixMask' in source ? ['mask', symbolsOf(source)] : [source.name, revived(source)];
  if (symbols.flat().every(({ isZero }) => isZero)) {
    throw new InputError('Every entry of the mask is 0.');
  }
  const dilation = plainDilation(source.dilation, symbols[0][0].variables);
  return Object.freeze({ name, dilation, symbols });
}

/** The smallest box of indices that holds every entry. */
export function boxOf({ symbols }: MatrixScheme): { firstIndex: number[]; shape: number[] } {
  const parts = symbols.flat().filter(({ isZero }) => !isZero);
  const firstIndex = parts[0].shape.map((_, axis) =>
    Math.min(...parts.map((part) => part.firstIndex[axis])),
  );
  const shape = firstIndex.map((first, axis) =>
    Math.max(...parts.map((part) => part.firstIndex[axis] + part.shape[axis] - first)),
  );
  return { firstIndex, shape };
}

/** The matrices of a scheme as nested lists, with the index of the first. */
export function toMatrixMask(source: AnySource): {
  matrixMask: Nested<Fraction>;
  dilation: MatrixScheme['dilation'];
  firstIndex: number[];
} {
  const scheme = toMatrixScheme(source);
  const { symbols, dilation } = scheme;
  const box = boxOf(scheme);
  const entries = Array.from({ length: product(box.shape) }, (_, position) =>
    symbols.flat().map((symbol) => symbol.coefficient(exponentAt(box, position))),
  );
  const matrixMask = nest(entries.flat(), [...box.shape, symbols.length, symbols.length]);
  return { matrixMask, dilation, firstIndex: box.firstIndex };
}
