import { positions, product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';

/** The indices from `first` to `first + length − 1`. */
export interface Range {
  first: number;
  length: number;
}

/** Floats on a box of Z^d, row-major, with `components` values at each point. */
export interface Lattice {
  ranges: Range[];
  components: number;
  values: Float64Array;
}

/** One nonzero entry of a mask. */
export interface Tap {
  offset: readonly number[];
  weight: number;
}

const MOST_VALUES = 2 ** 27;

/** Refuses a result of more than 1 GiB. */
export function checkResultSize(shape: readonly number[]): void {
  if (product(shape) > MOST_VALUES) {
    throw new InputError(
      `The result would have at least ${shape.join('×')} values; the limit is ${MOST_VALUES}. ` +
        'Take fewer steps.',
    );
  }
}

/** Σ_β p(α − Mβ)·c(β) for α in `ranges`, where c is 0 outside its box. */
export function subdivide(
  taps: readonly Tap[],
  dilation: readonly number[],
  coarse: Lattice,
  ranges: Range[],
): Lattice {
  const { components, values: source } = coarse;
  const coarseShape = coarse.ranges.map(({ length }) => length);
  const fineShape = ranges.map(({ length }) => length);
  const values = new Float64Array(product(fineShape) * components);
  const last = ranges.length - 1;
  for (const { offset, weight } of taps) {
    // Along each axis, the run of coarse points that this tap sends into the fine box.
    const [from, to, counts]: number[][] = [[], [], []];
    ranges.forEach(({ first, length }, axis) => {
      const image = dilation[axis] * coarse.ranges[axis].first + offset[axis] - first;
      from[axis] = Math.max(0, Math.ceil(-image / dilation[axis]));
      to[axis] = image + dilation[axis] * from[axis];
      const room = Math.ceil((length - to[axis]) / dilation[axis]);
      counts[axis] = Math.min(coarseShape[axis] - from[axis], room);
    });
    const rows = counts.slice(0, last);
    const fineRows = positions(rows, fineShape, to, dilation);
    positions(rows, coarseShape, from).forEach((coarseRow, row) => {
      const read = (coarseRow * coarseShape[last] + from[last]) * components;
      const write = (fineRows[row] * fineShape[last] + to[last]) * components;
      const [count, stride] = [counts[last], dilation[last] * components];
      for (let part = 0; part < components; part++) {
        for (let point = 0; point < count; point++) {
          values[write + part + point * stride] +=
            weight * source[read + part + point * components];
        }
      }
    });
  }
  return { ranges, components, values };
}

/** A lattice on another range of one axis. `rule` gives each new slice from the old ones. */
export function resample(
  lattice: Lattice,
  axis: number,
  range: Range,
  rule: (index: number) => { index: number; weight: number }[],
): Lattice {
  const shape = lattice.ranges.map(({ length }) => length);
  const outer = product(shape.slice(0, axis));
  const inner = product(shape.slice(axis + 1)) * lattice.components;
  const source = lattice.values;
  const values = new Float64Array(outer * range.length * inner);
  for (let step = 0; step < range.length; step++) {
    for (const { index, weight } of rule(range.first + step)) {
      for (let row = 0; row < outer; row++) {
        const read = (row * shape[axis] + index - lattice.ranges[axis].first) * inner;
        const write = (row * range.length + step) * inner;
        for (let column = 0; column < inner; column++) {
          values[write + column] += weight * source[read + column];
        }
      }
    }
  }
  const ranges = lattice.ranges.map((old, other) => (other === axis ? range : old));
  return { ranges, components: lattice.components, values };
}
