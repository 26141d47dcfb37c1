// Without sources and reaction, b and the leak are zero but next to the sides. Kernels that skip them
// elsewhere read a quarter fewer bytes in each iteration.
import {
  AXES,
  createStencil,
  everywhere,
  type Grid,
  isStored,
  measure,
  type Stencil,
} from '@anisogrid/grid/internal';
import { abs, combine, defineKernel, load, sum, total, type View } from '@anisogrid/simd/internal';
import { extremesOf } from '../problem/extremes.js';
import { isSame } from '../problem/compare.js';
import { feeds } from '../system/links.js';
import type { GridSystem } from '../system/system.js';

// A smaller grid stays in the cache.
const LEAST_POINTS = 100_000;
const LEAST_LENGTH = 8;

const magnitudes = defineKernel('sum of magnitudes', ({ fields }: { fields: readonly View[] }) => [
  total(sum(fields.map((field) => abs(load(field))))),
]);

type Ranges = readonly (readonly [number, number])[];

/** Per axis, whether a side of it leaks. New values at the sides never change that. */
function leakingAxes({ frame, links }: GridSystem): boolean[] {
  const leaking = links.filter((list) => feeds(list) && extremesOf(list.conductances).most > 0);
  const leaks = AXES.map((axis) => Number(leaking.some(({ account }) => account >> 1 === axis)));
  return combine(frame.grid.ranks, leaks).map(Boolean);
}

/** The points of a grid away from the ends of the axes that leak. */
export class Interior {
  private readonly ranges: Ranges;

  private constructor(
    private readonly grid: Grid,
    private readonly leak: View,
    private readonly axes: readonly boolean[],
  ) {
    this.ranges = grid.shape.map((length, axis) =>
      axes[axis] && length >= LEAST_LENGTH ? [1, length - 1] : [0, length],
    );
  }

  /** Null where it could save nothing. */
  static of(system: GridSystem): Interior | null {
    const { stencil, connected } = system;
    const { grid } = stencil;
    if (!connected || !isStored(stencil) || grid.points < LEAST_POINTS) return null;
    return new Interior(grid, stencil.leakField, leakingAxes(system));
  }

  /** Whether a refilled system would be given the same interior, and so the same order of sums. */
  fits(system: GridSystem): boolean {
    return isSame(this.axes, leakingAxes(system));
  }

  /** Whether b and the system's present leak are zero in it. */
  isClear(b: readonly View[]): boolean {
    const fields = [this.leak, ...b];
    const stage = everywhere(
      this.grid,
      magnitudes({ fields }),
      { precision: 'f64' },
      this.grid.boxesIn(this.ranges),
    );
    return measure(stage)[0] === 0;
  }

  /** The same field, for kernels that take it as zero in here. */
  zeroed(field: View): View {
    return { ...field, usualValue: 0, uniformInterior: { ranges: this.ranges, sample: 0 } };
  }

  /** The same for the first term of a stencil's leak, which is the system's. */
  without({ couplings, leak: [[own], ...others], skew }: Stencil): Stencil {
    return createStencil(
      this.grid,
      couplings,
      [[{ view: this.zeroed(own.view) }], ...others],
      skew,
    );
  }
}
