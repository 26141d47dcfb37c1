import { InputError } from '@anisogrid/laurent';
import { turn } from '@anisogrid/basics/internal';

/** One term of a symbol in floating point: the matrix entry A[i, i − offset]. */
export interface SymbolTerm {
  readonly offset: readonly number[];
  readonly real: number;
  readonly imaginary: number;
}

const dot = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((total, value, k) => total + value * b[k], 0);

/** The eigenvalue of the infinite matrix for the wave e^(i·frequency·j). */
export function symbolAt(terms: readonly SymbolTerm[], frequency: readonly number[]): number {
  let total = 0;
  for (const { offset, real, imaginary } of terms) {
    const angle = dot(offset, frequency);
    total += real * Math.cos(angle) + imaginary * Math.sin(angle);
  }
  return total;
}

/** Σᵢ strengthᵢ·(2 − 2cos xᵢ)^(order/2) + reaction. */
export function powerSymbol(
  strengths: readonly number[],
  order: number,
  reaction: number,
): SymbolTerm[] {
  const half = order / 2;
  const binomials = [1];
  for (let k = 1; k <= order; k++) binomials.push((binomials[k - 1] * (order - k + 1)) / k);
  const centre = strengths.reduce(
    (total, strength) => total + strength * binomials[half],
    reaction,
  );
  const terms = [{ offset: strengths.map(() => 0), real: centre, imaginary: 0 }];
  strengths.forEach((strength, axis) => {
    for (let step = -half; step <= half; step++) {
      if (step === 0) continue;
      const offset = strengths.map((_, other) => (other === axis ? step : 0));
      terms.push({
        offset,
        real: (step % 2 === 0 ? 1 : -1) * strength * binomials[half + step],
        imaginary: 0,
      });
    }
  });
  return terms;
}

/** The stencil of the unknown e^(−i·frequency·j)·u[j], whose symbol has `frequency` at the origin. */
export function modulate(terms: readonly SymbolTerm[], frequency: readonly number[]): SymbolTerm[] {
  return terms.map(({ offset, real, imaginary }) => {
    const [cos, sin] = turn(dot(offset, frequency));
    return { offset, real: real * cos + imaginary * sin, imaginary: imaginary * cos - real * sin };
  });
}

function descend(
  terms: readonly SymbolTerm[],
  start: readonly number[],
  firstStep: number,
): number[] {
  let best = [...start];
  for (let step = firstStep, tries = 0; step > 1e-9 && tries < 2000; tries++) {
    const moves = best.flatMap((value, axis) => [
      best.with(axis, value - step),
      best.with(axis, value + step),
    ]);
    const lower = moves.find((move) => symbolAt(terms, move) < symbolAt(terms, best));
    if (lower) best = lower;
    else step /= 2;
  }
  return best;
}

/**
 * The frequency of the smoothest waves, which the coarse grids must represent: where the symbol is
 * least. Refuses a symbol that is negative there.
 */
export function lowestFrequency(terms: readonly SymbolTerm[], axes: number): number[] {
  const size = terms.reduce((total, { real, imaginary }) => total + Math.hypot(real, imaginary), 0);
  const samples = [0, 256, 48, 16][axes];
  const lowestOf = (count: number): number[] => {
    let best = new Array<number>(axes).fill(0);
    let least = symbolAt(terms, best) - 1e-13 * size;
    for (let k = 1; k < count ** axes; k++) {
      const frequency = best.map(
        (_, axis) => (2 * Math.PI * (Math.floor(k / count ** axis) % count)) / count,
      );
      const value = symbolAt(terms, frequency);
      if (value < least) [best, least] = [frequency, value];
    }
    return best;
  };
  const lowest = descend(terms, lowestOf(samples), Math.PI / samples);
  const least = symbolAt(terms, lowest);
  if (!(size > 0) || least < -1e-12 * size) {
    const place = lowest.map((angle) => angle.toFixed(3)).join(', ');
    throw new InputError(
      `stencil is not positive definite: its symbol is ${least.toPrecision(3)} at the frequency (${place}).`,
    );
  }
  const corner = lowestOf(2);
  const isReal = terms.every(({ imaginary }) => imaginary === 0);
  return isReal || symbolAt(terms, corner) <= least + 1e-13 * size ? corner : lowest;
}

/** The order to which the symbol vanishes at the origin, from how it grows on the way out. */
export function orderOfZero(terms: readonly SymbolTerm[], axes: number): number {
  const along = (axis: number, angle: number): number =>
    symbolAt(
      terms,
      Array.from({ length: axes }, (_, other) => (other === axis ? angle : 0)),
    );
  const orders = Array.from({ length: axes }, (_, axis) =>
    Math.log2(along(axis, 0.5) / along(axis, 0.25)),
  );
  return Math.min(
    8,
    Math.max(2, ...orders.filter(Number.isFinite).map((order) => 2 * Math.round(order / 2))),
  );
}
