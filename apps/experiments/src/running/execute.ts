import { join } from 'node:path';
import { makeFolder } from '@anisogrid/disk/internal';
import { InputError } from '@anisogrid/laurent';
import { SingleBar } from 'cli-progress';
import { within } from '../files.js';
import type { Run } from '../study/expand.js';
import { StudyFiles, type Remarks } from '../study/study-files.js';
import { toTask, type Task } from '../study/task.js';
import type { Outcome } from './measures.js';
import { Pool, type Reply } from './pool.js';
import type { Provenance } from './provenance.js';
import { readSaved, saveRun } from './saved-runs.js';

/** The version of `results.json` and of the saved runs. */
export const FORMAT_VERSION = 1;

/** A run and what came of it. With a `fault` it has no values, and is tried again next time. */
export interface Row extends Run, Outcome {
  /** What was taken from its files. */
  notes: string[];
  fault?: string;
  /** For a run reused from another build or machine: the format, build, Node and processor. */
  savedBy?: string;
}

/** Where and how runs are executed. */
export interface Execution {
  out: string;
  jobs: number;
  /** Whether to ignore saved runs. */
  fresh?: boolean;
  /** Whether to take runs that another build or machine saved. */
  reuse?: boolean;
  provenance: Provenance;
}

/** A run's number and variables, for messages. */
export function nameRun(run: Run, index: number): string {
  const pairs = Object.entries(run.variables).map(
    ([key, value]) => `${key} ${JSON.stringify(value)}`,
  );
  return `run ${index + 1}${pairs.length > 0 ? ` (${pairs.join(', ')})` : ''}`;
}

/** Gives the pool the tasks, with a bar on a terminal and a line every few seconds elsewhere. */
async function withProgress(
  pool: Pool,
  tasks: Task[],
  stage: 'checking' | 'running',
  onReply: (reply: Reply, index: number) => unknown,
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
    await pool.work(requests, async (reply, index) => {
      await onReply(reply, index);
      bar.increment();
    });
  } finally {
    bar.stop();
  }
}

/** Checks every run, then performs those that are not saved yet. Files are read from `folder`. */
export async function execute(runs: Run[], folder: string, execution: Execution): Promise<Row[]> {
  const { out, jobs, fresh, reuse, provenance } = execution;
  const stamp = [
    FORMAT_VERSION,
    provenance.build,
    provenance.node,
    provenance.hardware.processor,
  ].join(' ');
  const files = new StudyFiles(folder);
  const outcomes = new Map<string, Omit<Row, keyof Run | 'notes'>>();
  const pending = new Map<string, { task: Task; name: string; path: string; run: Run }>();
  const paths: string[] = [];
  const remarks: Remarks[] = [];
  const foreign = new Set<string>();
  for (const [index, run] of runs.entries()) {
    const name = nameRun(run, index);
    const { task, identity } = await within(name, () => toTask(run, files));
    const path = join(out, 'runs', `${identity}.json`);
    paths.push(path);
    remarks.push(files.takeRemarks());
    const saved = fresh ? [] : readSaved(path);
    const usable = saved.find((entry) => entry.stamp === stamp) ?? (reuse ? saved[0] : undefined);
    if (usable) {
      outcomes.set(path, {
        ...usable.outcome,
        ...(usable.stamp !== stamp && { savedBy: usable.stamp }),
      });
    } else if (!pending.has(path)) {
      pending.set(path, { task, name, path, run });
      if (saved.length > 0) foreign.add(path);
    }
  }
  if (foreign.size > 0) {
    process.stderr.write(
      `${foreign.size} of ${outcomes.size + pending.size} runs were saved by another build or machine. ` +
        'They stay in their files, and are computed again; --reuse takes them as they are.\n',
    );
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
    await withProgress(pool, tasks, 'running', async ({ outcome, fault }, index) => {
      const { path, run } = queue[index];
      if (!outcome) {
        outcomes.set(path, { values: {}, warnings: [], seconds: 0, fault });
        return;
      }
      outcomes.set(path, await saveRun(path, run.settings, { stamp, outcome }));
    });
  } finally {
    await pool.close();
  }
  return runs.map((run, index) => {
    const [outcome, { notes, warnings }] = [outcomes.get(paths[index])!, remarks[index]];
    return { ...run, ...outcome, notes, warnings: [...warnings, ...outcome.warnings] };
  });
}
