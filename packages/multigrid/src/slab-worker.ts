// The program of a thread that holds one slab. session/slabs.ts starts it.
import { serveRank, type Voice } from '@anisogrid/ranks/internal';
import type { Ranks } from '@anisogrid/simd/internal';
import { type EffectiveOptions, flowsOn } from './effective/effective.js';
import type { Medium } from './effective/sample.js';
import { conductanceOn } from './flows/conductance.js';
import { findCellKinds, findFaceFlows, findFluxDensity } from './flows/large-fields.js';
import { ROUTE } from './problem/method.js';
import { ConvergenceError } from './result.js';
import type { SlabOutcome, SlabTask } from './session/slabs.js';
import { solveOn } from './solver/solver.js';
import { evolveOn } from './time/evolve.js';
import type { Method, Problem, SolveOptions } from './types.js';

type Solved = { problem: Problem; solution: Float64Array };
type Operation = (ranks: Ranks, given: never, method: Method, voice: Voice) => unknown;

const operations: Record<string, Operation> = {
  solve: (ranks, given: { problem: Problem; options: SolveOptions }, method, { say }) =>
    solveOn(ranks, given.problem, method, { ...given.options, onIteration: say }),
  effective: (ranks, given: { medium: Medium; options: EffectiveOptions }, method, { say }) =>
    flowsOn(ranks, given.medium, { ...given.options, method, onIteration: say }),
  conductance: (ranks, problem: Problem, method, { say }) =>
    conductanceOn(ranks, problem, method, { onIteration: say }),
  evolve: (ranks, given: { problem: Problem; hasOnTime: boolean }, method, { say, hand }) =>
    evolveOn(ranks, given.problem, method, {
      onStep: say,
      onTime: given.hasOnTime ? hand : undefined,
    }),
  kinds: async (ranks, { problem }: Solved) => ({ kinds: await findCellKinds(problem, ranks) }),
  fluxDensity: async (ranks, { problem, solution }: Solved) => ({
    fluxDensity: await findFluxDensity(problem, solution, ranks),
  }),
  faceFlows: async (ranks, { problem, solution }: Solved) => ({
    faceFlows: await findFaceFlows(problem, solution, ranks),
  }),
};

void serveRank(async (ranks, task, voice): Promise<SlabOutcome<unknown>> => {
  const { operation, given, method, route } = task as SlabTask;
  try {
    const routed = { ...method, [ROUTE]: route };
    return { found: await operations[operation](ranks, given as never, routed, voice) };
  } catch (error) {
    if (error instanceof ConvergenceError) return { reached: error.result };
    throw error;
  }
});
