import { turn } from '@anisogrid/basics/internal';
import { wrapped, type Zero } from './search.js';

/** A real, even mask of one variable with its dilation. */
export interface AxisMask {
  readonly dilation: number;
  readonly weights: readonly number[];
}

const DILATIONS = [2, 3, 5, 7];
const SAME = 1e-6;
// Of its largest value, the mask must keep this share at each zero, per order of the zero.
const ENOUGH = 0.75;
const SAMPLES = 64;

/** The distinct angles of the zeros along an axis, with their mirror images, each at its highest order. */
function anglesOf(zeros: readonly Zero[], axis: number): { angle: number; order: number }[] {
  const angles: { angle: number; order: number }[] = [];
  for (const { frequency, order } of zeros) {
    for (const angle of [frequency[axis], -frequency[axis]]) {
      const known = angles.find((other) => Math.abs(wrapped(other.angle - angle)) < SAME);
      if (known) known.order = Math.max(known.order, order);
      else angles.push({ angle, order });
    }
  }
  return angles;
}

/** The product of one B-spline's symbol per angle, each moved so that it vanishes at that angle's aliases. */
function splineProduct(angles: ReturnType<typeof anglesOf>, dilation: number): number[] {
  let [real, imaginary] = [[1], [0]];
  for (const { angle, order } of angles) {
    for (let power = 0; power < order; power++) {
      const next = [0, 1].map(() => new Array<number>(real.length + dilation - 1).fill(0));
      for (let step = 0; step < dilation; step++) {
        const [cos, sin] = turn(step * angle);
        real.forEach((a, at) => {
          next[0][at + step] += a * cos - imaginary[at] * sin;
          next[1][at + step] += a * sin + imaginary[at] * cos;
        });
      }
      [real, imaginary] = next;
    }
  }
  const largest = Math.max(...real.map(Math.abs));
  return real.map((weight) => (Math.abs(weight) < 1e-14 * largest ? 0 : weight));
}

const gainAt = (weights: readonly number[], angle: number): number =>
  weights.reduce((sum, to, at) => sum + to * Math.cos((at - (weights.length - 1) / 2) * angle), 0);

/**
 * Along one axis, a mask whose tensor products serve all these zeros: it vanishes to each one's order at
 * that one's aliases. No zero may be an alias of another, so the dilation is the least that keeps them well
 * apart. Null if none does. For one zero at the origin it is the B-spline of that order.
 */
export function servingMask(zeros: readonly Zero[], axis: number): AxisMask | null {
  const angles = anglesOf(zeros, axis);
  const order = Math.max(...angles.map((own) => own.order));
  const candidates = DILATIONS.map((dilation) => {
    const weights = splineProduct(angles, dilation);
    const gains = angles.map(({ angle }) => gainAt(weights, angle));
    const everywhere = Array.from({ length: SAMPLES + 1 }, (_, k) =>
      Math.abs(gainAt(weights, (Math.PI * k) / SAMPLES)),
    );
    const peak = gains.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
    const share = (Math.min(...gains.map(Math.abs)) / Math.max(...everywhere)) ** (1 / order);
    return { dilation, weights: weights.map((to) => (to * dilation) / peak + 0), share };
  });
  const { dilation, weights, share } =
    candidates.find((own) => own.share >= ENOUGH) ??
    candidates.reduce((best, own) => (own.share > best.share ? own : best));
  return share > ENOUGH / 8 ? { dilation, weights } : null;
}
