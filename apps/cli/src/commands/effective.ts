import { extname } from 'node:path';
import { InputError } from '@anisogrid/laurent';
import { effective, type AxisFlow, type Field, type Problem } from '@anisogrid/multigrid';
import {
  sizesIfUnequal,
  sourcesOf,
  type ProblemDescription,
} from '@anisogrid/problem-file/internal';
import { InvalidArgumentError, type Command } from 'commander';
import { isStream, writeOutputs, type Output } from '../files.js';
import { integerListFlag, numberFlag } from '../flag-values.js';
import { mediumAdvice } from '../medium-advice.js';
import type { Job } from '../mpi/job.js';
import { describeProblem } from '../problem/describe.js';
import { addProblemFlags, type ProblemFlags } from '../problem/flags.js';
import { georeferenceOf, loadWhole } from '../problem/load-whole.js';
import { withProgress } from '../progress.js';
import { alignColumns, formatShape, report, warn, type ReportFlags } from '../report.js';
import {
  addSolutionFlags,
  checkSolutionKind,
  checkSolutionPaths,
  solutionOutputs,
  type SolutionFlags,
} from '../solution-files.js';
import {
  formatNumber,
  formatSeconds,
  reportNoConvergence,
  resultDocument,
  resultOfFailure,
  showIteration,
} from '../solution-report.js';

interface EffectiveFlags extends ProblemFlags, SolutionFlags, ReportFlags {
  axis?: number[];
  scale?: number[];
}

function axisFlag(text: string, earlier: number[] = []): number[] {
  if (/^[xyz]$/i.test(text)) {
    throw new InvalidArgumentError(
      'Axes are numbered from 0, in the order of the array; x is usually the last.',
    );
  }
  return [...new Set([...earlier, ...integerListFlag(text)])];
}

async function describeMedium(files: string[], flags: EffectiveFlags): Promise<ProblemDescription> {
  const { scale = [1] } = flags;
  const count = Math.max(files.length, scale.length);
  if (![files.length, scale.length].every((length) => length === 1 || length === count)) {
    throw new InputError(`--scale has ${scale.length} factors for ${files.length} fields`);
  }
  const fields = Array.from({ length: count }, (_, axis) => ({
    file: files[axis] ?? files[0],
    scale: scale[axis] ?? scale[0],
  }));
  return describeProblem(undefined, {
    spacing: sizesIfUnequal,
    ...flags,
    coefficient: count === 1 ? fields[0] : fields,
  });
}

/** With several axes, each solution gets a file of its own: `u-axis0.png`, `u-axis1.png`, … */
function pathFor(path: string | undefined, axis: number, axisCount: number): string | undefined {
  if (!path || axisCount === 1 || isStream(path)) return path;
  return `${path.slice(0, -extname(path).length)}-axis${axis}${extname(path)}`;
}

async function writeSolutions(
  flags: SolutionFlags,
  problem: Problem,
  axes: readonly AxisFlow[],
  job?: Job,
): Promise<{ path: string }[]> {
  if (job) {
    return job.write(
      problem.shape,
      axes.map(({ axis, result }) => ({ path: pathFor(flags.out, axis, axes.length), result })),
    );
  }
  const outputs: Output[] = [];
  for (const { axis, result } of axes) {
    const [out, plot] = [flags.out, flags.plot].map((path) => pathFor(path, axis, axes.length));
    outputs.push(
      ...(await solutionOutputs(
        { ...flags, out, plot },
        problem,
        result,
        `Flow along axis ${axis}`,
      )),
    );
  }
  await writeOutputs(outputs);
  return outputs;
}

function summary(
  shape: readonly number[],
  axes: readonly AxisFlow[],
  outputs: { path: string }[],
): string[] {
  const rows = axes.map(
    ({ axis, flux, effectiveCoefficient, meanCoefficient, tortuosity, result }) => [
      axis,
      formatNumber(flux),
      formatNumber(effectiveCoefficient),
      formatNumber(meanCoefficient),
      tortuosity === null ? '-' : formatNumber(tortuosity),
      result.iterations,
      result.residual.toExponential(1),
      formatSeconds(result.seconds.setup + result.seconds.solve),
    ],
  );
  return [
    `${formatShape(shape)} cells`,
    ...alignColumns([
      [
        'axis',
        'flux',
        'effective coefficient',
        'mean',
        'tortuosity',
        'iterations',
        'residual',
        'time',
      ],
      ...rows,
    ]),
    ...axes
      .filter(({ connected }) => !connected)
      .map(
        ({ axis }) =>
          `The faces of axis ${axis} are not connected: no path of open cells joins them.`,
      ),
    ...outputs.map(({ path }) => `wrote ${path}`),
  ];
}

async function run(files: string[], flags: EffectiveFlags): Promise<void> {
  const job = flags.mpi ? await (await import('../mpi/job.js')).openJob() : undefined;
  if (!job) checkSolutionPaths(flags);
  const describe = (): Promise<ProblemDescription> => describeMedium(files, flags);
  const description = await (job ? job.describe(flags, describe) : describe());
  const loaded = await (job ? job.load(description) : loadWhole(description));
  const problem: Problem = { ...loaded, centering: 'cell' };
  const { shape, spacing, method } = problem;
  if (shape === undefined)
    throw new InputError(`${files[0]} holds a single number; give its grid with --shape`);
  const fieldCount = sourcesOf(description.coefficient).length;
  if (fieldCount > 1 && fieldCount !== shape.length) {
    throw new InputError(
      `the grid ${formatShape(shape)} takes one field, or one for each of its ${shape.length} axes, not ${fieldCount}`,
    );
  }
  checkSolutionKind(flags, problem);
  mediumAdvice(files, problem.coefficient, flags.labels !== undefined).forEach(warn);
  if (shape.length === 1 && flags.shape === undefined) {
    warn(
      `${files[0]} is a plain list, taken as one row of ${shape[0]} cells; if it is a grid, give its --shape`,
    );
  }

  const wanted = flags.axis ?? [...shape.keys()];
  let axes: readonly AxisFlow[];
  let runningAxis: number | undefined;
  try {
    ({ axes } = await withProgress('solving', (show) =>
      (job?.world.effective ?? effective)(
        { shape, spacing, coefficient: problem.coefficient as Field | Field[] },
        {
          axes: wanted,
          method,
          onIteration: (progress) => {
            runningAxis = progress.axis;
            showIteration(show, progress, method, wanted.indexOf(progress.axis), wanted.length);
          },
        },
      ),
    ));
  } catch (error) {
    const result = resultOfFailure(error);
    if (flags.json)
      report(flags, { shape, axis: runningAxis, ...resultDocument(result) }, () => []);
    return reportNoConvergence(result, method, runningAxis);
  }
  const outputs = await writeSolutions(
    { ...flags, georeference: georeferenceOf(description) },
    problem,
    axes,
    job,
  );
  for (const { axis, result } of axes)
    result.warnings.forEach((warning) => warn(`axis ${axis}: ${warning}`));
  const document = {
    shape,
    ranks: job?.world.size,
    axes: axes.map((outcome) => ({ ...outcome, result: resultDocument(outcome.result) })),
  };
  report(flags, document, () => summary(shape, axes, outputs));
}

/** `anisogrid effective`. */
export function define(command: Command): void {
  command
    .description(
      'Flux, effective coefficient and tortuosity along each axis of a medium, with u = 1 on the low ' +
        'face, u = 0 on the high face and no flow through the others. The spacing is that of the file if its cells are unequal, and otherwise 1.',
    )
    .argument('<field...>', 'a coefficient per cell or a labelled image, or one such file per axis')
    .option('--axis <axes>', 'the axes to solve along, from 0 (default: all)', axisFlag)
    .option('--scale <factors>', 'multiply the field, or per axis as in 0.01,1,1', (text) =>
      text.split(',').map(numberFlag),
    );
  addProblemFlags(addSolutionFlags(command), ['shape', 'spacing']).action(run);
}
