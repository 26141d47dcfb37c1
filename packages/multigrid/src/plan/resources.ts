import { availableThreads, type Precision } from '@anisogrid/simd/internal';
import { product } from '../problem/checks.js';
import type { NamedMethod } from '../problem/method.js';
import { smootherNamed } from '../smoothers/names.js';
import type { Settings } from './settings.js';

// Past these, float32 loses the weak links beside the strong ones, or the end of a long row's sum.
const MAX_FLOAT32_CONTRAST = 1e14;
const MAX_FLOAT32_ROW = 100_000;

// A thread needs this many points to earn what it costs to start.
const POINTS_PER_THREAD = 250_000;
const MAX_AUTOMATIC_THREADS = 16;

export function threadsFor(shape: readonly number[], named: NamedMethod, isSplit: boolean): number {
  if (named.threads !== undefined) return named.threads;
  const worthwhile = Math.floor(product(shape) / POINTS_PER_THREAD);
  const isSerial =
    shape.filter((length) => length > 1).length === 1 ||
    (named.smoother && smootherNamed(named.smoother).isSequential);
  if (worthwhile < 2 || isSerial || isSplit) return 1;
  return Math.min(availableThreads(), MAX_AUTOMATIC_THREADS, worthwhile);
}

/** The precision in which the cycle starts. */
export function precisionFor(
  { shape, settings }: { shape: readonly number[]; settings: Settings },
  contrast: number,
): Precision {
  if (settings.precision) return settings.precision === 'mixed' ? 'f32' : 'f64';
  return contrast < MAX_FLOAT32_CONTRAST && Math.max(...shape) < MAX_FLOAT32_ROW ? 'f32' : 'f64';
}
