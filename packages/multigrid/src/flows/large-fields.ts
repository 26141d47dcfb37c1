// The fields that follow from a solution, for a grid of any size: in slabs, if one memory does not hold it.
// Given ranks, the arrays cover this rank's slab.
import { type Ranks, singleRank } from '@anisogrid/simd/internal';
import type { NumericArray } from '../field.js';
import { checkLength } from '../problem/checks.js';
import { withinMachine } from '../session/slabs.js';
import type { Problem } from '../types.js';
import { cellKindsOn } from './cell-kinds.js';
import { densityInCells, facesOf } from './flux.js';

/** `operation` is also the key under which the slabs give their fields. */
async function find<Found>(
  ranks: Ranks,
  operation: string,
  problem: Problem,
  solution: NumericArray | undefined,
  returned: number,
  inOneMemory: () => Found,
): Promise<Found> {
  if (ranks.size > 1) return inOneMemory();
  const outcome = await withinMachine({
    ...{ operation, problem, fields: { returned } },
    builds: solution ? 'operator' : 'parts',
    inOneMemory: async () => ({ [operation]: inOneMemory() }),
    forSlabs: ({ region }) => ({
      problem: { ...problem, method: undefined },
      solution: solution && checkLength('The solution', solution, region, 'finite'),
    }),
  });
  return outcome[operation];
}

export const findFluxDensity = (
  problem: Problem,
  solution: NumericArray,
  ranks = singleRank,
): Promise<Float64Array> =>
  find(ranks, 'fluxDensity', problem, solution, 7, () =>
    densityInCells(...facesOf(problem, solution, ranks)),
  );

export const findFaceFlows = (
  problem: Problem,
  solution: NumericArray,
  ranks = singleRank,
): Promise<Float64Array[]> =>
  find(ranks, 'faceFlows', problem, solution, 4, () => {
    const [across, ...along] = facesOf(problem, solution, ranks)[1];
    // The next slab has the last faces too.
    const isLast = ranks.rank === ranks.size - 1;
    return [isLast ? across : across.subarray(0, solution.length), ...along];
  });

export const findCellKinds = (problem: Problem, ranks = singleRank): Promise<Uint8Array> =>
  find(ranks, 'kinds', problem, undefined, 0, () => cellKindsOn(ranks, problem));
