import type { PasteOptions } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import { jointSpectralRadius, pRadius, type MatrixFamily } from '@anisogrid/regularity';
import type { Command } from 'commander';
import { addTextFlags } from '../array-files.js';
import { reportNoAnswer } from '../failure.js';
import { checkOutput, writeOutputs } from '../files.js';
import { numberFlag } from '../flag-values.js';
import { readMatrixArgument } from '../matrix-argument.js';
import {
  addSearchFlags,
  describeEnding,
  formatBracket,
  radiusDocument,
  runSearch,
  type SearchFlags,
} from '../radius-search.js';
import { alignColumns, report, type ReportFlags } from '../report.js';

interface RadiusFlags extends ReportFlags, SearchFlags, PasteOptions {
  certificate?: string;
  p?: number;
}

const IRRATIONAL =
  'Irrational entries were rounded, and the bracket widened by an estimate of what that can do. It is not proved.';
const AS_WRITTEN = 'The proof is about the decimals as written.';

async function reportMean(matrices: MatrixFamily, p: number, flags: RadiusFlags): Promise<void> {
  const result = await runSearch(flags, (options) => pRadius(matrices, p, options));
  const { radius, blocks, status } = result;
  const value = radius === null ? 'not found' : `about ${Number(radius.toPrecision(13))}`;
  report(flags, result, () =>
    alignColumns([
      [`${p}-radius`, status === 'closed' || radius === null ? value : `${value}, not settled`],
      ['diagonal blocks', blocks.join(', ')],
      ['proved', 'no: it is an eigenvalue in floating point'],
    ]),
  );
  if (status !== 'closed') reportNoAnswer(`the radius has not settled: ${describeEnding(status)}`);
}

async function run(argument: string, flags: RadiusFlags): Promise<void> {
  if (flags.p !== undefined && flags.certificate !== undefined) {
    throw new InputError('A p-radius has no certificate: give --p or --certificate, not both.');
  }
  checkOutput(flags.certificate);
  const { matrices, decimal, entryError } = await readMatrixArgument(argument, flags);
  if (flags.p !== undefined) return reportMean(matrices, flags.p, flags);
  if (entryError > 0 && flags.certificate !== undefined) {
    throw new InputError(
      'A certificate holds fractions, but these matrices have irrational entries. Write them as decimals to prove bounds for those.',
    );
  }
  const radius = await runSearch(flags, (options) =>
    jointSpectralRadius(matrices, { ...options, entryError }),
  );
  if (flags.certificate !== undefined) {
    await writeOutputs([
      { path: flags.certificate, content: `${JSON.stringify(radius.certificate)}\n` },
    ]);
  }
  const notes = entryError > 0 ? [IRRATIONAL] : decimal ? [AS_WRITTEN] : [];
  const proof = `both bounds, in exact arithmetic${decimal ? ', for the decimals as written' : ''}`;
  report(flags, { ...radiusDocument(radius), notes }, () => [
    ...alignColumns([
      ['joint spectral radius', formatBracket(radius)],
      ['best product', `${radius.product.join(' ')} (first applied first)`],
      ['diagonal blocks', radius.blocks.join(', ')],
      ['proved', radius.proved ? proof : 'no'],
    ]),
    ...(radius.proved ? [] : ['', ...notes]),
  ]);
  if (radius.status !== 'closed') {
    const width = (1 - radius.lower / radius.upper).toExponential(1);
    reportNoAnswer(
      `the bracket's relative width is still ${width}: ${describeEnding(radius.status)}`,
    );
  }
}

/** `anisogrid jsr`. */
export function define(command: Command): void {
  command
    .argument(
      '<matrices>',
      'a JSON list of square matrices, pasted text or .npy, as a file or in place',
    )
    .option('--p <even>', 'give the p-radius: the growth of the mean of ‖product‖^p', numberFlag)
    .option('--certificate <file>', 'write the proof of both bounds, for `anisogrid verify`');
  addTextFlags(addSearchFlags(command)).action(run);
}
