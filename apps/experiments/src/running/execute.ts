import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '@anisogrid/laurent';
import { SingleBar } from 'cli-progress';
import { makeFolder, within, writeWhole } from '../files.js';
import type { Run } from '../study/expand.js';
import { StudyFiles, toTask, type Task } from '../study/task.js';
import type { Outcome } from './measures.js';
import { Pool, type Reply } from './pool.js';
import type { Provenance } from './provenance.js';

/** The version of `results.json` and of the saved runs. */
export const FORMAT_VERSION = 1;

/** A run and what came of it. With a `fault` it has no values, and is tried again next time. */
export interface Row extends Run, Outcome {
  fault?: string;
}

/** Where and how runs are executed. */
export interface Execution {
  out: string;
  jobs: number;
  /** Whether to ignore saved runs. */
  fresh?: boolean;
  provenance: Provenance;
}

/** A run's number and variables, for messages. */
export function nameRun(run: Run, index: number): string {
  const pairs = Object.entries(run.variables).map(
    ([key, value]) => `${key} ${JSON.stringify(value)}`,
  );
  return `run ${index + 1}${pairs.length > 0 ? ` (${pairs.join(', ')})` : ''}`;
}

/** A saved run counts only if it is whole, and the same code made it on the same machine. */
function savedOutcome(path: string, stamp: string): Outcome | undefined {
  try {
    const saved = JSON.parse(readFileSync(path, 'utf8'));
    return saved.stamp === stamp ? saved.outcome : undefined;
  } catch {
    return undefined;
  }
}

/** Gives the pool the tasks, with a bar on a terminal and a line every few seconds elsewhere. */
async function withProgress(
  pool: Pool,
  tasks: Task[],
  stage: 'checking' | 'running',
  onReply: (reply: Reply, index: number) => void,
): Promise<void> {
  if (tasks.length === 0) return;
  const format = `${stage} {bar} {value}/{total}, {duration_formatted}`;
  const noTTYOutput = stage === 'running' && !process.stderr.isTTY;
  const bar = new SingleBar({
    format,
    barsize: 30,
    linewrap: true,
    noTTYOutput,
    notTTYSchedule: 5000,
  });
  bar.start(tasks.length, 0);
  try {
    const requests = tasks.map((task) => ({ task, onlyCheck: stage === 'checking' }));
    await pool.work(requests, (reply, index) => {
      onReply(reply, index);
      bar.increment();
    });
  } finally {
    bar.stop();
  }
}

/** Checks every run, then performs those that are not saved yet. Files are read from `folder`. */
export async function execute(runs: Run[], folder: string, execution: Execution): Promise<Row[]> {
  const { out, jobs, fresh, provenance } = execution;
  const stamp = [
    FORMAT_VERSION,
    provenance.build,
    provenance.node,
    provenance.hardware.processor,
  ].join(' ');
  const files = new StudyFiles(folder);
  const outcomes = new Map<string, Outcome & { fault?: string }>();
  const pending = new Map<string, { task: Task; name: string; path: string; run: Run }>();
  const paths: string[] = [];
  for (const [index, run] of runs.entries()) {
    const name = nameRun(run, index);
    const { task, identity } = await within(name, () => toTask(run, files));
    const path = join(out, 'runs', `${identity}.json`);
    paths.push(path);
    const saved = fresh ? undefined : savedOutcome(path, stamp);
    if (saved) outcomes.set(path, saved);
    else if (!pending.has(path)) pending.set(path, { task, name, path, run });
  }
  if (outcomes.size > 0) {
    process.stderr.write(
      `${outcomes.size} of ${outcomes.size + pending.size} runs are saved already.\n`,
    );
  }

  const queue = [...pending.values()];
  const tasks = queue.map(({ task }) => task);
  const pool = new Pool(jobs);
  try {
    await withProgress(pool, tasks, 'checking', ({ fault, isBadInput }, index) => {
      if (isBadInput) throw new InputError(`${queue[index].name}: ${fault}`);
    });
    makeFolder(join(out, 'runs'));
    await withProgress(pool, tasks, 'running', ({ outcome, fault }, index) => {
      const { path, run } = queue[index];
      if (!outcome) {
        outcomes.set(path, { values: {}, warnings: [], seconds: 0, fault });
        return;
      }
      const text = JSON.stringify({ stamp, settings: run.settings, outcome });
      writeWhole(path, text);
      // Through JSON, so that a fresh run and a saved one agree on values that are not finite.
      outcomes.set(path, JSON.parse(text).outcome);
    });
  } finally {
    await pool.close();
  }
  return runs.map((run, index) => ({ ...run, ...outcomes.get(paths[index])! }));
}
