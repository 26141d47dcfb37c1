import { solve, type Problem, type Result, type SolveOptions } from '@anisogrid/multigrid';
import type { Command } from 'commander';
import { countFlag } from '../flag-values.js';
import { writeOn } from '../mpi/join-fields.js';
import { describeProblem } from '../problem/describe.js';
import { addProblemFlags, type ProblemFlags } from '../problem/flags.js';
import { georeferenceOf, loadProblem, placeFor } from '../problem/load.js';
import type { Place } from '../problem/place.js';
import { withProgress } from '../progress.js';
import { note, remarks, report, warn, type ReportFlags } from '../report.js';
import {
  addSolutionFlags,
  checkSolutionKind,
  checkSolutionPaths,
  solutionOutputs,
  type SolutionFlags,
} from '../solution-files.js';
import {
  hasAnswer,
  reportNoConvergence,
  resultDocument,
  resultOfFailure,
  resultSummary,
  showIteration,
} from '../solution-report.js';
import { flowSummary } from '../solution/flow-report.js';
import { Solved } from '../solution/solved.js';

function solveWithProgress(
  problem: Problem,
  { budget, solution }: Pick<SolveOptions, 'budget' | 'solution'>,
  { world }: Place,
): Promise<Result> {
  return withProgress(
    'solving',
    (show) =>
      (world?.solve ?? solve)(problem, undefined, {
        budget,
        solution,
        onIteration: (progress) => showIteration(show, progress, problem.method),
      }),
    problem.shape,
  );
}

function writeSolution(
  flags: SolutionFlags,
  problem: Problem,
  result: Result,
  place: Place,
): Promise<{ path: string }[]> {
  return place.together(async (ranks) => {
    const outputs = await solutionOutputs(flags, new Solved(ranks, problem, result));
    await writeOn(ranks, outputs);
    return outputs;
  });
}

async function run(
  path: string | undefined,
  flags: ProblemFlags & SolutionFlags & ReportFlags & { budget?: number },
): Promise<void> {
  const place = await placeFor(flags, path);
  const { world } = place;
  const description = await place.together(({ rank }) => {
    if (rank === 0) checkSolutionPaths(flags);
    return describeProblem(path, flags);
  });
  if (description.transient !== undefined)
    note('solve gives the steady state; evolve follows "transient"');
  const problem = await loadProblem(place, description, path);
  checkSolutionKind(flags, problem);
  const solution = Boolean(flags.out ?? flags.flux ?? flags.faceFlows ?? flags.plot);
  const result = await solveWithProgress(problem, { budget: flags.budget, solution }, place).catch(
    resultOfFailure,
  );
  const isSpent = flags.budget !== undefined && result.status === 'max-iterations';
  const outputs =
    hasAnswer(result) || isSpent
      ? await writeSolution(
          { ...flags, georeference: georeferenceOf(problem) },
          problem,
          result,
          place,
        )
      : [];
  result.warnings.forEach(warn);
  if (isSpent)
    warn('The budget is spent before the tolerance is met; u is what the solve had reached.');
  report(
    flags,
    { shape: problem.shape, ...resultDocument(result), ranks: world?.size, ...remarks() },
    () => [
      ...resultSummary(result, problem.shape),
      ...(world ? [`ranks     ${world.size}, with ${world.library}`] : []),
      ...flowSummary(result, problem),
      ...outputs.map((output) => `wrote     ${output.path}`),
    ],
  );
  if (!isSpent && !hasAnswer(result)) reportNoConvergence(result, problem.method);
}

/** `anisogrid solve`. */
export function define(command: Command): void {
  command
    .description(
      'Solve −div(k grad u) + c·u = f on a grid of 1 to 3 axes. Each key of a problem file is also a ' +
        'flag, which overrides the file. A field is a number or an array file, and a value that ' +
        'starts with [ or { is JSON.',
    )
    .argument('[problem]', 'a problem file (JSON)')
    .option(
      '--budget <count>',
      'stop after this many iterations, and write what they reached',
      countFlag,
    )
    .option(
      '--face-flows <file>',
      'write the flow through each face, as one .npy or .csv per axis',
    );
  addProblemFlags(addSolutionFlags(command)).action(run);
}
