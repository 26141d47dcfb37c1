import { InputError } from '@anisogrid/laurent';
import {
  effective,
  throughFlowProblem,
  type Effective,
  type Medium,
  type Method,
  type Problem,
} from '@anisogrid/multigrid';
import type { Ranks } from '@anisogrid/multigrid/internal';
import { Option, type Command } from 'commander';
import { arrayOutput } from '../array-files.js';
import { checkTable } from '../csv-table.js';
import { loadMedium, optionsOf, type EffectiveFlags } from '../effective/medium.js';
import { axisDocument, summary } from '../effective/summary.js';
import { checkOutput, extensionOf, pathForAxis, type Output } from '../files.js';
import { accuracyFlag, axisFlag, integerListFlag, numberFlag } from '../flag-values.js';
import { writeOn } from '../mpi/join-fields.js';
import { addProblemFlags } from '../problem/flags.js';
import { placeFor } from '../problem/load.js';
import { withProgress } from '../progress.js';
import { remarks, report, warn } from '../report.js';
import {
  addSolutionFlags,
  checkSolutionKind,
  checkSolutionPaths,
  solutionOutputs,
} from '../solution-files.js';
import {
  reportNoConvergence,
  resultDocument,
  resultOfFailure,
  showIteration,
} from '../solution-report.js';
import { Solved } from '../solution/solved.js';

const pictureFlags = [
  'plot',
  'title',
  'unit',
  'show',
  'colourScale',
  'range',
  'contours',
  'streamlines',
  'slice',
];

/** Flags that do not go together, and why. */
const conflicts: [flag: string, others: string[], reason: string][] = [
  ['gradient', ['mpi', 'each', 'blocks'], 'it is for one whole sample in one process'],
  ['mpi', ['blocks', 'each'], 'it runs in one process only'],
  ['periodic', ['accuracy'], 'cell problems have no bounds; set --tolerance'],
  ['sides', ['periodic', 'blocks'], 'it is for the flow between the two ends of one sample'],
  ['each', ['out', 'flux', 'blocks', ...pictureFlags], 'many samples give a table, and no fields'],
  [
    'blocks',
    ['periodic', 'flux', 'accuracy', ...pictureFlags],
    'blocks give only their coefficients, with --out or --table',
  ],
];

function checkFlags(flags: EffectiveFlags): void {
  for (const [flag, others, reason] of conflicts) {
    const other = flags[flag] && others.find((name) => flags[name] !== undefined);
    if (other)
      throw new InputError(
        `--${String(other).replace('Scale', '-scale')} cannot be combined with --${flag}: ${reason}`,
      );
  }
}

async function writeSolutions(
  flags: EffectiveFlags,
  medium: Medium,
  method: Method | undefined,
  found: Effective,
  name: string,
  ranks: Ranks,
): Promise<{ path: string }[]> {
  const { axes } = found;
  const pathFor = (path: string | undefined, axis: number): string | undefined =>
    path && axes.length > 1 ? pathForAxis(path, axis) : path;
  const outputs: Output[] = [];
  for (const { axis, result, fluxDensity, slices } of axes) {
    const [out, flux, plot] = [flags.out, flags.flux, flags.plot].map((path) =>
      pathFor(path, axis),
    );
    const problem: Problem = {
      ...throughFlowProblem(medium, axis, flags.sides),
      method,
      ...(flags.periodic && { boundary: 'periodic' }),
    };
    const shown = { u: 'Potential', flux: 'Flux', coefficient: 'Coefficient' }[flags.show ?? 'u'];
    const title = `${shown}, with flow along axis ${axis}`;
    outputs.push(
      ...(await solutionOutputs(
        { ...flags, out, flux, plot },
        new Solved(ranks, problem, { ...result, slices }, fluxDensity),
        title,
      )),
    );
  }
  if (flags.gradient) {
    const size = axes[0].gradient?.length ?? 0;
    const data = new Float64Array(axes.length * size);
    axes.forEach(({ gradient = [] }, k) => data.set(gradient, k * size));
    const fields = size / medium.shape.reduce((a, b) => a * b);
    const shape = [axes.length, ...(fields > 1 ? [fields] : []), ...medium.shape];
    outputs.push(await arrayOutput(flags.gradient, { shape, data }));
  }
  if (flags.table) {
    const { sampleTable } = await import('../effective/samples.js');
    outputs.push({ path: flags.table, content: sampleTable([{ name, ...found, ...remarks() }]) });
  }
  await writeOn(ranks, outputs);
  return outputs;
}

async function run(files: string[], flags: EffectiveFlags): Promise<void> {
  checkFlags(flags);
  checkOutput(flags.gradient, ['.npy']);
  checkTable(flags.table, [
    'sample,shape,axis,flux,',
    'block0,',
    'sample,error\n',
    'sample,notes,warnings,error\n',
  ]);
  if (flags.each) return (await import('../effective/samples.js')).runSamples(files, flags);
  if (flags.blocks)
    return (await import('../effective/blocks.js')).runBlocks(files, flags, flags.blocks);
  const place = await placeFor(flags);
  await place.together(({ rank }) => rank === 0 && checkSolutionPaths(flags));
  const { medium, method, georeference } = await loadMedium(files, flags, place);
  const { shape } = medium;
  checkSolutionKind(flags, medium);

  const solved = (!flags.periodic && flags.axis) || [...shape.keys()];
  const needsFlux =
    flags.flux ||
    flags.streamlines ||
    flags.show === 'flux' ||
    /^\.vt/.test(extensionOf(flags.out ?? ''));
  // A picture of a volume needs u only on its slices.
  const needsWhole = needsFlux || flags.out || flags.periodic || flags.sides === 'periodic';
  const drawn =
    flags.plot && !needsWhole
      ? (await import('@anisogrid/plots')).drawnSlices(shape, flags.slice)
      : [];
  const slices = drawn.length > 0 ? drawn : undefined;
  let found: Effective;
  let runningAxis: number | undefined;
  try {
    found = await withProgress(
      'solving',
      (show) =>
        (place.world?.effective ?? effective)(medium, {
          solution: !slices && Boolean(flags.out ?? flags.flux ?? flags.plot),
          slices,
          ...optionsOf(flags, method),
          fluxDensity: Boolean(needsFlux),
          gradient: Boolean(flags.gradient),
          onIteration: (progress) => {
            runningAxis = progress.axis;
            showIteration(
              show,
              progress,
              flags.accuracy ? { tolerance: flags.accuracy } : method,
              solved.indexOf(progress.axis),
              solved.length,
            );
          },
        }),
      shape,
    );
  } catch (error) {
    const result = resultOfFailure(error);
    if (flags.json)
      report(flags, { shape, axis: runningAxis, ...resultDocument(result) }, () => []);
    return reportNoConvergence(result, method, runningAxis, flags.accuracy);
  }
  for (const { axis, result } of found.axes)
    result.warnings.forEach((warning) => warn(`axis ${axis}: ${warning}`));
  const outputs = await place.together((ranks) =>
    writeSolutions({ ...flags, georeference }, medium, method, found, files.join(' '), ranks),
  );
  const document = {
    shape,
    centering: found.centering,
    spacing: found.spacing,
    ranks: place.world?.size,
    axes: found.axes.map(axisDocument),
    tensor: found.tensor,
    ...remarks(),
  };
  report(flags, document, () => summary(found, outputs, flags.accuracy));
}

/** `anisogrid effective`. */
export function define(command: Command): void {
  command
    .description(
      'Flux, effective coefficient and tortuosity along each axis of a medium, with u = 1 on the low ' +
        'face, u = 0 on the high face and no flow through the others. The spacing is that which the file states, or else 1.',
    )
    .argument('<field...>', 'a coefficient per cell or a labelled image, or one such file per axis')
    .option('--axis <axes>', 'the axes to solve along, from 0 (default: all)', axisFlag)
    .option(
      '--accuracy <share>',
      'stop once the bounds on the flux are this close, as in 1e-4',
      accuracyFlag,
    )
    .option('--scale <factors>', 'multiply the field, or per axis as in 0.01,1,1', (text) =>
      text.split(',').map(numberFlag),
    )
    .option('--crop <box>', 'a box of the field, as in NumPy: 0:100,20:120,:')
    .option(
      '--contacts <pairs>',
      "the resistance between two of the field's own labels, as in 1:2=0.5",
    )
    .option(
      '--gradient <file>',
      "write the derivative of each axis's effective coefficient by each cell's k as .npy",
    )
    .option('--periodic', 'the medium repeats: solve its cell problems, and give the full tensor')
    .addOption(
      new Option(
        '--sides <kind>',
        'the faces beside the flow: sealed (neumann) or periodic',
      ).choices(['neumann', 'periodic']),
    )
    .option('--each', 'every field is a sample of its own; one that fails does not stop the rest')
    .option('--table <file>', 'write a row for each sample and axis, or for each block, as .csv')
    .option(
      '--blocks <cells>',
      'upscale in blocks of this size, as in 5x10x10; --out gets their coefficients',
      integerListFlag,
    );
  addProblemFlags(addSolutionFlags(command), ['shape', 'spacing', 'faces']).action(run);
}
