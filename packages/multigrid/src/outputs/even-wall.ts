import { everywhere, type Grid, Scheduler } from '@anisogrid/grid/internal';
import {
  abs,
  defineKernel,
  load,
  multiply,
  subtract,
  total,
  type View,
} from '@anisogrid/simd/internal';
import { faceRanges, type Wall } from '../operator/sides/walls.js';

const fluxes = defineKernel(
  'wall flux',
  ({ u, conductance, source }: Record<'u' | 'conductance' | 'source', View>) => {
    const out = multiply(load(conductance), load(u));
    return [total(subtract(load(source), out)), total(abs(out))];
  },
);

/** The flux in through this rank's part of a wall whose links are all alike, and its rounding. */
export function fluxThroughEvenWall(
  grid: Grid,
  wall: Wall,
  u: View,
): [flux: number, rounding: number] {
  const boxes = grid.boxesIn(faceRanges(grid, wall.axis, wall.end));
  return grid.workspace.withScratch(() => {
    const conductance = grid.scalar(wall.conductances[0]);
    const kernel = fluxes({ u, conductance, source: grid.scalar(wall.sources?.[0] ?? 0) });
    const loops = { precision: 'f64', runsOnce: true } as const;
    const stage = everywhere(grid, kernel, loops, boxes);
    const scheduler = new Scheduler(grid.workspace);
    scheduler.schedule([{ kind: 'tasks', grid, tasks: stage.parts.map((part) => [{ part }]) }])();
    const [flux, terms] = scheduler.takeOwnTotals(stage);
    return [flux, Number.EPSILON * terms];
  });
}
