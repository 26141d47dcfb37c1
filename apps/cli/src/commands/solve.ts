import { InputError } from '@anisogrid/laurent';
import { createSolver, type Problem, type Result } from '@anisogrid/multigrid';
import type { Command } from 'commander';
import { writeOutputs } from '../files.js';
import { describeProblem } from '../problem/describe.js';
import { addProblemFlags, type ProblemFlags } from '../problem/flags.js';
import { loadProblem } from '../problem/load.js';
import { withProgress } from '../progress.js';
import { report, warn, type ReportFlags } from '../report.js';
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

function solveWithProgress(problem: Problem): Promise<Result> {
  return withProgress('solving', async (show) => {
    const solver = await createSolver(problem);
    try {
      return await solver.solve(undefined, {
        onIteration: (progress) => showIteration(show, progress, problem.method),
      });
    } finally {
      solver.dispose();
    }
  });
}

async function run(
  path: string | undefined,
  flags: ProblemFlags & SolutionFlags & ReportFlags,
): Promise<void> {
  checkSolutionPaths(flags);
  const problem = await loadProblem(await describeProblem(path, flags));
  if (path === undefined && problem.shape === undefined) {
    throw new InputError(
      'the grid is not known: give a problem file, an array, or a shape as in --shape 64x64',
    );
  }
  checkSolutionKind(flags, problem);
  const result = await solveWithProgress(problem).catch(resultOfFailure);
  const outputs = hasAnswer(result) ? await solutionOutputs(flags, problem, result) : [];
  await writeOutputs(outputs);
  result.warnings.forEach(warn);
  report(flags, { shape: problem.shape, ...resultDocument(result) }, () => [
    ...resultSummary(result),
    ...outputs.map((output) => `wrote     ${output.path}`),
  ]);
  if (!hasAnswer(result)) reportNoConvergence(result, problem.method);
}

/** `anisogrid solve`. */
export function define(command: Command): void {
  command
    .description(
      'Solve −div(k grad u) + c·u = f on a grid of 1 to 3 axes. Each key of a problem file is also a ' +
        'flag, which overrides the file. A field is a number or an array file, and a value that ' +
        'starts with [ or { is JSON.',
    )
    .argument('[problem]', 'a problem file (JSON)');
  addProblemFlags(addSolutionFlags(command)).action(run);
}
