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
