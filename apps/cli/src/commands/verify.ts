import { readJson } from '@anisogrid/formats';
import { toRational, type RationalLike } from '@anisogrid/laurent';
import { verifyCertificate, type Certificate, type Verdict } from '@anisogrid/regularity';
import type { Command } from 'commander';
import { reportNoAnswer } from '../failure.js';
import { readInput } from '../files.js';
import { readMatrixArgument } from '../matrix-argument.js';
import { formatBracket } from '../radius-search.js';
import { report, type ReportFlags } from '../report.js';

interface VerifyFlags extends ReportFlags {
  matrices?: string;
}

const spell = (matrices: RationalLike[][][]): string =>
  JSON.stringify(
    matrices.map((rows) => rows.map((row) => row.map((to) => toRational(to).toFraction()))),
  );

async function run(path: string, flags: VerifyFlags): Promise<void> {
  const expected =
    flags.matrices === undefined ? undefined : await readMatrixArgument(flags.matrices);
  const { certificate, checked } = await readInput(path, async (bytes) => {
    const parsed = await readJson(bytes);
    return { certificate: parsed as Certificate, checked: await verifyCertificate(parsed) };
  });
  const isForOthers =
    checked.valid &&
    expected &&
    (expected.entryError > 0 || spell(expected.matrices) !== spell(certificate.matrices));
  const verdict: Verdict = isForOthers
    ? { valid: false, lower: null, upper: null, exact: null, reason: 'It is about other matrices.' }
    : checked;
  report(flags, verdict, () => {
    if (!verdict.valid) return ['not valid'];
    const {
      length: count,
      0: { length: size },
    } = certificate.matrices;
    const family = `${count} ${count === 1 ? 'matrix' : 'matrices'} of ${size}×${size}`;
    return [
      `valid: the joint spectral radius of its ${family} is ${verdict.exact ? '' : 'in '}${formatBracket(verdict)}`,
    ];
  });
  if (!verdict.valid) reportNoAnswer(`the certificate proves nothing. ${verdict.reason}`);
}

/** `anisogrid verify`. */
export function define(command: Command): void {
  command
    .argument('<certificate>', 'a file that `anisogrid jsr --certificate` wrote')
    .option('--matrices <matrices>', 'also check that the certificate is about these matrices')
    .action(run);
}
