import type { Result } from '@anisogrid/multigrid';
import { schemeProperties } from '@anisogrid/subdivision';

const STENCIL_ENTRIES = 5;

const pointsOf = ({ shape }: { shape: number[] }): number => shape.reduce((all, to) => all * to);

/**
 * The multiplications by entries of stencils and masks in one cycle on five-point stencils, in
 * products with the finest matrix. The solve on the coarsest grid is left out.
 */
export function workPerCycle(levels: Result['levels']): number {
  let [work, visits] = [0, 1];
  levels.slice(0, -1).forEach((level, depth) => {
    const products = level.sweeps!.before + level.sweeps!.after + 1;
    const transfers = 2 * schemeProperties(level.transfer!).nonzeros * pointsOf(levels[depth + 1]);
    work += visits * (products * STENCIL_ENTRIES * pointsOf(level) + transfers);
    if (level.visitsTwice) visits *= 2;
  });
  return work / (STENCIL_ENTRIES * pointsOf(levels[0]));
}
