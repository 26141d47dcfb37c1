// The fields that follow from a solution, for a grid of any size: in slabs, if one memory does not hold it.
import type { NumericArray } from '../field.js';
import { checkLength } from '../problem/checks.js';
import { withinMachine } from '../session/slabs.js';
import type { Problem } from '../types.js';
import { cellKinds } from './cell-kinds.js';
import { faceFlows, fluxDensity } from './flux.js';

/** `operation` is also the key under which the slabs give their fields. */
async function find<Found>(
  operation: string,
  problem: Problem,
  solution: NumericArray | undefined,
  returned: number,
  inOneMemory: () => Found,
): Promise<Found> {
  const outcome = await withinMachine({
    ...{ operation, problem, solvesNothing: true, fields: { returned } },
    inOneMemory: async () => ({ [operation]: inOneMemory() }),
    forSlabs: ({ region }) => ({
      problem: { ...problem, method: undefined },
      solution: solution && checkLength('The solution', solution, region, 'finite'),
    }),
  });
  return outcome[operation];
}

export const findFluxDensity = (problem: Problem, solution: NumericArray): Promise<Float64Array> =>
  find('fluxDensity', problem, solution, 7, () => fluxDensity(problem, solution));

export const findFaceFlows = (problem: Problem, solution: NumericArray): Promise<Float64Array[]> =>
  find('faceFlows', problem, solution, 4, () => faceFlows(problem, solution));

export const findCellKinds = (problem: Problem): Promise<Uint8Array> =>
  find('kinds', problem, undefined, 0, () => cellKinds(problem));
