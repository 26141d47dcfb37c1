import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { writeOutputs } from '@anisogrid/disk/internal';
import { FORMAT_VERSION, nameRun, type Execution, type Row } from '../running/execute.js';
import type { Provenance } from '../running/provenance.js';
import type { Report, Section } from './document.js';
import { toHtml } from './html.js';
import { toCsv, toLatex, toMarkdown, toText } from './tables.js';

/** What a command has found. */
export interface Findings {
  report: Report;
  /** The keys of `results.json` beside its version and provenance. */
  results: object;
  /** Reasons for exit status 1. */
  complaints: string[];
}

/** One line for each run that threw. */
export const faultsOf = (rows: Row[]): string[] =>
  rows.flatMap((row, index) =>
    row.fault === undefined ? [] : `${nameRun(row, index)} failed: ${row.fault}`,
  );

function provenanceSection({ packages, build, node, hardware }: Provenance): Section {
  const versions = Object.entries(packages).map((entry) => entry.join(' '));
  const gibibytes = (hardware.memoryBytes / 2 ** 30).toFixed(1);
  return {
    heading: 'Software and hardware',
    paragraphs: [
      `${versions.join(', ')} (build ${build}), on Node ${node}.`,
      `${hardware.processor}, ${hardware.cores} ${hardware.cores === 1 ? 'core' : 'cores'}, ${gibibytes} GiB, ${hardware.platform}. ` +
        'The settings and the seed of every run are in results.json.',
    ],
  };
}

/** The tables and figures that an earlier study wrote into this folder. */
function earlierFiles(out: string): string[] {
  try {
    const { files } = JSON.parse(readFileSync(join(out, 'results.json'), 'utf8'));
    return files.map((name: string) => join(out, basename(name)));
  } catch {
    return [];
  }
}

/** Writes every output in place of the earlier ones, and returns what to print. */
export async function publish(
  { report, results }: Findings,
  { out, provenance }: Execution,
  asJson: boolean,
): Promise<string> {
  const files = new Map<string, string | Uint8Array>();
  const tables = report.sections.flatMap(({ table }) => table ?? []);
  for (const table of tables) {
    files.set(`${table.name}.csv`, toCsv(table));
    files.set(`${table.name}.md`, toMarkdown(table));
    files.set(`${table.name}.tex`, toLatex(table));
  }
  for (const { name, image } of report.sections.flatMap(({ figures = [] }) => figures)) {
    files.set(`${name}.${typeof image === 'string' ? 'svg' : 'png'}`, image);
  }
  files.set(
    'report.html',
    toHtml({ ...report, sections: [...report.sections, provenanceSection(provenance)] }),
  );
  const whole = {
    version: FORMAT_VERSION,
    name: report.title,
    ...provenance,
    files: [...files.keys()],
    ...results,
  };
  const json = `${JSON.stringify(whole, null, 2)}\n`;
  files.set('results.json', json);
  const outputs = [...files].map(([name, content]) => ({ path: join(out, name), content }));
  await writeOutputs(outputs, { obsolete: earlierFiles(out) });
  return asJson
    ? json
    : [...tables.map(toText), `Report: ${join(out, 'report.html')}\n`].join('\n');
}
