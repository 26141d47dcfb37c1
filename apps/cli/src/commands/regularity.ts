import { join } from 'node:path';
import type { LoadedSource } from '@anisogrid/problem-file';
import {
  regularity,
  restrictedFamilies,
  transitionMatrices,
  type RegularityOptions,
  type RegularityResult,
  type SobolevResult,
} from '@anisogrid/regularity';
import {
  dilationOf,
  isMatrixSource,
  withParameters,
  type GeneralScheme,
  type MatrixScheme,
} from '@anisogrid/subdivision';
import { Option, type Command } from 'commander';
import { addTextFlags } from '../array-files.js';
import { isInputError, reportNoAnswer } from '../failure.js';
import { checkOutput, makeFolder, writeOutputs, type Output } from '../files.js';
import { numberFlag, rangeFlag } from '../flag-values.js';
import {
  addSearchFlags,
  describeEnding,
  formatBracket,
  radiusDocument,
  runSearch,
  type SearchFlags,
} from '../radius-search.js';
import { alignColumns, report, warn, type ReportFlags } from '../report.js';
import {
  addSchemeArgument,
  normalizingFactor,
  readSchemeArgument,
  schemeOf,
  type SchemeFlags,
} from '../scheme-argument.js';

interface RegularityFlags extends ReportFlags, SchemeFlags, SearchFlags {
  maskTolerance?: number;
  sobolev?: boolean;
  maximize?: RegularityOptions['maximize'];
  matrices?: string;
  certificates?: string;
}

type AnyScheme = GeneralScheme | MatrixScheme;

const RADIUS_NAMES = ['V', 'V1', 'V2', 'V3'];

/** A mask with irrational roots is rounded, however plain its floats look, and cannot be declared exact. */
function rootTolerance({ written }: LoadedSource): number | undefined {
  if (!written?.rootErrors) return undefined;
  return Math.min(
    0.002,
    written.roundoff.reduce((a, b) => Math.max(a, b), 1e-15),
  );
}

/** The matrices of the mask, rescaled if the analysis rescaled it. */
function matricesText(given: AnyScheme, { mask: { scale } }: RegularityResult): string {
  const scheme: AnyScheme = isMatrixSource(given)
    ? { ...given, symbols: given.symbols.map((row) => row.map((to) => to.scale(scale))) }
    : { ...given, symbol: given.symbol.scale(scale === 1 ? 1 : normalizingFactor(given)) };
  let restricted = null;
  try {
    if (!isMatrixSource(scheme)) restricted = restrictedFamilies(scheme);
  } catch (error) {
    if (!isInputError(error)) throw error;
    warn(error.message);
  }
  return `${JSON.stringify({ version: 1, ...transitionMatrices(scheme), restricted })}\n`;
}

function certificateFiles(
  folder: string,
  { radii, axes, allDirections }: RegularityResult,
): Output[] {
  return [
    ...radii.map((radius, index) => ({ name: RADIUS_NAMES[index], radius })),
    ...axes.map(({ radius }, axis) => ({ name: `axis-${axis}`, radius })),
    ...(allDirections ? [{ name: 'all-directions', radius: allDirections.radius }] : []),
  ]
    .filter(({ radius }) => radius.certificate)
    .map(({ name, radius }) => ({
      path: join(folder, `${name}.json`),
      content: `${JSON.stringify(radius.certificate)}\n`,
    }));
}

function holderRows(result: RegularityResult): string[][] {
  const { convergent, exponent, axes, radii, paperExponent, proved, status } = result;
  const rows = [['convergent', convergent === null ? 'not decided' : convergent ? 'yes' : 'no']];
  // Bounds on a rounded mask are estimates, also where they meet.
  const shown = (bracket: Parameters<typeof formatBracket>[0]): string =>
    formatBracket({ ...bracket, proved: !result.mask.rounded });
  const open = [result.allDirections ?? [], axes]
    .flat()
    .find(({ lower, radius }) => radius.status !== 'closed' && lower <= (exponent?.upper ?? 0));
  if (exponent) rows.push(['Hölder exponent', shown({ ...exponent, status: open?.radius.status })]);
  axes.forEach((bracket, axis) => {
    if (axes.length > 1)
      rows.push([`  along axis ${axis}`, shown({ ...bracket, status: bracket.radius.status })]);
  });
  radii.forEach((radius, index) => rows.push([`ρ(${RADIUS_NAMES[index]})`, shown(radius)]));
  if (paperExponent) rows.push(['exponent up to 1', shown(paperExponent)]);
  const proof = status === 'closed' ? 'yes, in exact arithmetic' : 'only these open bounds';
  rows.push(['proved', proved ? proof : 'no']);
  return rows;
}

function sobolevRows({ sobolev, sobolevAxes, sharp }: SobolevResult): string[][] {
  const shown = (exponent: number): string =>
    Number.isNaN(exponent)
      ? 'not found'
      : `${sharp ? '' : 'at least '}about ${Number(exponent.toFixed(10))}`;
  return [
    ['Sobolev exponent', shown(sobolev)],
    ...(sobolevAxes.length > 1 ? sobolevAxes : []).map((to, axis) => [
      `  along axis ${axis}`,
      shown(to),
    ]),
    ['proved', 'no: it is an eigenvalue in floating point'],
  ];
}

function summary(scheme: AnyScheme, result: RegularityResult | SobolevResult): string[] {
  const { parameters = {}, exactParameters = {}, notes } = result;
  const best = Object.entries(exactParameters).map(([name, value]) => [
    `best ${name}`,
    value.includes('/') ? `${value} = ${Number(parameters[name].toPrecision(10))}` : value,
  ]);
  return [
    `${scheme.name}: dilation ${dilationOf(scheme)}`,
    '',
    ...alignColumns([...best, ...('sobolev' in result ? sobolevRows(result) : holderRows(result))]),
    ...(notes.length > 0 ? ['', ...notes] : []),
  ];
}

/** Writes the files that the flags ask for, and gives the result as JSON shows it. */
async function deliver(
  scheme: AnyScheme,
  result: RegularityResult,
  { matrices, certificates }: RegularityFlags,
): Promise<object> {
  const outputs = certificates === undefined ? [] : certificateFiles(certificates, result);
  if (certificates !== undefined && outputs.length === 0)
    warn('there are no certificates for this mask');
  if (matrices !== undefined)
    outputs.push({ path: matrices, content: matricesText(scheme, result) });
  await writeOutputs(outputs);
  const { axes, allDirections, radii } = result;
  return {
    ...result,
    axes: axes.map((axis) => ({ ...axis, radius: radiusDocument(axis.radius) })),
    allDirections: allDirections && {
      ...allDirections,
      radius: radiusDocument(allDirections.radius),
    },
    radii: radii.map(radiusDocument),
  };
}

async function run(argument: string, flags: RegularityFlags): Promise<void> {
  const { maximize, matrices, certificates } = flags;
  checkOutput(matrices);
  const loaded = await readSchemeArgument(argument, flags);
  const maskTolerance = flags.maskTolerance || (rootTolerance(loaded) ?? flags.maskTolerance);
  if (certificates !== undefined) {
    makeFolder(certificates);
    checkOutput(join(certificates, 'V.json'));
  }
  const result = await runSearch<RegularityResult | SobolevResult>(flags, (search) => {
    const options = { ...search, maskTolerance, maximize };
    return flags.sobolev
      ? regularity(loaded.source, { ...options, sobolev: true })
      : regularity(loaded.source, options);
  });
  const scheme = schemeOf({
    ...loaded,
    source: withParameters(loaded.source, result.exactParameters ?? {}),
  });
  const found = 'sobolev' in result ? result : await deliver(scheme, result, flags);
  report(flags, { name: scheme.name, dilation: scheme.dilation, ...found }, () =>
    summary(scheme, result),
  );
  // The summary shows the notes. Beside JSON, someone may be watching only stderr.
  if (flags.json) result.notes.forEach(warn);
  if (result.status !== 'closed') {
    const lack =
      'sobolev' in result ? 'the search is not finished' : 'some brackets are still open';
    reportNoAnswer(`${lack}: ${describeEnding(result.status)}`);
  }
}

/** `anisogrid regularity`. */
export function define(command: Command): void {
  addSchemeArgument(command)
    .addOption(
      new Option(
        '--sobolev',
        'give the Sobolev exponent in place of the Hölder exponent',
      ).conflicts(['matrices', 'certificates']),
    )
    .option(
      '--maximize <name=low:high>',
      'find the smoothest value of a parameter: w=0:0.15',
      rangeFlag,
    )
    .option(
      '--mask-tolerance <error>',
      'the rounding error of an entry (default: by its digits; 0: exact)',
      numberFlag,
    )
    .option(
      '--matrices <file.json>',
      'write Ω, the transition matrices and the restricted families',
    )
    .option('--certificates <folder>', 'write a certificate of each radius into this folder');
  addTextFlags(addSearchFlags(command)).action(run);
}
