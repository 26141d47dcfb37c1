import { exponentAt, product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Level } from './cycle.js';
import { symbolBound, type Tap } from './operator.js';

/** A periodic set of grid points: `point`, and its shifts by multiples of `period`. */
export interface Color {
  point: readonly number[];
  period: readonly number[];
  /** Also takes every shift of even sum, along the axes of period 2. */
  checkered?: boolean;
}

/** u ← u + M⁻¹r, on one colour after another. M is the stencil relaxed/weight + rest. */
export interface Pass {
  relaxed: Tap[];
  rest: Tap[];
  colors: Color[];
}

/** Colours along the given axes, such that the stencil never couples two points of one colour. */
function colorsOf(taps: readonly Tap[], colored: readonly boolean[]): Color[] {
  const origin = colored.map(() => 0);
  const offsets = taps
    .map(({ offset }) => offset.map((component, axis) => (colored[axis] ? Math.abs(component) : 0)))
    .filter((offset) => offset.some((component) => component !== 0));
  const isOdd = (offset: number[]): boolean => offset.reduce((sum, part) => sum + part) % 2 === 1;
  if (offsets.length > 0 && offsets.every(isOdd)) {
    const period = colored.map((along) => (along ? 2 : 1));
    const points = [origin, origin.with(colored.indexOf(true), 1)];
    return points.map((point) => ({ point, period, checkered: true }));
  }
  const period = origin.map((_, axis) => 1 + Math.max(0, ...offsets.map((offset) => offset[axis])));
  return Array.from({ length: product(period) }, (_, position) => ({
    point: exponentAt({ firstIndex: origin, shape: period }, position),
    period,
  }));
}

/** One sweep of the smoother. */
export function sweepOf({ operator, smoother, lineAxes }: Level): Pass[] {
  const { taps, axes } = operator;
  const origin = new Array<number>(axes).fill(0);
  const everywhere = [{ point: origin, period: origin.map(() => 1) }];
  // With A[i, j] = stencil[i − j], the points before i are those whose offset starts positive.
  const side = (sign: number): Tap[] =>
    taps.filter(
      ({ offset }) => Math.sign(offset.find((component) => component !== 0) ?? 0) === sign,
    );
  const diagonal = side(0);
  if (!(diagonal[0]?.real > 0)) {
    throw new InputError('The operator is not positive definite: its diagonal is not positive.');
  }
  const forward = { relaxed: diagonal, rest: side(1), colors: everywhere };
  switch (smoother) {
    case 'jacobi':
      return [{ relaxed: diagonal, rest: [], colors: everywhere }];
    case 'richardson': {
      const relaxed = [{ offset: origin, real: symbolBound(taps), imaginary: 0 }];
      return [{ relaxed, rest: [], colors: everywhere }];
    }
    case 'gauss-seidel':
      return [forward];
    case 'symmetric-gauss-seidel':
      return [forward, { ...forward, rest: side(-1) }];
    case 'red-black':
      return [{ relaxed: diagonal, rest: [], colors: colorsOf(taps, new Array(axes).fill(true)) }];
    case 'line':
      return lineAxes.map((along) => {
        const across = origin.map((_, axis) => axis !== along);
        const line = taps.filter(({ offset }) =>
          offset.every((part, axis) => !across[axis] || part === 0),
        );
        return { relaxed: line, rest: [], colors: colorsOf(taps, across) };
      });
    default:
      throw new InputError(
        `Fourier analysis has no symbol for the smoother "${String(smoother)}".`,
      );
  }
}
