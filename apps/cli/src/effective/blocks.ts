import {
  describeProblem,
  geometryOf,
  inUnitCells,
  upscaleWith,
} from '@anisogrid/multigrid/internal';
import { arrayOutput } from '../array-files.js';
import { checkOutput, writeOutputs } from '../files.js';
import { withProgress } from '../progress.js';
import { alignColumns, formatShape, remarks, report } from '../report.js';
import { formatGrid, formatNumber, formatSeconds } from '../solution-report.js';
import { startHelper } from './helper-thread.js';
import { loadMedium, type EffectiveFlags } from './medium.js';

/** `effective --blocks`. */
export async function runBlocks(
  files: string[],
  flags: EffectiveFlags,
  blocks: number[],
): Promise<void> {
  checkOutput(flags.out, ['.npy', '.csv']);
  const { medium, method } = await loadMedium(files, flags);
  const { shape, spacing, axes, coefficient, threads, seconds } = await withProgress(
    'upscaling',
    (show) =>
      upscaleWith(medium, { blocks, axes: flags.axis, method, onProgress: show }, startHelper),
  );
  if (flags.out)
    await writeOutputs([
      await arrayOutput(flags.out, { shape: [axes.length, ...shape], data: coefficient }),
    ]);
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
    flags.out ? `wrote ${flags.out}` : 'For the coefficient of each block, add --out k.npy.',
  ]);
}
