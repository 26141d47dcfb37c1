import { exponentAt, magnitude, product } from '@anisogrid/basics/internal';
import { Dilation, Fraction, type CoefficientBox } from '@anisogrid/laurent';

/** Every list of `variables` natural numbers that add up to `total`. */
export function multiIndices(variables: number, total: number): number[][] {
  if (variables === 1) return [[total]];
  return Array.from({ length: total + 1 }, (_, rest) =>
    multiIndices(variables - 1, rest).map((tail) => [total - rest, ...tail]),
  ).flat();
}

/**
 * Returns a function of μ that gives Σ numerator(α)·Π weightOf(α_axis, μ_axis, axis) over each coset
 * of α modulo the dilation, in row-major order. It sums one axis at a time and keeps the partial
 * sums, so all μ up to degree n take n passes over the mask.
 */
function cosetSums(
  { firstIndex, shape, numerators }: CoefficientBox,
  dilation: readonly number[],
  weightOf: (index: number, power: number, axis: number) => bigint,
): (powers: readonly number[]) => readonly bigint[] {
  const partialSums = new Map<string, readonly bigint[]>();
  const summedFrom = (axis: number, powers: readonly number[]): readonly bigint[] => {
    if (axis === shape.length) return numerators;
    const key = String(powers.slice(axis));
    const known = partialSums.get(key);
    if (known) return known;
    const source = summedFrom(axis + 1, powers);
    const [length, factor] = [shape[axis], dilation[axis]];
    const [outer, inner] = [product(shape.slice(0, axis)), product(dilation.slice(axis + 1))];
    const sums = new Array<bigint>(outer * factor * inner).fill(0n);
    for (let step = 0; step < length; step++) {
      const index = firstIndex[axis] + step;
      const weight = weightOf(index, powers[axis], axis);
      const phase = ((index % factor) + factor) % factor;
      for (let row = 0; row < outer; row++) {
        for (let column = 0; column < inner; column++) {
          const value = source[(row * length + step) * inner + column];
          if (value !== 0n) sums[(row * factor + phase) * inner + column] += weight * value;
        }
      }
    }
    if (axis > 0) partialSums.set(key, sums);
    return sums;
  };
  return (powers) => summedFrom(0, powers);
}

/** Returns Σ numerator(α)·x^μ over each coset as a function of μ, where x = `coordinate(α, axis)`. */
export function cosetMoments(
  box: CoefficientBox,
  dilation: readonly number[] | Dilation,
  coordinate: (index: number, axis: number) => bigint,
): (powers: readonly number[]) => readonly bigint[] {
  const weightOf = (index: number, power: number, axis: number): bigint =>
    coordinate(index, axis) ** BigInt(power);
  if (!(dilation instanceof Dilation)) return cosetSums(box, dilation, weightOf);
  if (dilation.factors) return cosetSums(box, dilation.factors, weightOf);
  const terms = box.numerators.flatMap((numerator, position) => {
    const point = exponentAt(box, position);
    return numerator === 0n ? [] : { numerator, point, coset: dilation.cosetOf(point) };
  });
  return (powers) => {
    const sums = new Array<bigint>(dilation.cosets).fill(0n);
    for (const { numerator, point, coset } of terms) {
      sums[coset] += point.reduce(
        (to, index, axis) => to * weightOf(index, powers[axis], axis),
        numerator,
      );
    }
    return sums;
  };
}

/** Returns D^μ p(1) as a function of μ, without forming the derivatives. */
export function derivativesAtOne(box: CoefficientBox): (orders: readonly number[]) => Fraction {
  const fallingPower = (index: number, order: number): bigint =>
    order === 0 ? 1n : BigInt(index) * fallingPower(index - 1, order - 1);
  const sums = cosetSums(
    box,
    box.shape.map(() => 1),
    fallingPower,
  );
  return (orders) => new Fraction(sums(orders)[0], box.denominator);
}

/** Returns Σ |numerator(α)·x^μ| as a function of μ: the scale of a moment's rounding error. */
export function momentScale(
  box: CoefficientBox,
  coordinate: (index: number, axis: number) => bigint,
): (powers: readonly number[]) => bigint {
  const moments = cosetMoments(
    { ...box, numerators: box.numerators.map(magnitude) },
    box.shape.map(() => 1),
    (index, axis) => magnitude(coordinate(index, axis)),
  );
  return (powers) => moments(powers)[0];
}
