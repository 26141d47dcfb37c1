import type { Box, Range, Triple } from '@anisogrid/simd/internal';

export const AXES = [0, 1, 2] as const;

export const perAxis = (value: (axis: number) => number): Triple => [value(0), value(1), value(2)];

export const unitOffset = (axis: number, length = 1): Triple =>
  perAxis((other) => (other === axis ? length : 0));

export const modulo = (value: number, period: number): number =>
  ((value % period) + period) % period;

/** The indices phase + k·step in [from, to). */
export function lattice(from: number, to: number, step = 1, phase = from): Range {
  const start = from + modulo(phase - from, step);
  return { start, step, count: Math.max(0, Math.ceil((to - start) / step)) };
}

export const boxOf = (range: (axis: number) => Range): Box => [range(0), range(1), range(2)];

export const isEmpty = (box: Box): boolean => box.some(({ count }) => count === 0);
