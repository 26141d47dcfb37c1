import type { PasteOptions } from '@anisogrid/formats';
import { jointSpectralRadius } from '@anisogrid/regularity';
import type { Command } from 'commander';
import { addTextFlags } from '../array-files.js';
import { reportNoAnswer } from '../failure.js';
import { checkOutput, writeOutputs } from '../files.js';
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
}

async function run(argument: string, flags: RadiusFlags): Promise<void> {
  checkOutput(flags.certificate);
  const { matrices, decimal } = await readMatrixArgument(argument, flags);
  const radius = await runSearch(flags, (options) => jointSpectralRadius(matrices, options));
  if (flags.certificate !== undefined) {
    await writeOutputs([
      { path: flags.certificate, content: `${JSON.stringify(radius.certificate)}\n` },
    ]);
  }
  const proof = `both bounds, in exact arithmetic${decimal ? ', for the decimals as written' : ''}`;
  report(flags, radiusDocument(radius), () =>
    alignColumns([
      ['joint spectral radius', formatBracket(radius)],
      ['best product', `${radius.product.join(' ')} (first applied first)`],
      ['diagonal blocks', radius.blocks.join(', ')],
      ['proved', radius.proved ? proof : 'no'],
    ]),
  );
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
    .option('--certificate <file>', 'write the proof of both bounds, for `anisogrid verify`');
  addTextFlags(addSearchFlags(command)).action(run);
}
