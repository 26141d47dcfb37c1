import { bitCount, lowestTerms, range, type ExactMatrix } from '../exact/matrix.js';

const HARMLESS_SPREAD = 8;

/**
 * Scales the coordinates by powers of two so that rows and columns are of like size, unless they
 * nearly are. It works on exponents, so entries too far apart for floats are no obstacle.
 */
export function balance(
  family: ExactMatrix[],
): { exponents: number[]; family: ExactMatrix[] } | undefined {
  const { size } = family[0];
  const magnitudes = new Float64Array(size * size).fill(-Infinity);
  for (const { numerators, denominator } of family) {
    const bits = bitCount(denominator);
    numerators.forEach((entry, at) => {
      if (entry !== 0n) magnitudes[at] = Math.max(magnitudes[at], bitCount(entry) - bits);
    });
  }
  const shifts = range(size).fill(0);
  for (let sweep = 0, moved = true; moved && sweep < 200; sweep++) {
    moved = false;
    for (let i = 0; i < size; i++) {
      let [row, column] = [-Infinity, -Infinity];
      for (let j = 0; j < size; j++) {
        if (j === i) continue;
        row = Math.max(row, magnitudes[i * size + j] + shifts[i] - shifts[j]);
        column = Math.max(column, magnitudes[j * size + i] + shifts[j] - shifts[i]);
      }
      const step = Math.trunc((column - row) / 2);
      if (!Number.isFinite(step) || step === 0) continue;
      shifts[i] += step;
      moved = true;
    }
  }
  const exponents = shifts.map((shift) => shift - Math.min(...shifts));
  const spread = Math.max(...exponents);
  if (spread <= HARMLESS_SPREAD) return undefined;
  const shiftAt = (at: number): bigint =>
    BigInt(spread + exponents[Math.floor(at / size)] - exponents[at % size]);
  return {
    exponents,
    family: family.map(({ numerators, denominator }) => ({
      size,
      ...lowestTerms(
        numerators.map((entry, at) => entry << shiftAt(at)),
        denominator << BigInt(spread),
      ),
    })),
  };
}
