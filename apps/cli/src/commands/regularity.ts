import { join } from 'node:path';
import { nest, ratioToNumber } from '@anisogrid/basics/internal';
import { Fraction } from '@anisogrid/laurent';
import {
  regularity,
  restrictedFamilies,
  transitionMatrices,
  type RegularityResult,
} from '@anisogrid/regularity';
import type { Scheme, SchemeSource } from '@anisogrid/subdivision';
import type { Command } from 'commander';
import { addTextFlags } from '../array-files.js';
import { isInputError, reportNoAnswer } from '../failure.js';
import { checkOutput, makeFolder, writeOutputs, type Output } from '../files.js';
import { numberFlag } from '../flag-values.js';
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
  type SchemeArgument,
  type SchemeFlags,
} from '../scheme-argument.js';

interface RegularityFlags extends ReportFlags, SchemeFlags, SearchFlags {
  maskTolerance?: number;
  matrices?: string;
  certificates?: string;
}

const RADIUS_NAMES = ['V', 'V1', 'V2', 'V3'];

/** A mask that was written in decimals goes on as floats, which the library knows may be rounded. */
function sourceOf({ scheme, written }: SchemeArgument, maskTolerance?: number): SchemeSource {
  if (!written?.decimal || maskTolerance !== undefined) return scheme;
  const { numerators, denominator, shape, firstIndex } = scheme.symbol;
  const entries = numerators.map((numerator) => ratioToNumber(numerator, denominator));
  return { mask: nest(entries, shape), dilation: scheme.dilation, firstIndex };
}

/** The matrices of the mask, rescaled if the analysis rescaled it. */
function matricesText(given: Scheme, { mask }: RegularityResult): string {
  const factor = mask.scale === 1 ? 1 : normalizingFactor(given);
  const scheme = { ...given, symbol: given.symbol.scale(factor) };
  let restricted = null;
  try {
    restricted = restrictedFamilies(scheme);
  } catch (error) {
    if (!isInputError(error)) throw error;
    warn(error.message);
  }
  const document = { version: 1, ...transitionMatrices(scheme), restricted };
  return `${JSON.stringify(document, (_, value) => (value instanceof Fraction ? value.toFraction() : value))}\n`;
}

function certificateFiles(folder: string, { radii, axes }: RegularityResult): Output[] {
  return [
    ...radii.map((radius, index) => ({ name: RADIUS_NAMES[index], radius })),
    ...axes.map(({ radius }, axis) => ({ name: `axis-${axis}`, radius })),
  ]
    .filter(({ radius }) => radius.certificate)
    .map(({ name, radius }) => ({
      path: join(folder, `${name}.json`),
      content: `${JSON.stringify(radius.certificate)}\n`,
    }));
}

function summary({ name, dilation }: Scheme, result: RegularityResult): string[] {
  const { convergent, exponent, axes, radii, paperExponent, proved, status, notes } = result;
  const rows = [['convergent', convergent === null ? 'not decided' : convergent ? 'yes' : 'no']];
  if (exponent) rows.push(['Hölder exponent', formatBracket(exponent)]);
  axes.forEach((bracket, axis) => {
    if (axes.length > 1)
      rows.push([
        `  along axis ${axis}`,
        formatBracket({ ...bracket, status: bracket.radius.status }),
      ]);
  });
  radii.forEach((radius, index) => rows.push([`ρ(${RADIUS_NAMES[index]})`, formatBracket(radius)]));
  if (paperExponent) rows.push(['exponent up to 1', formatBracket(paperExponent)]);
  const proof = status === 'closed' ? 'yes, in exact arithmetic' : 'only these open bounds';
  rows.push(['proved', proved ? proof : 'no']);
  return [
    `${name}: dilation ${dilation}`,
    '',
    ...alignColumns(rows),
    ...(notes.length > 0 ? ['', ...notes] : []),
  ];
}

async function run(argument: string, flags: RegularityFlags): Promise<void> {
  const { maskTolerance, matrices, certificates } = flags;
  checkOutput(matrices);
  const read = await readSchemeArgument(argument, flags);
  if (certificates !== undefined) {
    makeFolder(certificates);
    checkOutput(join(certificates, 'V.json'));
  }
  const result = await runSearch(flags, (options) =>
    regularity(sourceOf(read, maskTolerance), { ...options, maskTolerance }),
  );
  const outputs = certificates === undefined ? [] : certificateFiles(certificates, result);
  if (certificates !== undefined && outputs.length === 0)
    warn('there are no certificates for this mask');
  if (matrices !== undefined)
    outputs.push({ path: matrices, content: matricesText(read.scheme, result) });
  await writeOutputs(outputs);
  const document = {
    name: read.scheme.name,
    dilation: read.scheme.dilation,
    ...result,
    axes: result.axes.map((axis) => ({ ...axis, radius: radiusDocument(axis.radius) })),
    radii: result.radii.map(radiusDocument),
  };
  report(flags, document, () => summary(read.scheme, result));
  // The summary shows the notes. Beside JSON, someone may be watching only stderr.
  if (flags.json) result.notes.forEach(warn);
  if (result.status !== 'closed')
    reportNoAnswer(`some brackets are still open: ${describeEnding(result.status)}`);
}

/** `anisogrid regularity`. */
export function define(command: Command): void {
  addSchemeArgument(command)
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
