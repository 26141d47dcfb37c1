// Whether the features of a medium have become as thin as the points of a coarse level lie apart.
import { AXES, type StoredStencil } from '@anisogrid/grid/internal';
import { combine } from '@anisogrid/simd/internal';

// Each sample is a run of links. These steps spread the runs evenly over a box.
const RUNS = 100;
const RUN = 40;
const GOLDEN = [0.8191725133961645, 0.6710436067037893, 0.5497004779019703];

/** A link is a ridge or a valley if it differs by this ratio from one within two points on either side. */
const THIN_RATIO = 300;
const THIN_SHARE = 0.002;

const spread = (k: number, axis: number, length: number): number =>
  Math.floor(((k * GOLDEN[axis]) % 1) * length);

/** Loops that stand alone are quick to optimise, on a core that a worker needs. */
function countInRun(
  memory: Float32Array | Float64Array,
  line: number,
  offsets: Int32Array,
  first: number,
  run: number,
  counts: Int32Array,
): void {
  for (let step = 0, a = 0, b = 0, own = 0, c = 0; step < run; step++) {
    const d = Math.abs(memory[line + offsets[first + step]]);
    const low = own / THIN_RATIO;
    const high = own * THIN_RATIO;
    const isRidge =
      (+(a < low) | +(b < low)) & (+(c < low) | +(d < low)) & +(own >= b) & +(own >= c);
    const isValley =
      (+(a > high) | +(b > high)) & (+(c > high) | +(d > high)) & +(own <= b) & +(own <= c);
    const isInside = +(step >= 4);
    counts[0] += isInside;
    counts[1] += isInside & isRidge;
    counts[2] += isInside & isValley;
    a = b;
    b = own;
    own = c;
    c = d;
  }
}

/** Along one axis: the sampled links, the ridges among them, and the valleys. */
function countThinLinks({ grid, links }: StoredStencil, axis: number): number[] {
  const link = links.find(({ offset }) =>
    offset.every((step, along) => Math.abs(step) === Number(along === axis)),
  );
  const extents = AXES.map((along) => grid.extent(along));
  const run = Math.min(RUN, extents[axis][1] - extents[axis][0] - 1);
  if (!link || extents.some(([from, to]) => from === to)) return [0, 0, 0];
  const [memory, origin] = grid.open(link.field);
  const offsets = AXES.map((along) => grid.offsetsAlong(along).subarray(...extents[along]));
  const counts = new Int32Array(3);
  for (let k = 0; k < RUNS && k * run < grid.points; k++) {
    let line = origin;
    for (let along = 0; along < 3; along++)
      if (along !== axis) line += offsets[along][spread(k, along, offsets[along].length)];
    countInRun(
      memory,
      line,
      offsets[axis],
      spread(k, axis, offsets[axis].length - run),
      run,
      counts,
    );
  }
  return [...counts];
}

/** Layers are no trouble to a grid, so it takes ridges and valleys along two axes. */
export function hasThinFeatures(stencil: StoredStencil): boolean {
  const isThinAlong = (axis: number): boolean => {
    const [count, ...thin] = combine(stencil.grid.ranks, countThinLinks(stencil, axis));
    return Math.min(...thin) > THIN_SHARE * count;
  };
  const [first, second, third] = AXES.toSorted(
    (p, q) => stencil.grid.shape[p] - stencil.grid.shape[q],
  );
  const [isFirst, isSecond] = [first, second].map(isThinAlong);
  return isFirst === isSecond ? isFirst : isThinAlong(third);
}
