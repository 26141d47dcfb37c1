#!/usr/bin/env node
import { existsSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, extname, join } from 'node:path';
import { Command, CommanderError, InvalidArgumentError } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { isBadInput } from './files.js';
import { oneLine } from './report/document.js';
import { publish, type Findings } from './report/publish.js';
import { runStudy } from './run-study.js';
import type { Execution } from './running/execute.js';
import { provenance } from './running/provenance.js';
import { readStudy, shippedStudies } from './study/read.js';

interface Flags {
  out?: string;
  jobs?: number;
  fresh?: boolean;
  reuse?: boolean;
  json?: boolean;
}

const JOB_LIMIT = 256;

function parseJobs(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= JOB_LIMIT) return Number(text);
  throw new InvalidArgumentError(`Expected a whole number from 1 to ${JOB_LIMIT}.`);
}

function complain(message: string, status: number): void {
  console.error(`error: ${message}`);
  process.exitCode = status;
}

async function carryOut(
  name: string,
  flags: Flags,
  find: (execution: Execution) => Promise<Findings>,
): Promise<void> {
  const { out = join('build', name), jobs = availableParallelism(), fresh, json = false } = flags;
  const execution = { out, jobs, fresh, reuse: flags.reuse, provenance: provenance() };
  const findings = await find(execution);
  console.log((await publish(findings, execution, json)).trimEnd());
  for (const complaint of findings.complaints) complain(oneLine(complaint), 1);
}

const program = new Command('anisogrid-experiments')
  .description(manifest.description)
  .version(manifest.version)
  .addHelpText(
    'after',
    '\nExit status: 0 done, 1 a run failed or was not as expected, 2 bad input.',
  )
  .exitOverride();

const studyCommand = (usage: string, description: string): Command =>
  program
    .command(usage)
    .description(description)
    .option('--out <folder>', 'where results go, and saved runs are found (default: build/NAME)')
    .option('--jobs <count>', 'runs at a time (default: one for each core)', parseJobs)
    .option('--fresh', 'compute saved runs again')
    .option('--reuse', 'take saved runs even if another build or machine made them')
    .option('--json', 'print results.json in place of the tables');

studyCommand('run <study>', 'run a study file, or a shipped study by its name').action(
  (study: string, flags: Flags) => {
    const isFile = existsSync(study) && !statSync(study).isDirectory();
    const path = isFile ? study : (shippedStudies().get(study) ?? study);
    return carryOut(basename(path, extname(path)), flags, (execution) => runStudy(path, execution));
  },
);

studyCommand('paper', 'recompute the tables and figures of the paper').action(
  async (flags: Flags) =>
    carryOut('paper', flags, (await import('./paper/paper.js')).reproducePaper),
);

program
  .command('list')
  .description('list the shipped studies')
  .option('--json', 'print them as one JSON document')
  .action(async ({ json }: Flags) => {
    const studies = [];
    for (const [name, path] of shippedStudies()) {
      studies.push({ name, title: (await readStudy(path)).name, path });
    }
    const lines = studies.map(({ name, title }) => `${name.padEnd(20)}${title}`);
    console.log(json ? JSON.stringify({ studies }, null, 2) : lines.join('\n'));
  });

// `npm run` starts at the root of the checkout, and paths are meant from where it was typed.
const { env } = process;
if (env.npm_package_name === 'anisogrid' && env.npm_lifecycle_event === 'experiments') {
  process.chdir(env.INIT_CWD ?? '.');
}

try {
  await program.parseAsync();
} catch (thrown) {
  if (thrown instanceof CommanderError) process.exitCode = thrown.exitCode && 2;
  else if (isBadInput(thrown)) complain(oneLine(thrown.message), 2);
  else throw thrown;
}
