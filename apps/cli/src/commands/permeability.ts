import { InputError } from '@anisogrid/laurent';
import {
  type AxisPermeability,
  type Permeability,
  permeability,
  type PermeabilityOptions,
  upscalePermeability,
} from '@anisogrid/pores';
import { type Command, Option } from 'commander';
import { arrayOutput } from '../array-files.js';
import { checkTable } from '../csv-table.js';
import type { EffectiveFlags } from '../effective/medium.js';
import { tensorLines } from '../effective/summary.js';
import { digitsFor } from '../effective/uncertainty.js';
import { checkOutput, extensionOf, type Output, pathForAxis } from '../files.js';
import { countFlag, integerListFlag } from '../flag-values.js';
import { addSampleFlags, checkMethod, type Loaded, runStudy, type Study } from '../pores/study.js';
import { alignColumns } from '../report.js';
import { formatGrid, formatNumber } from '../solution-report.js';
import {
  addViewFlags,
  checkPicture,
  pictureExtensions,
  viewOptionsOf,
} from '../solution/picture.js';

interface Flags extends EffectiveFlags {
  unit?: PermeabilityOptions['unit'];
  velocity?: string;
  pressure?: string;
  budget?: number;
}

const isVtk = (path = ''): boolean => extensionOf(path).startsWith('.vt');

async function axisOutputs(
  flags: Flags,
  found: Permeability,
  { axis, velocity, pressure }: AxisPermeability,
  { georeference }: Loaded,
): Promise<Output[]> {
  const { shape, solid } = found;
  const spacing = found.spacing ?? undefined;
  const named = (path: string): string => (found.axes.length > 1 ? pathForAxis(path, axis) : path);
  const outputs: Output[] = [];
  if (flags.velocity && velocity && pressure && isVtk(flags.velocity)) {
    const { magnitude } = await import('@anisogrid/plots');
    const cells = pressure.length;
    const vector = shape.map((_, k) => velocity.subarray(k * cells, (k + 1) * cells));
    const fields = { velocity: { vector, isDirected: true }, pressure };
    const geometry = { centering: found.centering, spacing, georeference, fields };
    outputs.push(
      await arrayOutput(named(flags.velocity), { shape, data: magnitude(vector) }, geometry),
    );
  } else if (flags.velocity && velocity) {
    const array = { shape: [shape.length, ...shape], data: velocity };
    outputs.push(await arrayOutput(named(flags.velocity), array));
  }
  if (flags.pressure && pressure)
    outputs.push(await arrayOutput(named(flags.pressure), { shape, data: pressure }));
  if (flags.plot && velocity) {
    const { speedPicture } = await import('@anisogrid/plots');
    const view = viewOptionsOf(flags, `Speed, with flow along axis ${axis}`);
    const content = speedPicture({ shape, spacing, velocity, solid }, view);
    outputs.push({ path: named(flags.plot), content });
  }
  return outputs;
}

/** Rounded outwards, so that they still hold. */
function formatBounds(bounds: readonly number[], digits: number): string {
  const outwards = bounds.map((bound, end) => {
    if (bound === 0) return 0;
    const unit = 10 ** (Math.floor(Math.log10(bound)) - digits + 1);
    return (end ? Math.ceil : Math.floor)(bound / unit) * unit;
  });
  return outwards.map((bound) => formatNumber(bound, digits)).join(' to ');
}

function summary(found: Permeability, { unit, accuracy }: Flags): string[] {
  const digits = digitsFor(accuracy);
  const rows = found.axes.map((flow) => [
    flow.axis,
    formatNumber(flow.permeability, digits),
    formatBounds(flow.permeabilityBounds, digits),
    ...(unit ? [formatNumber(flow.darcies ?? 0, digits)] : []),
    formatNumber(flow.connectedPorosity),
    flow.iterations,
  ]);
  const names = [unit ? `permeability (${unit}²)` : 'permeability', 'bounds'];
  return [
    `${formatGrid(found.shape, found)}, porosity ${formatNumber(found.porosity)}`,
    ...alignColumns([
      ['axis', ...names, ...(unit ? ['darcies'] : []), 'connected porosity', 'iterations'],
      ...rows,
    ]),
    ...(found.tensor ? tensorLines(found.tensor) : []),
  ];
}

const studyOf = (flags: Flags): Study<Permeability> => ({
  firstColumn: 'permeability',
  fileFlags: ['velocity', 'pressure', 'plot'],
  solve({ medium, method }, show) {
    checkPicture({ ...flags, unit: undefined }, medium);
    const hasWidths = [medium.spacing].flat().some((step) => typeof step === 'object');
    if (hasWidths && extensionOf(flags.velocity ?? '') === '.vti') {
      throw new InputError(
        `cannot write ${flags.velocity}: image data cannot hold lists of cell widths; write .vtr`,
      );
    }
    const { accuracy, periodic, sides, unit, budget } = flags;
    const solved = (!periodic && flags.axis) || [...medium.shape.keys()];
    return permeability(medium, {
      ...{ axes: flags.axis, accuracy, periodic, sides, unit, budget, method },
      velocity: Boolean(flags.velocity ?? flags.plot),
      pressure: Boolean(flags.pressure) || isVtk(flags.velocity),
      onIteration: ({ axis, iteration }) =>
        show(solved.indexOf(axis) / solved.length, `axis ${axis}, iteration ${iteration}`),
    });
  },
  async outputs(found, loaded) {
    const outputs: Output[] = [];
    for (const flow of found.axes) outputs.push(...(await axisOutputs(flags, found, flow, loaded)));
    return outputs;
  },
  rows: ({ axes, porosity, tensor }) =>
    axes.map(({ axis, permeabilityBounds, ...flow }) => ({
      axis,
      permeability: flow.permeability,
      permeabilityLower: permeabilityBounds[0],
      permeabilityUpper: permeabilityBounds[1],
      ...(flags.unit && { darcies: flow.darcies }),
      porosity,
      connectedPorosity: flow.connectedPorosity,
      connected: flow.connected,
      ...Object.fromEntries(tensor?.[axis].map((entry, k) => [`tensor${k}`, entry]) ?? []),
      iterations: flow.iterations,
    })),
  document: (found) => ({
    ...found,
    solid: undefined,
    axes: found.axes.map((flow) => ({ ...flow, velocity: undefined, pressure: undefined })),
  }),
  summary: (found) => summary(found, flags),
});

async function runBlocks(files: string[], flags: Flags, blocks: number[]): Promise<void> {
  const others = ['each', 'periodic', 'budget', 'velocity', 'pressure', 'plot'];
  const other = others.find((name) => flags[name] !== undefined);
  if (other) {
    throw new InputError(
      `--${other} cannot be combined with --blocks: blocks give only their permeabilities, with --out or --table`,
    );
  }
  checkPicture({ ...flags, unit: undefined }, { shape: blocks });
  checkMethod(flags);
  checkTable(flags.table, ['block0,']);
  const { accuracy, sides } = flags;
  return (await import('../effective/blocks.js')).runBlocks(files, flags, blocks, {
    name: 'permeability',
    find: (medium, options) => upscalePermeability(medium, { ...options, accuracy, sides }),
  });
}

function run(files: string[], flags: Flags): Promise<void> {
  if (flags.blocks) return runBlocks(files, flags, flags.blocks);
  if (flags.out)
    throw new InputError(
      '--out writes the permeabilities of --blocks; for fields, use --velocity or --pressure',
    );
  checkOutput(flags.velocity, ['.npy', '.csv', '.vti', '.vtr']);
  checkOutput(flags.pressure, ['.npy', '.csv']);
  checkOutput(flags.plot, pictureExtensions);
  return runStudy(studyOf(flags), files, flags);
}

/** `anisogrid permeability`. */
export function define(command: Command): void {
  command
    .description(
      "The permeability along each axis of a scan, between proved bounds, from Stokes's equations in the cells " +
        'whose value is above 0. The spacing is that which the file states, or else 1.',
    )
    .argument('<field...>', 'a labelled image, or with --each several')
    .option('--periodic', 'the sample is one period: give the full tensor')
    .addOption(
      new Option('--unit <name>', 'the unit of the spacing; it adds darcies').choices([
        'm',
        'cm',
        'mm',
        'um',
        'µm',
        'nm',
      ]),
    )
    .option('--budget <count>', 'stop after so many iterations; the bounds still hold', countFlag)
    .option(
      '--velocity <file>',
      'write it as .npy or .csv, of shape (axes, …shape); or with the pressure as .vti or .vtr',
    )
    .option('--pressure <file>', 'write it as .npy or .csv')
    .option(
      '--blocks <cells>',
      'solve each block of this size alone, as in 64x64x64, and give their spread',
      integerListFlag,
    )
    .option('--out <file>', 'write their permeabilities as .npy or .csv')
    .optionsGroup('Picture:')
    .option('--plot <file>', 'draw the speed with streamlines, as .png or .svg');
  addSampleFlags(addViewFlags(command), { '--streamlines': '--plot always draws them' }).action(
    run,
  );
}
