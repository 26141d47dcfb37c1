// Whether the features of a medium have become as thin as the points of a coarse level lie apart.
import { AXES, combine, perAxis, type StoredStencil } from '@anisogrid/grid/internal';

// Each sample is a run of links. These steps spread the runs evenly over a box.
const RUNS = 100;
const RUN = 40;
const GOLDEN = [0.8191725133961645, 0.6710436067037893, 0.5497004779019703];

/** A link is a ridge or a valley if it differs by this ratio from one within two points on either side. */
const THIN_RATIO = 300;
const THIN_SHARE = 0.002;

/** Along one axis: the sampled links, the ridges among them, and the valleys. */
function countThinLinks({ grid, links }: StoredStencil, axis: number): number[] {
  const link = links.find(({ offset }) =>
    offset.every((step, along) => Math.abs(step) === Number(along === axis)),
  );
  const extents = AXES.map((along) => grid.extent(along));
  const run = Math.min(RUN, extents[axis][1] - extents[axis][0] - 1);
  if (!link || extents.some(([from, to]) => from === to)) return [0, 0, 0];
  const [memory, origin] = grid.open(link.field);
  let [count, ridges, valleys] = [0, 0, 0];
  for (let k = 0; k < RUNS && k * run < grid.points; k++) {
    const first = perAxis((along) => {
      const [from, to] = extents[along];
      return (
        from + Math.floor(((k * GOLDEN[along]) % 1) * (to - from - (along === axis ? run : 0)))
      );
    });
    const line = origin + grid.offset(...first) - grid.offsetAlong(axis, first[axis]);
    for (let step = 0, a = 0, b = 0, own = 0, c = 0; step < run; step++) {
      const d = Math.abs(memory[line + grid.offsetAlong(axis, first[axis] + step)]);
      if (step >= 4) {
        count++;
        // The rare conditions come first, so that the branches are predictable.
        const low = own / THIN_RATIO;
        const high = own * THIN_RATIO;
        if ((a < low || b < low) && (c < low || d < low) && own >= b && own >= c) ridges++;
        if ((a > high || b > high) && (c > high || d > high) && own <= b && own <= c) valleys++;
      }
      a = b;
      b = own;
      own = c;
      c = d;
    }
  }
  return [count, ridges, valleys];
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
