import { product } from '@anisogrid/basics/internal';
import type { Medium, Upscaled, UpscaleOptions } from '@anisogrid/multigrid';
import {
  describeProblem,
  geometryOf,
  inUnitCells,
  upscaleWith,
} from '@anisogrid/multigrid/internal';
import { arrayOutput } from '../array-files.js';
import { csvTable, remarkCells } from '../csv-table.js';
import { checkOutput, type Output, writeOutputs } from '../files.js';
import { withProgress } from '../progress.js';
import { alignColumns, formatShape, remarks, report } from '../report.js';
import { formatGrid, formatNumber, formatSeconds } from '../solution-report.js';
import { startHelper } from './helper-thread.js';
import { loadMedium, type EffectiveFlags } from './medium.js';

/** A row for each block. The first has the remarks. */
function blockTable({ shape, axes, coefficient, porosity }: Upscaled, name: string): string {
  const indexOf = (block: number, axis: number): number =>
    Math.floor(block / product(shape.slice(axis + 1))) % shape[axis];
  const rows = Array.from(porosity, (own, block) => ({
    ...Object.fromEntries(shape.map((_, axis) => [`block${axis}`, indexOf(block, axis)])),
    porosity: own,
    ...Object.fromEntries(
      axes.map((axis, k) => [`${name}${axis}`, coefficient[k * porosity.length + block]]),
    ),
    ...(block === 0 && remarkCells(remarks())),
  }));
  return csvTable(rows, ['notes', 'warnings']);
}

function spreadLines({ axes, spread }: Upscaled): string[] {
  const names = ['porosity', ...axes.map((axis) => `along axis ${axis}`)];
  const rows = [spread.porosity, ...spread.coefficient].map(
    ({ mean, standardDeviation, standardError }, k) => [
      names[k],
      formatNumber(mean),
      formatNumber(standardDeviation, 3),
      standardError === null || mean === 0
        ? '-'
        : `${formatNumber((100 * standardError) / mean, 2)}%`,
    ],
  );
  return alignColumns([['spread', 'mean', 'standard deviation', 'error of the mean'], ...rows]);
}

/** What is found for each block, and its name in a table. */
interface Quantity {
  readonly name: string;
  find(medium: Medium, options: UpscaleOptions): Promise<Upscaled>;
}

const COEFFICIENT: Quantity = {
  name: 'coefficient',
  find: (medium, options) => upscaleWith(medium, options, startHelper),
};

/** `--blocks`. */
export async function runBlocks(
  files: string[],
  flags: EffectiveFlags,
  blocks: number[],
  { name, find } = COEFFICIENT,
): Promise<void> {
  checkOutput(flags.out, ['.npy', '.csv']);
  const { medium, method } = await loadMedium(files, flags);
  const found = await withProgress('upscaling', (show) =>
    find(medium, { blocks, axes: flags.axis, method, onProgress: show }),
  );
  const { shape, spacing, axes, coefficient, porosity, spread, threads, seconds } = found;
  const outputs: Output[] = [];
  if (flags.out)
    outputs.push(
      await arrayOutput(flags.out, { shape: [axes.length, ...shape], data: coefficient }),
    );
  if (flags.table) outputs.push({ path: flags.table, content: blockTable(found, name) });
  await writeOutputs(outputs);
  const count = coefficient.length / axes.length;
  const statistics = axes.map((axis, position) => {
    const sorted = coefficient.slice(position * count, (position + 1) * count).sort();
    const median = (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2;
    return {
      axis,
      least: sorted[0],
      median,
      greatest: sorted[count - 1],
      unconnected: sorted.lastIndexOf(0) + 1,
    };
  });
  const geometry = geometryOf(describeProblem(inUnitCells({ ...medium, coefficient: 1 })));
  const document = {
    shape: medium.shape,
    ...geometry,
    blocks: {
      shape,
      spacing,
      axes: statistics,
      coefficient: flags.out ? undefined : [...coefficient],
      porosity: [...porosity],
      spread,
    },
    threads,
    seconds,
    ...remarks(),
  };
  report(flags, document, () => [
    `${formatGrid(medium.shape, geometry)}, in ${formatShape(shape)} blocks, in ${formatSeconds(seconds)} on ${threads} thread${threads === 1 ? '' : 's'}`,
    ...alignColumns([
      ['axis', 'least', 'median', 'greatest', 'blocks with no path'],
      ...statistics.map(({ axis, least, median, greatest, unconnected }) => [
        axis,
        ...[least, median, greatest].map((value) => formatNumber(value)),
        unconnected,
      ]),
    ]),
    ...spreadLines(found),
    ...outputs.map(({ path }) => `wrote ${path}`),
    ...(outputs.length > 0 ? [] : ['For each block, add --out k.npy or --table blocks.csv.']),
  ]);
}
