import { conductance } from '@anisogrid/multigrid';
import type { Command } from 'commander';
import { arrayOutput } from '../array-files.js';
import { checkOutput } from '../files.js';
import { writeOn } from '../mpi/join-fields.js';
import { describeProblem } from '../problem/describe.js';
import { addProblemFlags, type ProblemFlags } from '../problem/flags.js';
import { loadProblem, placeFor } from '../problem/load.js';
import { withProgress } from '../progress.js';
import { alignColumns, remarks, report, warn, type ReportFlags } from '../report.js';
import { formatGrid, formatNumber, formatSeconds, showIteration } from '../solution-report.js';

interface ConductanceFlags extends ProblemFlags, ReportFlags {
  out?: string;
  mpi?: boolean;
}

async function run(path: string | undefined, flags: ConductanceFlags): Promise<void> {
  const place = await placeFor(flags, path);
  const description = await place.together(({ rank }) => {
    if (rank === 0) checkOutput(flags.out, ['.npy', '.csv']);
    return describeProblem(path, flags);
  });
  const problem = await loadProblem(place, description, path);
  const found = await withProgress(
    'solving',
    (show) =>
      (place.world?.conductance ?? conductance)(problem, undefined, {
        onIteration: (progress) =>
          showIteration(show, progress, problem.method, progress.index, progress.count),
      }),
    problem.shape,
  );
  const { labels, matrix, iterations, seconds } = found;
  if (flags.out) {
    const array = { shape: [labels.length, labels.length], data: matrix.flat() };
    const output = await arrayOutput(flags.out, array);
    await place.together((ranks) => writeOn(ranks, [output]));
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
