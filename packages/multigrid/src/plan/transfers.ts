import { AXES, radiusOf } from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import type { Triple } from '@anisogrid/simd/internal';
import { maskTaps, type Scheme } from '@anisogrid/subdivision';
import { type AxisOrder, inMemoryOrder } from './axis-order.js';

/** A coarsening by a mask, in the order of memory. */
export interface MaskCoarsening {
  readonly dilation: Triple;
  /** Per axis: the mask summed over the other axes, and scaled to be a mask of one variable. */
  readonly marginals: readonly ReadonlyMap<number, number>[];
  /** Set if the mask is the tensor product of its marginals. */
  readonly isSeparable: boolean;
}

/** One coarsening by a scheme, in the order of memory. */
export interface PlannedTransfer extends MaskCoarsening {
  readonly name: string;
  readonly taps: readonly { offset: Triple; weight: number }[];
}

const MAX_MASK_RADIUS = 100;
const MAX_MASK_TAPS = 4000;

const tapsOfScheme = new WeakMap<Scheme, ReturnType<typeof maskTaps>>();

type Taps = PlannedTransfer['taps'];

/** The lines through the largest entry, which are the factors of the mask if it is a product. */
function factorsOf(taps: Taps): Map<number, number>[] {
  const pivot = taps.reduce((a, b) => (Math.abs(b.weight) > Math.abs(a.weight) ? b : a));
  return AXES.map((axis) => {
    const line = taps.filter(({ offset }) =>
      AXES.every((other) => other === axis || offset[other] === pivot.offset[other]),
    );
    const divisor = axis === 2 ? 1 : pivot.weight;
    return new Map(line.map(({ offset, weight }) => [offset[axis], weight / divisor]));
  });
}

function isProductOf(taps: Taps, masks: readonly ReadonlyMap<number, number>[]): boolean {
  const productAt = (offset: Triple): number =>
    AXES.reduce<number>((all, axis) => all * (masks[axis].get(offset[axis]) ?? 0), 1);
  return (
    taps.length === masks[0].size * masks[1].size * masks[2].size &&
    taps.every(
      ({ offset, weight }) =>
        Math.abs(weight - productAt(offset)) <= 1e-15 * Math.max(1, Math.abs(weight)),
    )
  );
}

export function plannedTransfer(scheme: Scheme, order: AxisOrder): PlannedTransfer {
  const given = tapsOfScheme.get(scheme) ?? maskTaps(scheme);
  tapsOfScheme.set(scheme, given);
  const taps = given.map(({ offset, weight }) => ({
    offset: inMemoryOrder(order, offset, 0),
    weight,
  }));
  if (taps.length > MAX_MASK_TAPS || Math.max(...radiusOf(taps)) > MAX_MASK_RADIUS) {
    throw new InputError(
      `The transfer ${scheme.name} is too large: the limits are ${MAX_MASK_TAPS} nonzero entries, within ${MAX_MASK_RADIUS} of index 0.`,
    );
  }
  const dilation = inMemoryOrder(order, scheme.dilation, 1);
  const factors = factorsOf(taps);
  const marginals = AXES.map((axis) => {
    const others = (dilation[0] * dilation[1] * dilation[2]) / dilation[axis];
    const weights = new Map<number, number>();
    for (const { offset, weight } of taps)
      weights.set(offset[axis], (weights.get(offset[axis]) ?? 0) + weight / others);
    return weights;
  });
  // The sums of a mask for a zero away from the origin may vanish, and then say nothing of its factors.
  const separate = [marginals, factors].find((masks) => isProductOf(taps, masks));
  const { name } = scheme;
  return { name, dilation, taps, marginals: separate ?? marginals, isSeparable: !!separate };
}

/** |p|, at a frequency. */
export function gainAt(
  taps: readonly { offset: readonly number[]; weight: number }[],
  frequency: readonly number[],
): number {
  let [real, imaginary] = [0, 0];
  for (const { offset, weight } of taps) {
    const angle = offset.reduce((sum, step, axis) => sum + step * frequency[axis], 0);
    real += weight * Math.cos(angle);
    imaginary += weight * Math.sin(angle);
  }
  return Math.hypot(real, imaginary);
}

function hatOf(factor: number): Map<number, number> {
  const weights = new Map<number, number>();
  for (let offset = 1 - factor; offset < factor; offset++)
    weights.set(offset, (factor - Math.abs(offset)) / factor);
  return weights;
}

/** The tensor product of linear B-splines, without the exact algebra that a first solve would wait for. */
export function hatTransfer(factors: readonly number[], order: AxisOrder): PlannedTransfer {
  const dilation = inMemoryOrder(order, factors, 1);
  const marginals = dilation.map(hatOf);
  const taps: { offset: Triple; weight: number }[] = [];
  for (const [a, first] of marginals[0]) {
    for (const [b, second] of marginals[1]) {
      for (const [c, third] of marginals[2])
        taps.push({ offset: [a, b, c], weight: first * second * third });
    }
  }
  const name = factors.map((factor) => `bspline:${factor}:1`).join('*');
  return { name, dilation, taps, marginals, isSeparable: true };
}
