import { conductance } from '@anisogrid/multigrid';
import type { Command } from 'commander';
import { arrayOutput } from '../array-files.js';
import { checkOutput, writeOutputs } from '../files.js';
import { describeProblem } from '../problem/describe.js';
import { addProblemFlags, type ProblemFlags } from '../problem/flags.js';
import { checkHasGrid, loadForOneProcess } from '../problem/one-process.js';
import { withProgress } from '../progress.js';
import { alignColumns, remarks, report, warn, type ReportFlags } from '../report.js';
import { formatGrid, formatNumber, formatSeconds, showIteration } from '../solution-report.js';

interface ConductanceFlags extends ProblemFlags, ReportFlags {
  out?: string;
  mpi?: boolean;
}

async function run(path: string | undefined, flags: ConductanceFlags): Promise<void> {
  const job = flags.mpi ? await (await import('../mpi/job.js')).openJob() : undefined;
  checkOutput(flags.out, ['.npy', '.csv']);
  const problem = job
    ? await job.load(await job.describe({}, () => describeProblem(path, flags), path))
    : await loadForOneProcess(path, flags);
  checkHasGrid(path, problem);
  const found = await withProgress(
    'solving',
    (show) =>
      (job?.world.conductance ?? conductance)(problem, undefined, {
        onIteration: (progress) =>
          showIteration(show, progress, problem.method, progress.index, progress.count),
      }),
    problem.shape,
  );
  const { labels, matrix, iterations, seconds } = found;
  if (flags.out && !job?.world.rank) {
    const array = { shape: [labels.length, labels.length], data: matrix.flat() };
    await writeOutputs([await arrayOutput(flags.out, array)]);
  }
  found.warnings.forEach(warn);
  report(flags, { shape: problem.shape, ...found, ...remarks() }, () => [
    "The inflow of each row's terminal, with the column's terminal at 1 and all else at 0:",
    '',
    ...alignColumns(
      [
        ['terminal', ...labels],
        ...matrix.map((row, index) => [labels[index], ...row.map((entry) => formatNumber(entry))]),
      ],
      'right',
    ),
    '',
    `${formatGrid(problem.shape, found)}; ${iterations} iterations in ${formatSeconds(seconds)}`,
    ...(flags.out ? [`wrote ${flags.out}`] : []),
  ]);
}

/** `anisogrid conductance`. */
export function define(command: Command): void {
  command
    .description(
      "The matrix that turns the values of a problem's terminals into their inflows. With permittivities " +
        'as the coefficient, it is their capacitance matrix.',
    )
    .argument('[problem]', 'a problem file (JSON) with terminals')
    .option('--out <file>', 'write the matrix as .npy or .csv')
    .option('--mpi', 'split the grid across the ranks of mpirun');
  addProblemFlags(command, [
    'shape',
    'centering',
    'spacing',
    'coefficient',
    'reaction',
    'boundary',
    'fixed',
    'terminals',
  ]).action(run);
}
