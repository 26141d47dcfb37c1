import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { checkInteger, checkKeys, formatShape, isNumericArray } from '../problem/checks.js';
import { describeProblem } from '../problem/describe.js';
import { hasFaces } from '../problem/description.js';
import { readMethod } from '../problem/method.js';
import { cellWidths } from '../system/geometry.js';
import type { Method } from '../types.js';
import type { BlockStudy } from './block-job.js';
import { blockVolumes, type Spread, spreadOf } from './block-statistics.js';
import { solveBlocks, type StartHelper } from './large-blocks.js';
import { type Medium, prepareSample, problemOn, type SampleOptions, wantedAxes } from './sample.js';
import { eliminateBlocks, suitsElimination } from './small-blocks.js';

/** Options of `upscale`. */
export interface UpscaleOptions extends SampleOptions {
  /** The cells of a block along each axis. The last blocks take what is left. */
  blocks: readonly number[];
  /** Default: all. */
  axes?: readonly number[];
  /** Small blocks are solved directly, and heed only `threads`. */
  method?: Method;
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
}

/** A coarser medium, with one cell for each block. */
export interface Upscaled {
  /** The blocks along each axis. */
  shape: number[];
  /** Per axis, the widths of the blocks. */
  spacing: number[][];
  axes: number[];
  /** The effective coefficient along each of `axes`, with the shape (axes, …shape). */
  coefficient: Float64Array;
  /** The share of each block that is open. */
  porosity: Float64Array;
  /** How the blocks scatter: their porosity, and their coefficient along each of `axes`. */
  spread: { porosity: Spread; coefficient: Spread[] };
  threads: number;
  seconds: number;
}

/** Gives each block's coefficient, with the shape (axes, …blocks). `spacing` has the blocks' widths. */
type BlockSolver = (
  study: BlockStudy,
  sample: Medium,
  spacing: readonly number[][],
) => Promise<Pick<Upscaled, 'coefficient' | 'threads'>>;

/** Cuts a medium into blocks, and gives the porosities and the spread beside what `solve` finds. */
export async function upscaleBy(
  medium: Medium,
  options: UpscaleOptions,
  solve: BlockSolver,
): Promise<Upscaled> {
  const startedAt = performance.now();
  const { blocks, signal, onProgress } = options;
  const sample = prepareSample(medium, options);
  const description = describeProblem(problemOn(sample, 'neumann'));
  if (description.operator.kind === 'field' && description.operator.tensor)
    throw new InputError('upscale takes a field, or one per axis, and no tensor.');
  const { shape } = description;
  const widths = description.axes.map((axis) => cellWidths(axis, true));
  if (!isNumericArray(blocks) || blocks.length !== shape.length)
    throw new InputError(
      `blocks must give the cells of a block along each axis of ${formatShape(shape)}.`,
    );
  const block = shape.map((length, axis) =>
    Math.min(length, checkInteger(`blocks[${axis}]`, blocks[axis], 1, 2 ** 30)),
  );
  const counts = shape.map((length, axis) => Math.ceil(length / block[axis]));
  const axes = wantedAxes(options.axes, shape);
  const study = { description, block, counts, axes, signal, onProgress };
  const spacing = counts.map((length, axis) =>
    Array.from({ length }, (_, index) =>
      widths[axis]
        .subarray(index * block[axis], (index + 1) * block[axis])
        .reduce((sum, width) => sum + width),
    ),
  );
  signal?.throwIfAborted();
  const { coefficient, threads } = await solve(study, sample, spacing);
  const count = product(counts);
  const { volumes, porosity } = blockVolumes(description, block, counts);
  const spread = {
    porosity: spreadOf(porosity, volumes),
    coefficient: axes.map((_, k) =>
      spreadOf(coefficient.subarray(k * count, (k + 1) * count), volumes),
    ),
  };
  return {
    shape: counts,
    spacing,
    axes,
    coefficient,
    porosity,
    spread,
    threads,
    seconds: (performance.now() - startedAt) / 1000,
  };
}

/** `upscale`, for an app that can start threads which run this library. */
export async function upscaleWith(
  medium: Medium,
  options: UpscaleOptions,
  startHelper?: StartHelper,
): Promise<Upscaled> {
  checkKeys('the options of upscale', options, [
    'blocks',
    'axes',
    'crop',
    'labels',
    'contacts',
    'method',
    'signal',
    'onProgress',
  ]);
  return upscaleBy(medium, options, async (study, sample, spacing) => {
    const { description, block, counts, axes } = study;
    const named = readMethod(options.method);
    const { conductances, threads } = await (suitsElimination(block) && !hasFaces(description)
      ? eliminateBlocks(study, named.threads)
      : solveBlocks(study, sample, options.method, startHelper));
    const count = product(counts);
    const strides = counts.map((_, axis) => product(counts.slice(axis + 1)));
    const coefficient = conductances.map((conductance, at) => {
      for (let axis = 0; axis < counts.length; axis++) {
        const width = spacing[axis][Math.floor(at / strides[axis]) % counts[axis]];
        conductance *= axis === axes[Math.floor(at / count)] ? width : 1 / width;
      }
      return conductance;
    });
    if (!coefficient.every(Number.isFinite))
      throw new InputError(
        'The conductances, coefficient times area over spacing, are out of the range of float64. Change the units.',
      );
    return { coefficient, threads };
  });
}

/** Cuts a medium into blocks, and finds for each what `effective` would find for it alone. */
export function upscale(medium: Medium, options: UpscaleOptions): Promise<Upscaled> {
  return upscaleWith(medium, options);
}
