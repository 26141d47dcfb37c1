import { solve, type Problem, type Result, type SolveOptions } from '@anisogrid/multigrid';
import { type ProblemDescription } from '@anisogrid/problem-file/internal';
import type { Command } from 'commander';
import { writeOutputs } from '../files.js';
import { countFlag } from '../flag-values.js';
import type { Job } from '../mpi/job.js';
import { describeProblem } from '../problem/describe.js';
import { addProblemFlags, type ProblemFlags } from '../problem/flags.js';
import { georeferenceOf, loadWhole } from '../problem/load-whole.js';
import { checkHasGrid } from '../problem/one-process.js';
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
  job?: Job,
): Promise<Result> {
  return withProgress(
    'solving',
    (show) =>
      (job?.world.solve ?? solve)(problem, undefined, {
        budget,
        solution,
        onIteration: (progress) => showIteration(show, progress, problem.method),
      }),
    problem.shape,
  );
}

async function writeSolution(
  flags: SolutionFlags,
  problem: Problem,
  result: Result,
  job?: Job,
): Promise<{ path: string }[]> {
  if (job) return job.write(problem.shape, [{ path: flags.out, result }]);
  const outputs = await solutionOutputs(flags, new Solved(problem, result));
  await writeOutputs(outputs);
  return outputs;
}

async function run(
  path: string | undefined,
  flags: ProblemFlags & SolutionFlags & ReportFlags & { budget?: number },
): Promise<void> {
  const job = flags.mpi ? await (await import('../mpi/job.js')).openJob() : undefined;
  if (!job) checkSolutionPaths(flags);
  const describe = (): Promise<ProblemDescription> => describeProblem(path, flags);
  const description = await (job ? job.describe(flags, describe, path) : describe());
  if (description.transient !== undefined)
    note('solve gives the steady state; evolve follows "transient"');
  const problem = await (job ? job.load(description) : loadWhole(description));
  checkHasGrid(path, problem);
  checkSolutionKind(flags, problem);
  const solution = Boolean(flags.out ?? flags.flux ?? flags.faceFlows ?? flags.plot);
  const result = await solveWithProgress(problem, { budget: flags.budget, solution }, job).catch(
    resultOfFailure,
  );
  const isSpent = flags.budget !== undefined && result.status === 'max-iterations';
  const outputs =
    hasAnswer(result) || isSpent
      ? await writeSolution(
          { ...flags, georeference: georeferenceOf(problem) },
          problem,
          result,
          job,
        )
      : [];
  result.warnings.forEach(warn);
  if (isSpent)
    warn('The budget is spent before the tolerance is met; u is what the solve had reached.');
  report(
    flags,
    { shape: problem.shape, ...resultDocument(result), ranks: job?.world.size, ...remarks() },
    () => [
      ...resultSummary(result, problem.shape),
      ...(job ? [`ranks     ${job.world.size}, with ${job.world.library}`] : []),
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
