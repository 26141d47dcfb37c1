// Where the runs of joined points along the rows begin and end.
import { everywhere, type Grid, lattice, Scheduler, unitOffset } from '@anisogrid/grid/internal';
import {
  abs,
  add,
  constant,
  defineKernel,
  type Expression,
  here,
  ifPositive,
  load,
  multiply,
  one,
  shifted,
  store,
  subtract,
  total,
  type View,
} from '@anisogrid/simd/internal';

interface Marking {
  readonly marks: View;
  readonly isFree: View | null;
  readonly alongRows: View | null;
  readonly threshold: View;
  /** 1 at the grid's columns, so that no run crosses a periodic seam. */
  readonly inside: View;
}

export const [STARTS, ENDS] = [1, 2];
// Added to this, a small whole number is the last bits of a float32.
export const AS_BITS = 2 ** 23;

/** Marks the first and the last point of each run, and counts the runs. A link above the threshold joins only free points. */
const markRuns = defineKernel(
  'mark runs',
  ({ marks, isFree, alongRows, threshold, inside }: Marking) => {
    const breaksAt = (link: number, beyond: number): Expression => {
      if (!alongRows) return one;
      const size = abs(load(alongRows, shifted(here, unitOffset(2, link))));
      return subtract(
        one,
        ifPositive(
          subtract(size, load(threshold)),
          load(inside, shifted(here, unitOffset(2, beyond))),
        ),
      );
    };
    const [starts, ends] = [breaksAt(-1, -1), breaksAt(0, 1)].map((breaks) =>
      isFree ? ifPositive(load(isFree), breaks) : breaks,
    );
    const mark = add(multiply(constant(STARTS), starts), multiply(constant(ENDS), ends));
    return [store(marks, add(constant(AS_BITS), mark)), total(starts)];
  },
);

/** Returns the number of runs between each two seams, which are counted from the slab's first slice. */
export function markBlocks(
  grid: Grid,
  given: Pick<Marking, 'marks' | 'isFree' | 'alongRows'>,
  threshold: number,
  seams: readonly number[],
): number[] {
  const inside = grid.profile(2, (column) => Number(column >= 0 && column < grid.shape[2]), {
    usualValue: 1,
    varyingEnds: 0,
  });
  const marking = markRuns({ ...given, threshold: grid.scalar(threshold), inside });
  const loops = { precision: given.alongRows?.precision ?? 'f32' };
  const stages = seams.slice(1).map((to, k) => {
    const slices = lattice(grid.slab[0] + seams[k], grid.slab[0] + to);
    return everywhere(
      grid,
      marking,
      loops,
      grid.boxes().map(([, rows, columns]) => [slices, rows, columns]),
    );
  });
  const scheduler = new Scheduler(grid.workspace);
  scheduler.schedule(stages)();
  return stages.map((stage) => scheduler.takeOwnTotals(stage)[0]);
}
