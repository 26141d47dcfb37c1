import type { NumberArray } from '@anisogrid/formats';
import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Grid } from '@anisogrid/plots';
import {
  generationDegree,
  isMatrixSource,
  refine,
  type Ends,
  type Samples,
} from '@anisogrid/subdivision';
import { Option, type Command } from 'commander';
import {
  addReadFlags,
  arrayExtensions,
  arrayOutput,
  readArrayFile,
  readFlagsOf,
  type ReadFlags,
} from '../array-files.js';
import { checkOutput, extensionOf, writeOutputs, type Output } from '../files.js';
import { countFlag, integerListFlag } from '../flag-values.js';
import { formatShape, report, warn, type ReportFlags } from '../report.js';
import { addSchemeArgument, readScheme, type SchemeFlags } from '../scheme-argument.js';
import { entryOf, graphOf, inLine } from '../scheme-pictures.js';

interface RefineFlags extends ReportFlags, SchemeFlags, ReadFlags {
  steps: number;
  out?: string;
  plot?: string;
  ends?: Ends[];
  closed?: boolean;
  extrapolation?: number;
  shape?: number[];
  dropRepeated?: boolean;
  positions?: string;
  entry: number;
}

/** Reads the data. `--shape` also folds a table with one point to a row into a net. */
async function readControlData(path: string, flags: RefineFlags): Promise<NumberArray> {
  const [{ shape, dtype }, options] = [flags, readFlagsOf(flags)];
  const array = await readArrayFile(path, dtype ? { ...options, shape } : options);
  if (!shape) return array;
  const candidates = [shape, [...shape, ...array.shape.slice(-1)]];
  const fitting = candidates.find((lengths) => product(lengths) === array.data.length);
  if (fitting) return { ...array, shape: fitting };
  throw new InputError(
    `${path} holds ${formatShape(array.shape)} values, which do not fill the shape ${formatShape(shape)}`,
  );
}

/** Whether each point has one value, as in a sequence or a column n×1. */
function isScalar({ shape, origin }: Samples): boolean {
  return product(shape.slice(origin.length)) === 1;
}

/** The data as points in the plane or in space: a graph, if they are scalars. */
function pointsOf(samples: Samples): Grid {
  const { shape, values, origin } = samples;
  if (!isScalar(samples)) return { shape, data: values };
  return graphOf({ ...samples, shape: shape.slice(0, origin.length) });
}

/** The parameters of each point, along a last axis. */
function positionsOf(samples: Samples): NumberArray {
  const axes = samples.origin.length;
  const shape = samples.shape.slice(0, axes);
  const { data } = graphOf({ ...samples, shape, values: new Float64Array(product(shape)) });
  return {
    shape: [...shape, axes],
    data: Float64Array.from(data).filter((_, at) => at % (axes + 1) < axes),
  };
}

/** Gives the points of a plane curve or net the third coordinate 0. */
function inSpace({ shape, data }: Grid): Grid {
  if (shape.at(-1) !== 2) return { shape, data };
  const padded = new Float64Array((data.length / 2) * 3);
  for (let index = 0; index < data.length; index++) padded[index + (index >> 1)] = data[index];
  return { shape: shape.with(-1, 3), data: padded };
}

async function picture(
  fine: Samples,
  control: Samples,
  closed: boolean[],
  title: string,
): Promise<Uint8Array> {
  const { curvePng, fieldPng, surfacePng } = await import('@anisogrid/plots');
  if (isScalar(fine) && fine.origin.length > 1) {
    const { shape, values, origin, spacing } = inLine(fine);
    return fieldPng(
      { shape: shape.slice(0, origin.length), data: values },
      { title, origin, spacing },
    );
  }
  const [points, controlPoints] = [fine, control].map(pointsOf);
  if (points.shape.length === 3) {
    return surfacePng(inSpace(points), { title, closed, controlPoints: inSpace(controlPoints) });
  }
  return curvePng(points, {
    title,
    controlPoints,
    closed: closed[0],
    equalScales: !isScalar(fine),
  });
}

async function run(argument: string, path: string, flags: RefineFlags): Promise<void> {
  const { out, plot, steps, extrapolation, dropRepeated } = flags;
  if (!out && !plot) throw new InputError('name a file for the result with --out or --plot');
  checkOutput(out, [...arrayExtensions, '.obj']);
  checkOutput(plot, ['.png']);
  checkOutput(flags.positions, arrayExtensions);
  const scheme = await readScheme(argument, flags);
  const { shape: controlShape, data, imaginary } = await readControlData(path, flags);
  const isMesh = out !== undefined && extensionOf(out) === '.obj';
  if (imaginary && (isMesh || plot)) {
    throw new InputError(`${path} is complex, so it makes no mesh or picture; write .npy`);
  }

  const named = flags.ends ?? [flags.closed ? 'closed' : 'open'];
  const ends = named.length === 1 ? scheme.dilation.map(() => named[0]) : named;
  // The two parts of complex data go as one array, so that both lose the same repeated points.
  const control = imaginary
    ? {
        shape: [...controlShape, 2],
        values: Float64Array.from(
          { length: 2 * data.length },
          (_, at) => (at % 2 ? imaginary : data)[at >> 1],
        ),
      }
    : { shape: controlShape, values: data };
  const refined = (count: number): Samples =>
    refine(scheme, control, { steps: count, ends, extrapolation, dropRepeated });
  const both = refined(steps);
  const partOf = (part: number): Float64Array => both.values.filter((_, at) => at % 2 === part);
  const fine = imaginary ? { ...both, shape: both.shape.slice(0, -1), values: partOf(0) } : both;
  const { shape, origin, spacing } = fine;
  if (both.values.some((value) => !Number.isFinite(value))) {
    throw new InputError(`the values overflow within ${steps} steps of ${scheme.name}`);
  }
  if (generationDegree(scheme, { tolerance: 1e-4 }) < 0) {
    const rule = isMatrixSource(scheme)
      ? 'its mask breaks the first sum rule'
      : 'each coset of its mask should sum to 1';
    warn(`${scheme.name} does not keep constants: ${rule}`);
  }
  const { repeated = [] } = fine;
  const along = ends.length > 1 ? ` along axis ${repeated.join(' and ')}` : '';
  if (repeated.length > 0 && !dropRepeated) {
    warn(
      `the last point of ${path} repeats the first${along}, and counts twice, since closed ends join ` +
        'by themselves; --drop-repeated leaves it out',
    );
  }
  const isStaggered = fine.positions !== undefined && !ends.includes('keep');
  const isPlaced = shape.length === ends.length;
  if (fine.positions && isPlaced && out && /^\.vt[ir]$/.test(extensionOf(out))) {
    throw new InputError(
      `cannot write ${out}: the refined points lie on no even grid; write .npy, and their places with --positions`,
    );
  }
  const drawn = (samples: Samples): Samples =>
    entryOf(samples, isMatrixSource(scheme) ? scheme.symbols.length : 1, flags.entry);

  // The graph of periodic values does not join up, though a closed curve or net does.
  const closed = ends.map((kind) => kind === 'closed' && !isScalar(drawn(fine)));
  const outputs: Output[] = [];
  if (isMesh) {
    const { writeObj } = await import('@anisogrid/formats');
    outputs.push({ path: out, content: writeObj(inSpace(pointsOf(drawn(fine))), { closed }) });
  } else if (out) {
    const array = {
      shape,
      data: fine.values,
      imaginary: imaginary && partOf(1),
    };
    outputs.push(await arrayOutput(out, array, isPlaced ? { origin, spacing } : {}));
  }
  if (plot) {
    const title = `${scheme.name}, ${steps} ${steps === 1 ? 'step' : 'steps'}`;
    outputs.push({
      path: plot,
      content: await picture(drawn(fine), drawn(refined(0)), closed, title),
    });
  }
  if (flags.positions) outputs.push(await arrayOutput(flags.positions, positionsOf(fine), {}));
  await writeOutputs(outputs);
  const onGrid = fine.positions === undefined;
  report(flags, { shape, origin, spacing, onGrid, ends, steps, repeated }, () => [
    ...(repeated.length > 0 && dropRepeated ? [`Dropped the repeated last point${along}.`] : []),
    `Refined ${formatShape(controlShape)} to ${formatShape(shape)} with ${scheme.name}.`,
    ...(isStaggered ? ['Its rows are staggered; --positions writes where the points lie.'] : []),
    `Wrote ${outputs.map((output) => output.path).join(' and ')}.`,
  ]);
}

/** `anisogrid refine`. */
export function define(command: Command): void {
  addSchemeArgument(command)
    .argument('<data>', 'an array file: a sequence, a grid, a curve (n×2, n×3) or a net (n×m×3)')
    .option('--steps <count>', 'how many times to refine', countFlag, 1)
    .option('--out <file>', `the result, as ${arrayExtensions.join(', ')} or .obj`)
    .option('--plot <file.png>', 'draw the result')
    .option(
      '--ends <kinds>',
      'open (the default), closed, keep, valid or zero, for all axes or per axis: closed,open',
      (text) => text.split(',').map((kind) => kind.trim()),
    )
    .addOption(new Option('--closed', 'the same as --ends closed').conflicts('ends'))
    .option('--drop-repeated', 'at closed ends, drop a last point that repeats the first')
    .option('--positions <file>', "also write each point's parameters, as an array")
    .option(
      '--entry <index>',
      'for a matrix mask, the entry to draw or to make a mesh of',
      countFlag,
      0,
    )
    .option('--extrapolation <degree>', 'the degree of extrapolation at open ends', countFlag)
    .option(
      '--shape <lengths>',
      'the shape of data that are stored flat or as a list of points',
      integerListFlag,
    );
  addReadFlags(command).action(run);
}
