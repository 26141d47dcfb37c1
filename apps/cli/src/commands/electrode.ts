import { InputError } from '@anisogrid/laurent';
import { type Electrode, electrode } from '@anisogrid/pores';
import { toLabels } from '@anisogrid/problem-file/internal';
import { type Command, InvalidArgumentError } from 'commander';
import type { EffectiveFlags } from '../effective/medium.js';
import { digitsFor } from '../effective/uncertainty.js';
import { checkOutput } from '../files.js';
import { countFlag, numberFlag } from '../flag-values.js';
import { addSampleFlags, runStudy, type Refused, type Study } from '../pores/study.js';
import { alignColumns, warn } from '../report.js';
import { formatGrid, formatNumber } from '../solution-report.js';
import { pictureExtensions, viewOptionsOf } from '../solution/picture.js';

interface Flags extends EffectiveFlags {
  pores: string;
  active: string;
  omega?: number[];
}

const NO_FIELD = 'an electrode gives no field, and --plot draws its impedance';

const REFUSED: Refused = {
  '--blocks <cells>': 'its response is that of the whole thickness; compare parts with --crop',
  '--periodic': 'the separator lies at one end; --sides periodic joins the faces beside it',
  '--out <file>': NO_FIELD,
  '--streamlines': NO_FIELD,
  '--slice <axis=index>': NO_FIELD,
  '--colour-scale <kind>': NO_FIELD,
  '--range <low:high>': NO_FIELD,
};

const mostFrequencies = 10_000;

/** `1e-4,1e-2`, or `1e-5:1:30` for 30 at equal ratios. */
function omegaFlag(text: string): number[] {
  return text.split(',').flatMap((part) => {
    const words = part.split(':');
    const [low, high = low] = words.slice(0, 2).map(numberFlag);
    const count = words.length === 3 ? countFlag(words[2]) : 0;
    if (!(low > 0 && high > 0)) throw new InvalidArgumentError('Frequencies must be above 0.');
    if (words.length === 1) return low;
    if (count < 2 || count > mostFrequencies) {
      throw new InvalidArgumentError(
        `A range is LOW:HIGH:COUNT, as in 1e-5:1:30, with a count from 2 to ${mostFrequencies}.`,
      );
    }
    const ratioAt = (k: number): number => (high / low) ** (k / (count - 1));
    return Array.from({ length: count }, (_, k) => Number((low * ratioAt(k)).toPrecision(12)));
  });
}

function summary(found: Electrode, { accuracy, unit }: Flags): string[] {
  const ofArea = unit ? ` ${unit}${found.shape.length > 2 ? '²' : ''}` : '';
  const shown = (value: number): string => formatNumber(value, digitsFor(accuracy));
  const spectra = found.axes.flatMap(({ axis, impedance = [] }) =>
    impedance.map(({ omega, real, imaginary }) => [axis, ...[omega, real, imaginary].map(shown)]),
  );
  return [
    `${formatGrid(found.shape, found)}, porosity ${formatNumber(found.porosity)}`,
    `surface area ${formatNumber(found.surfaceArea, 4)}${ofArea}, or ${formatNumber(found.specificSurfaceArea, 4)} per volume`,
    ...alignColumns([
      ['axis', 'connected porosity', 'electrode tortuosity'],
      ...found.axes.map(({ axis, connectedPorosity, electrodeTortuosity }) => [
        axis,
        formatNumber(connectedPorosity),
        electrodeTortuosity === null ? '-' : shown(electrodeTortuosity),
      ]),
    ]),
    ...(spectra.length > 0
      ? ['', ...alignColumns([['axis', 'omega', 'real', 'imaginary'], ...spectra])]
      : []),
  ];
}

const studyOf = (flags: Flags): Study<Electrode> => ({
  firstColumn: 'electrodeTortuosity',
  fileFlags: ['plot'],
  solve({ medium, method }, show) {
    const { pores, active, omega, accuracy, sides, axis: axes } = flags;
    const solved = axes ?? [...medium.shape.keys()];
    return electrode(medium, {
      ...{ pores, active, omega, accuracy, sides, axes, method },
      onIteration: ({ axis, iteration }) =>
        show(solved.indexOf(axis) / solved.length, `axis ${axis}, iteration ${iteration}`),
    });
  },
  async outputs({ axes }) {
    if (!flags.plot) return [];
    if (!axes.some(({ impedance }) => impedance?.length)) {
      warn(`${flags.plot} is not written, since there is no impedance to draw`);
      return [];
    }
    const { nyquistPicture } = await import('@anisogrid/plots');
    return [{ path: flags.plot, content: nyquistPicture(axes, viewOptionsOf(flags, 'Impedance')) }];
  },
  rows: ({ axes, porosity, activeFraction, surfaceArea, specificSurfaceArea }) =>
    axes.flatMap(({ axis, electrodeTortuosity, connectedPorosity, impedance = [] }) =>
      (impedance.length > 0 ? impedance : [{}]).map((value) => ({
        ...{ axis, electrodeTortuosity, connectedPorosity },
        ...{ porosity, activeFraction, surfaceArea, specificSurfaceArea, ...value },
      })),
    ),
  document: (found) => found,
  summary: (found) => summary(found, flags),
});

/** The file takes its phases as it is read, where its colours and its cells with no data are known. */
function withPhasesAsLabels(flags: Flags): Flags {
  if (flags.labels) return flags;
  const pairs = [flags.pores, flags.active].flatMap((list, k) =>
    list.split(',').map((label) => [label, k + 1]),
  );
  const labels = { other: 0, ...toLabels(pairs, 'the list of --pores and --active') };
  return { ...flags, labels, pores: '1', active: '2' };
}

function run(files: string[], given: Flags): Promise<void> {
  checkOutput(given.plot, pictureExtensions);
  if (given.plot && !given.omega)
    throw new InputError('--plot draws the impedance: add frequencies, as in --omega 1e-5:1:30');
  if (given.title && !given.plot)
    throw new InputError('--title needs a picture: add --plot FILE.png');
  const flags = withPhasesAsLabels(given);
  return runStudy(studyOf(flags), files, flags);
}

/** `anisogrid electrode`. */
export function define(command: Command): void {
  command
    .description(
      'Porosities, surface area, electrode tortuosity and impedance of a scan, with the separator at the low ' +
        'face of each axis. The spacing is that which the file states, or else 1.',
    )
    .argument('<field...>', 'a labelled image, or with --each several')
    .requiredOption('--pores <labels>', 'the labels of the electrolyte, as in 0 or 0,2-4')
    .requiredOption('--active <labels>', 'those of the active material; all others are inert')
    .option(
      '--omega <list>',
      'angular frequencies of the impedance: 1e-4,1e-2, or 1e-5:1:30 for 30 at equal ratios',
      omegaFlag,
    )
    .option('--unit <name>', 'the unit of the spacing; a file that states another is refused')
    .optionsGroup('Picture:')
    .option('--plot <file>', 'draw a Nyquist plot, as .png or .svg')
    .option('--title <text>', 'its title');
  addSampleFlags(command, REFUSED).action(run);
}
